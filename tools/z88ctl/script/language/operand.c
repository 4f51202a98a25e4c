// SPDX-License-Identifier: GPL-2.0
/* Operands, the arguments of a statement: parsing them, and evaluating them when it runs. */
#include <math.h>

#include "flags.h"
#include "names.h"
#include "operand.h"
#include "view/stats.h"
#include "words.h"
#include "z80/clock.h"

#define TSTATES	"arena.tstates"

int complain_of_usage(const struct statement *st)
{
	return complain(&st->place, "usage: %s %s", st->verb->name, st->verb->usage);
}

static bool parse_pointer(const char *text, struct z88_ptr *ptr)
{
	uint64_t bank, hl;

	if (!scan_digits(&text, 16, &bank) || *text++ != ':' || !scan_digits(&text, 16, &hl) ||
	    *text || bank > UINT8_MAX || hl > UINT16_MAX)
		return false;
	*ptr = (struct z88_ptr) { .bank = bank, .hl = hl };
	return true;
}

bool parse_real(const char *text, double *number)
{
	const char *dot = text + strspn(text, "0123456789");
	uint32_t whole;

	if (parse_number(text, &whole)) {
		*number = whole;
		return true;
	}
	*number = strtod(text, NULL);
	return dot > text && *dot == '.' && dot[1] && !dot[1 + strspn(dot + 1, "0123456789")];
}

static const char *skip_log_prefix(const char *text)
{
	return strncasecmp(text, "log:", 4) ? text : text + 4;
}

/*
 * Parse @text, a range such as "8..hi" in which either end may be a variable, into @range. @text
 * must contain "..". Return false if the range is not valid.
 */
static bool parse_named_range(const struct script *script, const char *text, struct range *range)
{
	const char *low = skip_log_prefix(text), *dots = strstr(low, "..");
	char *first = xasprintf("%.*s", (int)(dots - low), low);
	bool valid;

	*range = (struct range) { 1, UINT32_MAX, .logarithmic = low > text };
	valid = parse_number_or_name(script, first, &range->low) &&
		parse_number_or_name(script, dots + 2, &range->high);
	free(first);
	return valid && range->low <= range->high && (!range->logarithmic || range->low > 0);
}

/*
 * Return a hint to append to the error message about the invalid range @text, such as "8..hi". If
 * either end looks like an undefined variable, the hint suggests defining it on the command line,
 * with --set hi=VALUE. If neither does, the hint is empty.
 */
static struct advice advise_on_range(const struct script *script, const char *text)
{
	const char *low = skip_log_prefix(text), *dots = strstr(low, "..");
	char *first = xasprintf("%.*s", (int)(dots - low), low);
	const struct advice advice = advise_set(script, first);

	free(first);
	return *advice.text ? advice : advise_set(script, dots + 2);
}

static int parse_random(const struct script *script, const struct statement *st,
			struct operand *operand)
{
	operand->type = OPERAND_RANGE;
	operand->has_names = !parse_range(operand->text, &operand->range);
	if (!operand->has_names || parse_named_range(script, operand->text, &operand->range))
		return 0;
	return complain(&st->place, "'%.40s' is not a range like " RANGE_FORMS "%s", operand->text,
			advise_on_range(script, operand->text).text);
}

/*
 * Return a row of the statistics ("figures") that a script can read, such as p.runs or arena.free,
 * keyed by the name after the dot. If @snapshot has a pool, they are that pool's. Otherwise they
 * are the arena's, together with the script's own counts of calls and time.
 */
static struct row figures(const struct script *script, const struct snapshot *snapshot)
{
	struct row row = {};

	if (snapshot->pools) {
		pool_cells(&row, &script->catalog, snapshot->pools);
	} else {
		stats_cells(&row, snapshot);
		row_int(&row, "calls", script->calls);
		row_int(&row, "call_ns", script->call_ns);
		row_int(&row, "failed", script->failed);
		row_int(&row, "tstates", script->clock ? z80_clock_tstates(script->clock) : 0);
	}
	return row;
}

static bool is_of_pool(const struct operand *figure)
{
	return strncmp(figure->text, "arena.", strlen("arena.")) != 0;
}

static bool is_number(const struct cell *cell)
{
	return cell && (cell->type == CELL_INT || cell->type == CELL_REAL);
}

/*
 * Finish parsing an @operand that names a statistic, such as p.runs or arena.free: check the name
 * after the dot, and set the operand's type. Return 0, or -1 after a message that lists the valid
 * names.
 *
 * If the statistic is arena.tstates, the time that the script's calls would take on a Z88, also
 * create @script->clock to add that time up. Scripts that never read it are spared the work.
 */
static int check_figure(struct script *script, const struct statement *st, struct operand *operand)
{
	struct snapshot_pool pool = {};
	const struct snapshot empty = { .pools = is_of_pool(operand) ? &pool : NULL };
	struct row row = figures(script, &empty);
	const bool known = is_number(row_find(&row, strchr(operand->text, '.') + 1));
	char *keys = NULL;
	size_t i;

	for (i = 0; !known && i < row.count; i++)
		if (is_number(&row.cells[i]))
			append_text(&keys, " %s", row.cells[i].key);
	if (keys)
		complain(&st->place, "'%.40s': no such figure; there are%s", operand->text, keys);
	free(keys);
	row_free(&row);
	operand->type = OPERAND_FIGURE;
	if (!strcmp(operand->text, TSTATES) && script->options->fd < 0 && !script->clock)
		script->clock = z80_clock_new(script->z);
	return known ? 0 : -1;
}

/*
 * Return true if @text names a statistic of a pool by the pool's handle, as in "3.runs", and set
 * *@handle. That is what z88ctl receives when a shell script writes $p.runs.
 */
static bool is_figure_of_handle(const char *text, double *handle)
{
	uint64_t digits;

	if (!scan_digits(&text, 10, &digits) || *text != '.' || digits > UINT32_MAX)
		return false;
	*handle = (double)digits;
	return name_length(text + 1);
}

/* Parse the OFFSET of NAME+OFFSET, a number or a variable. Return false if it is not valid. */
static bool parse_offset(const struct script *script, const char *text, struct operand *operand)
{
	if (!parse_number(text, &operand->offset))
		operand->offset_name = find_variable(script, text);
	return parse_number_or_name(script, text, &operand->offset) &&
	       operand->offset < Z88_ARENA_SIZE;
}

/*
 * Parse an operand that starts with a name: NAME, NAME+OFFSET, or a statistic such as NAME.runs
 * or arena.free. Return 0, or -1 after an error message.
 */
static int parse_name(struct script *script, const struct statement *st, struct operand *operand)
{
	char *rest = operand->text + name_length(operand->text);
	const char follower = *rest;
	bool arena;

	*rest = 0;
	arena = follower == '.' && !strcmp(operand->text, "arena");
	operand->variable = arena ? NULL : find_variable(script, operand->text);
	if (!arena && !operand->variable)
		return complain(&st->place, "unknown name '%.40s'%s", operand->text,
				advise_set(script, operand->text).text);
	*rest = follower;

	operand->type = arena || operand->variable->declared == VALUE_NUMBER ? OPERAND_NUMBER :
									       OPERAND_POINTER;
	if (follower == '.' && !is_pointer(operand))
		return check_figure(script, st, operand);
	if (!follower ||
	    (follower == '+' && is_pointer(operand) && parse_offset(script, rest + 1, operand)))
		return 0;
	return complain(&st->place, "'%.40s' is not NAME, POINTER+OFFSET or POOL.FIGURE%s",
			operand->text, advise_set(script, follower == '+' ? rest + 1 : "").text);
}

int parse_operand(struct script *script, const struct statement *st, struct operand *operand,
		  const struct word *word, char type)
{
	const char *wanted = type == 'p' ? "a pointer like 7F:4000" :
			     type == 'n' ? "a number of up to 32 bits, like " NUMBER_FORMS :
			     "a pointer like 7F:4000, or a number like " NUMBER_FORMS;
	char *text = memcpy(xcalloc(word->length + 1, 1), word->text, word->length);
	int err = 0;

	*operand = (struct operand) { .text = text, .length = word->length };
	if (type == 't') {
		operand->type = OPERAND_TEXT;
		return 0;
	}
	if (word->quoted)
		return complain(&st->place, "\"%.40s\" must not be in quotes", text);
	if (type == 'w' || type == 'f')
		return type == 'f' ? check_flags(script, st, text) : 0;

	if (parse_pointer(text, &operand->ptr))
		operand->type = OPERAND_POINTER;
	else if (!find_variable(script, text) && parse_real(text, &operand->number))
		operand->type = OPERAND_NUMBER;
	else if (strstr(text, ".."))
		err = parse_random(script, st, operand);
	else if (is_figure_of_handle(text, &operand->number))
		err = check_figure(script, st, operand);
	else if (name_length(text) && text[name_length(text)] != ':')
		err = parse_name(script, st, operand);
	if (!err && (operand->type == OPERAND_WORD ||
		     (type != 'a' && is_pointer(operand) != (type == 'p'))))
		err = complain(&st->place, "'%.40s' is not %s", text, wanted);
	return err;
}

/* Return @variable's first value if it is of @type. Otherwise print an error and return NULL. */
static const struct value *value_of(const struct statement *st, const struct variable *variable,
				    enum value_type type)
{
	if (variable->values.count && variable->values.at[0].type == type)
		return &variable->values.at[0];
	complain(&st->place, "'%s' has no %s: the statement that sets it failed or did not run",
		 variable->name, type == VALUE_POINTER ? "pointer" : "number");
	return NULL;
}

/*
 * Check that the script can read arena.tstates, the time that its calls would take on a Z88. If it
 * cannot, print why and return false. Otherwise return true, after warning once about each kind of
 * call that the script has made and whose time is missing from the total.
 */
static bool check_tstates_known(struct script *script, const struct statement *st)
{
	const char *reason = script->clock ? z80_clock_invalid_reason(script->clock) :
						"with --fd, earlier calls are not known";

	if (reason) {
		complain(&st->place, TSTATES " cannot be known: %s", reason);
		return false;
	}
	for (; script->nr_warned < script->nr_uncounted; script->nr_warned++)
		complain(&st->place, "warning: " TSTATES " leaves out %s, whose cost is not known",
			 script->uncounted[script->nr_warned]);
	return true;
}

/*
 * Read the statistic that @operand names, such as p.runs or arena.free, into *@number. @handle
 * says which pool is meant, and is ignored for the arena's statistics. Return 0, a negative errno
 * or ERROR_PRINTED.
 */
static int get_figure(struct script *script, const struct statement *st,
		      const struct operand *operand, double handle, double *number)
{
	struct snapshot_pool pool = { .info.handle = (uint32_t)fmin(fmax(handle, 0), UINT32_MAX) };
	struct snapshot snapshot = { .pools = is_of_pool(operand) ? &pool : NULL };
	const int error = snapshot.pools ? z88_call(script->z, Z88_IOC_POOL, &pool.info) :
					   z88_call(script->z, Z88_IOC_STATS, &snapshot.stats);
	struct row row = figures(script, &snapshot);

	*number = row_number(&row, strchr(operand->text, '.') + 1);
	row_free(&row);
	if (!strcmp(operand->text, TSTATES) && !check_tstates_known(script, st))
		return ERROR_PRINTED;
	return error;
}

int get_range(const struct script *script, const struct statement *st,
	      const struct operand *operand, struct range *range)
{
	*range = operand->range;
	if (!operand->has_names || parse_named_range(script, operand->text, range))
		return 0;
	complain(&st->place, "'%.40s' is now no range of whole numbers from low to high",
		 operand->text);
	return ERROR_PRINTED;
}

int get_real(struct script *script, const struct statement *st, const struct operand *operand,
	     double *number)
{
	const struct value *named = NULL;
	struct range range;

	if (operand->variable) {
		named = value_of(st, operand->variable, VALUE_NUMBER);
		if (!named)
			return ERROR_PRINTED;
	}
	*number = named ? named->number : operand->number;
	if (operand->type == OPERAND_FIGURE)
		return get_figure(script, st, operand, *number, number);
	if (operand->type != OPERAND_RANGE)
		return 0;
	if (get_range(script, st, operand, &range))
		return ERROR_PRINTED;
	*number = random_in(&script->random, range);
	return 0;
}

int get_numbers(struct script *script, const struct statement *st, size_t first, uint32_t *numbers,
		size_t count)
{
	size_t i;

	for (i = 0; i < count && first + i < st->nr_args; i++) {
		const struct operand *operand = &st->args[first + i];
		double number;
		const int error = get_real(script, st, operand, &number);

		if (error)
			return error;
		if (!fits_32_bits(number)) {
			complain(&st->place,
				 "'%.40s' is %.10g, not a whole number of up to 32 bits",
				 operand->text, number);
			return ERROR_PRINTED;
		}
		numbers[i] = (uint32_t)number;
	}
	return 0;
}

/*
 * Return the OFFSET of an operand NAME+OFFSET, or 0 if it has none. If OFFSET is larger than the
 * arena, or is a variable that holds no whole number, return Z88_ARENA_SIZE, which is past the end
 * of every block.
 */
static uint32_t offset_of(const struct operand *operand)
{
	uint32_t offset = operand->offset;

	if (operand->offset_name && !whole_value(operand->offset_name, &offset))
		return Z88_ARENA_SIZE;
	return MIN(offset, Z88_ARENA_SIZE);
}

int get_pointer(const struct statement *st, const struct operand *operand, struct z88_ptr *ptr)
{
	const struct value *named;
	uint32_t in_bank;

	*ptr = operand->ptr;
	if (!operand->variable)
		return 0;
	named = value_of(st, operand->variable, VALUE_POINTER);
	if (!named)
		return ERROR_PRINTED;
	/* An offset may lead into another bank only within a block, which takes a FLAT pool. */
	in_bank = named->ptr.hl % Z88_BANK_SIZE + offset_of(operand);
	if (in_bank >= Z88_BANK_SIZE && !remembered_size(operand))
		return -EINVAL;
	*ptr = named->ptr;
	ptr->bank += in_bank / Z88_BANK_SIZE;
	ptr->hl += in_bank % Z88_BANK_SIZE - ptr->hl % Z88_BANK_SIZE;
	return 0;
}

uint32_t remembered_size(const struct operand *operand)
{
	const struct values *values = operand->variable ? &operand->variable->values : NULL;

	if (!values || !is_pointer(operand) || values->count < 2)
		return 0;
	return (uint32_t)fmax(values->at[1].number - offset_of(operand), 0);
}

void add_number(struct result *result, const char *key, double number, int hex_digits)
{
	result->values.at[result->values.count++] = (struct value) {
		.type = VALUE_NUMBER, .key = key, .number = number, .hex_digits = hex_digits,
	};
}

void add_pointer(struct result *result, struct z88_ptr ptr)
{
	result->values.at[result->values.count++] = (struct value) {
		.type = VALUE_POINTER, .key = "pointer", .ptr = ptr,
	};
}
