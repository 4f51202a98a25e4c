// SPDX-License-Identifier: GPL-2.0
/*
 * Creating and freeing a script, and listing its verbs for help and completion. This file joins
 * the language (language/) to the verbs that it can run (verbs/).
 */
#include "language/flags.h"
#include "language/names.h"
#include "language/operand.h"
#include "script.h"
#include "verbs/live.h"
#include "verbs/verbs.h"
#include "z80/clock.h"

static void add_verbs(struct script *script, const struct verb *list)
{
	for (; list->name; list++)
		*APPEND(script->verbs, script->nr_verbs) = *list;
}

void flag_setting(const struct flag *flag, const char *text, void *member)
{
	const size_t length = name_length(text);

	if (!length || text[length] != '=' || !text[length + 1] || strpbrk(text, " \t\n"))
		errx(EXIT_USAGE, "--set takes NAME=NUMBER or NAME=WORD, not '%s'", text);
	flag_texts(flag, text, member);
}

void script_set(struct script *script, const char *name, const char *value)
{
	struct variable *variable = declare_variable(script, name);
	struct result result = {};
	double number;

	variable->word = parse_real(value, &number) ? NULL : value;
	if (!variable->word)
		add_number(&result, "value", number, 0);
	variable->is_unread = true;
	variable->values = result.values;
	variable->declared = result.values.at[0].type;
}

/* Return the NAME of @setting, which is NAME=VALUE. The caller frees it. */
static char *setting_name(const char *setting)
{
	return checked(strndup(setting, name_length(setting)));
}

void script_set_all(struct script *script, const struct text_list *settings)
{
	size_t i;

	for (i = 0; i < settings->count; i++) {
		char *name = setting_name(settings->at[i]);

		script_set(script, name, settings->at[i] + strlen(name) + 1);
		free(name);
	}
}

void warn_of_unused_settings(const struct script *script, const struct text_list *settings)
{
	size_t i;

	for (i = 0; i < settings->count; i++) {
		char *name = setting_name(settings->at[i]);

		if (!is_setting_used(script, name))
			complain_of_setting(script, "warning: ", "--set", name);
		free(name);
	}
}

struct script *script_new(struct z88 *z, const struct options *options, const char *file,
			  void (*emit)(const struct row *row), struct row_output *rows)
{
	struct script *script = xcalloc(1, sizeof(*script));

	script->z = z;
	script->options = options;
	script->file = file;
	script->emit = emit;
	script->rows = rows;
	/*
	 * A script gets a fixed seed, so that it is repeatable. A statement on the command line
	 * does not, or each run of it would draw the same "random" size.
	 */
	script->random = file ? 1 : now_ns();
	catalog_load(&script->catalog, z);
	add_verbs(script, call_verbs);
	load_policy_verbs(script);
	add_verbs(script, data_verbs);
	add_verbs(script, experiment_verbs);
	add_verbs(script, report_verbs);
	return script;
}

void script_free(struct script *script)
{
	while (script->nr_statements)
		statement_free(&script->statements[--script->nr_statements]);
	free(script->statements);
	free(script->verbs);
	free_variables(script);
	live_free(script);
	z80_clock_free(script->clock);
	while (script->nr_uncounted)
		free(script->uncounted[--script->nr_uncounted]);
	free(script->uncounted);
	free(script);
}

void script_words(const struct script *script, bool verbs,
		  void (*offer)(const char *word, void *context), void *context)
{
	size_t n, i;

	for (n = 0; verbs && n < script->nr_verbs; n++)
		offer(script->verbs[n].name, context);
	if (verbs)
		return;

	offer_variables(script, offer, context);
	for (i = 0; segment_names[i].name[0]; i++)
		offer(segment_names[i].name, context);
	for (i = 0; fma_flags[i].name[0]; i++)
		offer(fma_flags[i].name, context);
	for (i = 0; oz_schemes[i].name; i++)
		offer(oz_schemes[i].name, context);
	for (n = 0; n < script->catalog.count; n++) {
		const struct z88_policy_info *info = &script->catalog.policies[n];

		if (info->name[0])
			offer(info->name, context);
		for (i = 0; i < Z88_MAX_FLAGS && info->flags[i].name[0]; i++)
			offer(info->flags[i].name, context);
		for (i = 0; i < Z88_MAX_PARAMS && info->params[i].name[0]; i++)
			offer(info->params[i].name, context);
	}
}

/* Print @verb's name and usage, and beside them its summary, wrapped at spaces. */
static void print_verb(const struct verb *verb)
{
	const int indent = printf("%-8s %-30s", verb->name, verb->usage);
	const char *word = verb->summary;
	int column = indent;

	while (*word) {
		const int length = (int)strcspn(word, " ");

		if (column > indent && column + 1 + length > SCREEN_WIDTH) {
			printf("\n%*s", indent, "");
			column = indent;
		}
		column += printf(" %.*s", length, word);
		word += length + strspn(word + length, " ");
	}
	putchar('\n');
}

int print_statement_help(const char *word)
{
	const struct options embedded = { .backend = Z88_EMBEDDED, .fd = -1 };
	struct z88 *z = backend_open(&embedded);
	struct script *script = script_new(z, &embedded, NULL, NULL, NULL);
	const struct verb *verb, *only = find_verb(script, word);
	int status = 0;

	if (!only && strcmp(word, "statements") != 0) {
		warnx("'%s' is neither a command nor a statement", word);
		status = EXIT_USAGE;
	} else if (!only) {
		puts("[NAME =] VERB ARGUMENT... [=> EXPECTED]\n");
	}
	for (verb = script->verbs; !status && verb < script->verbs + script->nr_verbs; verb++)
		if (!only || verb == only)
			print_verb(verb);
	script_free(script);
	z88_close(z);
	return status;
}
