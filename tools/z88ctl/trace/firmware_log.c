// SPDX-License-Identifier: GPL-2.0
/*
 * Reading the log that a firmware prints. It has calls such as "malloc(40) = 0x20001000
 * @0x8000a11", RIOT OS's "malloc(40) @ 0x8000a11 returned 0x20001000", or Mbed OS's "#m:" lines,
 * among any other output. The address after "@" is the caller's.
 *
 * The hard part is that other output. If we miss a call, replay finds too small a heap, so
 * whatever looks like a call and cannot be read must be reported. But a line such as "heap: free
 * (1234 bytes)" must not be.
 */
#include "formats.h"

/* How far to search for a closing parenthesis. The limit keeps reading a line linear in time. */
#define MAX_ARGUMENTS_LENGTH	256

/*
 * A number without "0x" is taken to be a pointer for certain only if it has this many hex digits.
 */
#define POINTER_DIGITS		8

/* A smaller result of an unknown function is taken for a plain number, and not for a pointer. */
#define LOWEST_HEAP_ADDRESS	0x100

/*
 * How one kind of call is written in a log: its @name, and then its arguments as in @pattern.
 * The letters of a pattern stand for fields, and any other character for itself:
 *
 *	S  the size		P  the pointer that is freed or reallocated
 *	N  a count of S		R  the result
 *	A  the alignment	C  the caller, and X a pointer that is ignored
 *
 * Blanks may stand anywhere.
 */
struct form {
	const char *name, *pattern;
};

/*
 * The calls that a log may hold: C functions, and the lines of Mbed OS's memory tracer. Each entry
 * is a name, and a pattern for what follows it, in which a letter stands for a field: S is the
 * size, P the old pointer, and so on (struct form lists them all). A function is matched by the
 * end of its name, so pvPortMalloc() counts as malloc(). RIOT's heap monitor prints calloc() with
 * one argument, the product.
 */
static const struct form functions[] = {
	{ "malloc", "(S)" }, { "calloc", "(N,S)" }, { "calloc", "(S)" }, { "realloc", "(P,S)" },
	{ "reallocarray", "(P,N,S)" }, { "memalign", "(A,S)" }, { "aligned_alloc", "(A,S)" },
	{ "free", "(P)" }, {}
}, mbed_forms[] = {
	{ "#m:", "R;C-S" }, { "#c:", "R;C-N;S" }, { "#r:", "R;C-P;S" }, { "#f:", "X;C-P" }, {}
};

struct call {
	struct request request;
	bool allocates;		/* otherwise it frees request.old */
	bool has_clear_pointer;	/* request.old has "0x" or 8 digits, so is surely a pointer */
	uint64_t count;
	uint64_t result;
	const char *caller;
	size_t caller_length;
};

enum match { ORDINARY_TEXT, READABLE_CALL, UNREADABLE_CALL };

static bool ends_with(const char *name, size_t length, const char *suffix)
{
	return length >= strlen(suffix) &&
	       !strncasecmp(name + length - strlen(suffix), suffix, strlen(suffix));
}

static bool starts_with_pointer(const char *text)
{
	skip_blanks(&text);
	return skip_text(&text, "0x") || strspn(text, "0123456789abcdefABCDEF") >= POINTER_DIGITS;
}

/*
 * Read one field of a logged call from *@text into @call, and move past it. @field says what to
 * expect: a letter such as 'S' for the size or 'P' for the old pointer (struct form lists them),
 * or punctuation that must appear as it is. Return false if the text does not match.
 */
static bool scan_field(const char **text, char field, struct call *call)
{
	uint64_t ignored;
	bool found;

	skip_blanks(text);
	switch (field) {
	case 'S':
		call->allocates = true;
		found = scan_value(text, &call->request.size);
		break;
	case 'N':
		found = scan_value(text, &call->count);
		break;
	case 'A':
		found = scan_value(text, &call->request.alignment);
		break;
	case 'P':
		call->has_clear_pointer = starts_with_pointer(*text);
		found = scan_hex(text, &call->request.old.address);
		break;
	case 'R':
		found = scan_hex(text, &call->result);
		break;
	case 'C':
		call->caller = *text;
		found = scan_hex(text, &ignored);
		call->caller_length = ignored ? *text - call->caller : 0;
		break;
	case 'X':
		found = scan_hex(text, &ignored);
		break;
	default:
		return skip_text(text, (char[]) { field, 0 });
	}
	return found && !isalnum((uint8_t)**text);
}

static bool scan_pattern(const char **text, const char *pattern, struct call *call)
{
	while (*pattern)
		if (!scan_field(text, *pattern++, call))
			return false;
	return true;
}

/* If the caller's address or name comes next, as in "@0x8000a11", store it in @call and skip it. */
static void scan_caller(const char **text, struct call *call)
{
	skip_blanks(text);
	if (!skip_text(text, "@"))
		return;
	if (starts_with_pointer(*text))
		skip_blanks(text);
	call->caller = *text;
	while (isgraph((uint8_t)**text) && !strchr("()=", **text))
		++*text;
	call->caller_length = *text - call->caller;
}

/* Move past the "=" or the like that stands before a result. Return false if there is none. */
static bool skip_result_sign(const char **text)
{
	skip_blanks(text);
	return skip_text(text, "=>") || skip_text(text, "=") || skip_text(text, "->") ||
	       skip_text(text, "returned") || skip_text(text, "returns");
}

/*
 * Read the rest of a call such as "malloc(40) = 0x2000" into @call, starting after the function's
 * name: the arguments that @form describes, any caller, and the result unless it is a free. Move
 * *@text past them. Return false if the text does not match.
 */
static bool scan_function(const char **text, const struct form *form, struct call *call)
{
	if (!scan_pattern(text, form->pattern, call))
		return false;
	scan_caller(text, call);
	if (!call->allocates)
		return true;
	if (!skip_result_sign(text) || !scan_field(text, 'R', call))
		return false;
	scan_caller(text, call);
	return true;
}

/*
 * Return a pointer to just after the ")" that matches the "(" at @text. Return NULL if there is
 * none within MAX_ARGUMENTS_LENGTH characters.
 */
static const char *after_arguments(const char *text)
{
	size_t depth = 0, i;

	for (i = 0; text[i] && i < MAX_ARGUMENTS_LENGTH; i++) {
		if (text[i] == '(')
			depth++;
		else if (text[i] == ')' && !--depth)
			return text + i + 1;
	}
	return NULL;
}

/*
 * Return true if the @length characters at @name look like the name of a function that allocates.
 */
static bool suggests_allocation(const char *name, size_t length)
{
	static const char *const stems[] = { "alloc", "memalign", "strdup", "strndup", NULL };
	const char *const *stem;
	size_t end;

	/* These have "alloc" in their names and a result, but allocate nothing. */
	if (ends_with(name, length, "usable_size") || ends_with(name, length, "malloc_trim"))
		return false;
	for (stem = stems; *stem; stem++)
		for (end = 1; end <= length; end++)
			if (ends_with(name, end, *stem))
				return true;
	return false;
}

/*
 * Return true if @text starts with what looks like a call of some allocation function, known or
 * not, such as "pool_alloc(3, 40) = 0x2000".
 */
static bool looks_like_allocation(const char *text)
{
	const size_t length = word_length(text);
	const char *arguments = text + length, *at;
	struct call call;

	skip_blanks(&arguments);
	if (*arguments != '(' || !suggests_allocation(text, length))
		return false;
	at = after_arguments(arguments);
	if (!at)
		return false;
	scan_caller(&at, &call);
	if (!skip_result_sign(&at) && !(skip_text(&at, ":") && starts_with_pointer(at)))
		return false;
	/* "allocated (bytes) = 1234" and "malloc() returned NULL" are messages for people. */
	if (arguments > text + length || arguments[1] == ')')
		return starts_with_pointer(at);
	return true;
}

/*
 * Return the first entry of functions[], from @form on, for the identifier of @length characters at
 * @name, or NULL. Only its end has to match, so that wrappers such as pvPortMalloc() are found too.
 */
static const struct form *find_function(const struct form *form, const char *name, size_t length)
{
	/* Newlib's reentrant functions are _malloc_r() and so on. */
	if (ends_with(name, length, "_r"))
		length -= 2;
	for (; form->name; form++)
		if (ends_with(name, length, form->name))
			return form;
	return NULL;
}

/*
 * Decide whether the identifier at *@text begins a call such as "malloc(40) = 0x2000", a call
 * that cannot be read, or ordinary text. Read a readable call into @call, and move *@text past
 * it.
 */
static enum match match_function(const char **text, struct call *call)
{
	const char *name = *text, *name_end = name + word_length(name), *arguments = name_end;
	const struct form *form;
	bool may_be_prose, known;

	skip_blanks(&arguments);
	if (*arguments != '(')
		return ORDINARY_TEXT;
	/*
	 * It may be English if it has empty parentheses, as in "malloc() failed", or a blank
	 * before the "(" and no pointer after it, as in "free (1234 bytes)".
	 */
	may_be_prose = arguments[1] == ')' ||
		       (arguments > name_end && !starts_with_pointer(arguments + 1));
	form = find_function(functions, name, name_end - name);
	for (known = form; form; form = find_function(form + 1, name, name_end - name)) {
		const char *at = name_end;

		*call = (struct call) { .count = 1 };
		if (scan_function(&at, form, call) && (call->allocates || !may_be_prose)) {
			*text = at;
			return READABLE_CALL;
		}
	}
	if ((known && !may_be_prose) || looks_like_allocation(name))
		return UNREADABLE_CALL;
	return ORDINARY_TEXT;
}

/*
 * Decide whether the "#" at *@text begins a call in Mbed OS's format ("#m:..."), a call that
 * cannot be read, or ordinary text. Read a readable call into @call, and move *@text past it.
 */
static enum match match_mbed(const char **text, struct call *call)
{
	const struct form *form;
	const char *at = *text;
	bool has_number;

	for (form = mbed_forms; form->name; form++) {
		if (!skip_text(&at, form->name))
			continue;
		has_number = isdigit((uint8_t)*at) || *at == '(' || !*at;
		if (!scan_pattern(&at, form->pattern, call))
			return has_number ? UNREADABLE_CALL : ORDINARY_TEXT;
		*text = at;
		return READABLE_CALL;
	}
	return ORDINARY_TEXT;
}

/*
 * Find the next allocator call in the line *@text, skipping the firmware's other output. Read it
 * into @call, move past it and return true, or return false at the end of the line. Set
 * *@unreadable if any skipped text looked like a call but could not be parsed.
 */
static bool next_call(const char **text, struct call *call, bool *unreadable)
{
	for (; **text; *text += word_length(*text) ?: 1) {
		enum match match = ORDINARY_TEXT;

		*call = (struct call) { .count = 1 };
		if (**text == '#')
			match = match_mbed(text, call);
		else if (word_length(*text))
			match = match_function(text, call);
		if (match == READABLE_CALL) {
			call->request.size = product(call->count, call->request.size);
			call->request.reallocates = call->request.old.address;
			return true;
		}
		if (match == UNREADABLE_CALL)
			*unreadable = true;
	}
	return false;
}

/*
 * Return true if the text from @start to @end, which stands before a pointer, makes that pointer
 * the result of a call: it ends in "->" or the like, or in ")" and "=".
 */
static bool leads_to_result(const char *start, const char *end)
{
	static const char *const signs[] = { "->", "=>", "returned", "returns", ")=", ") =", "):" };
	size_t i;

	while (end > start && strchr(" \t", end[-1]))
		end--;
	for (i = 0; i < ARRAY_SIZE(signs); i++)
		if (ends_with(start, end - start, signs[i]))
			return true;
	return false;
}

/*
 * Return true if @line has the shape of an allocation, whatever the function is called, and store
 * its likely size and its address in @suspect. That shape is a number and then a pointer, which is
 * either a result, as in "OSMemGet(100) = 0x2000", or follows a word that speaks of allocating, as
 * in "malloc: size=100 ptr=0x2000". It also fits the rest of a call that other output cut in two.
 */
static bool find_suspect(const char *line, struct suspect *suspect)
{
	const char *after_size = NULL, *at;
	bool named = false;
	uint64_t value;

	for (; *line; line += word_length(line) ?: 1) {
		const size_t length = word_length(line);

		at = line;
		if (after_size && length && line[-1] != '@' && starts_with_pointer(line) &&
		    scan_hex(&at, &suspect->address) && at == line + length &&
		    (named || leads_to_result(after_size, line)))
			return suspect->address >= LOWEST_HEAP_ADDRESS && suspect->address % 2 == 0;
		at = line;
		if (length && scan_value(&at, &value) && at == line + length) {
			if (value && (value <= Z88_ARENA_SIZE || !starts_with_pointer(line))) {
				suspect->size = value;
				after_size = at;
			}
		} else if (suggests_allocation(line, length) && !ends_with(line, length, "ator")) {
			named = true;
			after_size = NULL;
		} else if (ends_with(line, length, "brk")) {
			return false;
		}
	}
	return false;
}

/*
 * Count @suspect as an unreadable call if its address is near the blocks that the log has shown.
 * Otherwise it was some other number, such as a register's. A range that holds all those blocks
 * is the heap itself.
 */
static void judge_suspect(struct reader *reader, const struct suspect *suspect)
{
	const struct op_log *log = reader->log;
	const uint64_t address = suspect->address;

	if (log->highest_end && (end_address(address, Z88_ARENA_SIZE) < log->lowest_address ||
				 address > end_address(log->highest_end, Z88_ARENA_SIZE)))
		return;
	if (log->highest_end && address < log->lowest_address &&
	    end_address(address, suspect->size) >= log->highest_end)
		return;
	note_unreadable(reader, "an unknown call, or one cut in two; a call is like " SAMPLE_LINE,
			suspect->line);
}

/* Check a @line that has no call of a known function for one that we would otherwise miss. */
static void check_other_line(struct reader *reader, const char *line)
{
	struct suspect suspect = { reader->log->line };

	if (!find_suspect(line, &suspect))
		return;
	if (!reader->log->highest_end) {
		if (reader->nr_suspects < MAX_SUSPECTS)
			reader->suspects[reader->nr_suspects++] = suspect;
	} else if (!op_log_is_live(reader->log, (struct block_name) { 0, suspect.address })) {
		judge_suspect(reader, &suspect);
	}
}

static enum evidence log_evidence(const char *line)
{
	/* In the other formats "#" starts a comment, which may well mention malloc(size). */
	const bool is_comment = line[0] == '#' && line[1] && line[2] != ':';
	bool unreadable = false;
	const char *at = line;
	struct suspect suspect;
	struct call call;

	/* A banner may say "free(10)", so a free only counts if it has an obvious pointer. */
	while (next_call(&at, &call, &unreadable))
		if (call.allocates || call.has_clear_pointer)
			return EVIDENCE_TYPICAL;
	return !is_comment && (unreadable || find_suspect(line, &suspect)) ? EVIDENCE_TYPICAL :
									     EVIDENCE_NONE;
}

static const char *read_log(struct reader *reader, const char *line)
{
	bool unreadable = false, has_call = false;
	struct op_log *log = reader->log;
	const char *at = line;
	struct call call;

	/* RIOT's heap monitor repeats a call, with this word, if it has lost track of the block. */
	if (strstr(line, "malloc_monitor:") && strstr(line, "invalid"))
		return NULL;
	while (next_call(&at, &call, &unreadable)) {
		has_call = true;
		log->caller = call.caller;
		log->caller_length = call.caller_length;
		if (call.allocates)
			op_log_result(log, &call.request, call.result);
		else if (call.request.old.address)
			op_log_release(log, call.request.old);
	}
	if (unreadable)
		return "a call that is garbled, unknown or has no result; one is like " SAMPLE_LINE;
	if (!has_call)
		check_other_line(reader, line);
	return NULL;
}

static const char *finish_log(struct reader *reader)
{
	size_t i;

	for (i = 0; i < reader->nr_suspects; i++)
		judge_suspect(reader, &reader->suspects[i]);
	reader->pointer_bytes = reader->log->highest_end > 1ULL << 32 ? 8 : 4;
	return NULL;
}

const struct format log_format = {
	"log", log_evidence, read_log, finish_log, .may_be_output = true
};
