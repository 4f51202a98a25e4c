// SPDX-License-Identifier: GPL-2.0
/* z88ctl shell: statements typed at a prompt. A mistake ends the statement, not the shell. */
#include <editline/readline.h>
#include <langinfo.h>
#include <locale.h>
#include <unistd.h>

#include "base/backend.h"
#include "commands.h"
#include "script.h"
#include "z80/clock.h"

#define WORD_BREAKS	" \t,|+=:"
#define HISTORY_LINES	1000

struct shell_options {
	struct options common;
	struct text_list settings;
};

/* The shell's script. It is global because readline's callbacks take no context argument. */
static struct script *script;

struct completion {
	const char *prefix;
	char **words;
	size_t count;
};

/*
 * Add @word to the candidates for tab completion in @context, a struct completion, if it starts
 * with what the user has typed and is not listed yet.
 */
static void offer(const char *word, void *context)
{
	struct completion *completion = context;
	size_t i;

	if (strncasecmp(word, completion->prefix, strlen(completion->prefix)) != 0)
		return;
	for (i = 0; i < completion->count; i++)
		if (!strcmp(word, completion->words[i]))
			return;
	*APPEND(completion->words, completion->count) = xstrdup(word);
}

/*
 * Return true if the word at offset @start of the line being edited should be completed as a
 * verb. That is so in three places: at the start of the line, straight after "NAME =", or
 * anywhere in a line that starts with "help".
 */
static bool expects_verb(size_t start)
{
	const char *line = rl_line_buffer + strspn(rl_line_buffer, " \t");
	const char *at = rl_line_buffer + start;
	const char *after_first = line + strcspn(line, " \t=");

	after_first += strspn(after_first, " \t");
	if (*after_first == '=')
		return at <= after_first + 1 + strspn(after_first + 1, " \t");
	return at <= line || !strncmp(line, "help ", 5);
}

/*
 * Return the next completion of @prefix for readline, which frees it, or NULL after the last.
 * @state is 0 on the first call for a word.
 */
static char *next_completion(const char *prefix, int state)
{
	static struct completion completion;

	if (!state) {
		const bool verbs = expects_verb(rl_point - strlen(prefix));

		completion.prefix = prefix;
		script_words(script, verbs, offer, &completion);
		if (verbs) {
			offer("help", &completion);
			offer("quit", &completion);
		}
	}
	return completion.count ? completion.words[--completion.count] : NULL;
}

static char **complete(const char *prefix, int start, int end)
{
	rl_attempted_completion_over = 1;
	return rl_completion_matches(prefix, next_completion);
}

/*
 * Carry out one @line of input: "help", "quit" or a statement. A statement inside a "repeat" is
 * only parsed, and runs once the loop is complete. @number is the line's number, for messages.
 * Return an exit status, or -1 if the shell should quit.
 */
static int execute_line(const char *line, uint64_t number)
{
	char verb[8] = "", topic[32] = "statements";

	sscanf(line, " %7[^ \t#;] %31[^ \t#;]", verb, topic);
	/* "help = ..." and "quit = ..." assign to variables of those names. */
	if (*topic == '=')
		*verb = 0;
	if (!strcasecmp(verb, "quit") || !strcasecmp(verb, "exit"))
		return -1;
	if (!strcasecmp(verb, "help"))
		return print_statement_help(topic);
	if (script_parse_line(script, line, number))
		return EXIT_USAGE;
	return script_incomplete(script) ? 0 : script_run(script);
}

static const char *prompt(void)
{
	return script_incomplete(script) ? "...> " : "z88> ";
}

/* Set up line editing. Return the history file's path, which the caller frees, or NULL if none. */
static char *start_editing(void)
{
	char *history = getenv("HOME") ? xasprintf("%s/.z88ctl_history", getenv("HOME")) : NULL;

	/* In the C locale the editor would drop every byte that is not ASCII. */
	if (!setlocale(LC_CTYPE, "") || !strcmp(nl_langinfo(CODESET), "ANSI_X3.4-1968"))
		setlocale(LC_CTYPE, "C.UTF-8");
	rl_readline_name = "z88ctl";
	rl_attempted_completion_function = complete;
	rl_basic_word_break_characters = WORD_BREAKS;
	rl_completer_word_break_characters = WORD_BREAKS;
	using_history();
	stifle_history(HISTORY_LINES);
	if (history)
		read_history(history);
	return history;
}

static int read_from_terminal(const struct z88 *z)
{
	char *line, *history = start_editing();
	uint64_t number = 0;
	int status = 0;

	printf("z88ctl %s, %s backend. 'help' lists the statements; Tab completes.\n", Z88_VERSION,
	       backend_name(z88_backend(z)));
	while (status >= 0 && !script->is_too_long && (line = readline(prompt()))) {
		if (*line && history) {
			add_history(line);
			write_history(history);
		}
		status = execute_line(line, ++number);
		fflush(stdout);
		free(line);
	}
	free(history);
	return 0;
}

/*
 * Run the lines of a standard input that is not a terminal. It may be compressed or in any
 * encoding, as for "z88ctl run". Return the highest exit status of any line.
 */
static int read_from_stdin(void)
{
	struct input *input = input_open("-");
	int status = 0, worst = 0, more = -1;

	while (input && status >= 0 && !script->is_too_long && (more = input_next(input)) > 0) {
		if (input->has_nul)
			complain(&input->place, "a NUL byte: this is not a text file");
		status = input->has_nul ? EXIT_USAGE : execute_line(input->text, input->place.line);
		worst = MAX(worst, status);
		fflush(stdout);
	}
	if (!more && input->damage) {
		complain(&input->place, "%s", input->damage);
		more = -1;
	}
	if (input)
		input_close(input);
	if (script_incomplete(script))
		warnx("'repeat' without 'end'");
	return more < 0 || script_incomplete(script) ? EXIT_USAGE : worst;
}

static int cmd_shell(const void *given)
{
	const struct shell_options *options = given;
	struct z88 *z = backend_open(&options->common);
	struct row_output rows = {};
	int status;

	script = script_new(z, &options->common, "shell", json_print_row, &rows);
	script_set_all(script, &options->settings);
	/* Keep the time on a Z88 from the start, since any later line may ask for arena.tstates. */
	if (options->common.fd < 0)
		script->clock = z80_clock_new(z);
	status = isatty(STDIN_FILENO) ? read_from_terminal(z) : read_from_stdin();
	script_free(script);
	row_output_free(&rows);
	z88_close(z);
	return status;
}

static const struct flag shell_flags[] = {
	SET_FLAG(shell_options),
	{}
};

const struct command shell_command = {
	.name = "shell",
	.summary = "type statements, with history and completion",
	.details = "'help' lists the statements, and 'quit' ends it.",
	.traits = USES_BACKEND | USES_FD | USES_COLOR,
	.flags = { shell_flags },
	.options = &(struct shell_options) {},
	.run = cmd_shell,
};
