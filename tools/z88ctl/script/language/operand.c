// SPDX-License-Identifier: GPL-2.0
/* Arguments: reading them when parsing, and their values when running. */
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

/* A whole number, or a decimal fraction such as 0.5 for comparing with a share. */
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

/* Either end may be a name. */
static bool parse_named_range(const struct script *script, const char *text, struct range *range)
{
	const char *low = text + (strncasecmp(text, "log:", 4) ? 0 : 4), *dots = strstr(low, "..");
	char *first = xasprintf("%.*s", (int)(dots - low), low);
	bool valid;

	*range = (struct range) { 1, UINT32_MAX, .logarithmic = low > text };
	valid = parse_number_or_name(script, first, &range->low) &&
		parse_number_or_name(script, dots + 2, &range->high);
	free(first);
	return valid && range->low <= range->high && range->low >= range->logarithmic;
}

static int parse_random(const struct script *script, const struct statement *st,
			struct operand *operand)
{
	operand->type = OPERAND_RANGE;
	operand->has_names = !parse_range(operand->text, &operand->range);
	if (!operand->has_names || parse_named_range(script, operand->text, &operand->range))
		return 0;
	return complain(&st->place, "'%.40s' is not a range like " RANGE_FORMS, operand->text);
}

/* The figures of @view's pool, or with none those of its arena. */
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

static int check_figure(struct script *script, const struct statement *st, struct operand *operand)
{
	struct snapshot_pool pool = {};
	struct row row = figures(script,
				 &(struct snapshot) { .pools = is_of_pool(operand) ? &pool : NULL });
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

/* HANDLE.FIGURE, as the shell makes of $p.runs. */
static bool is_figure_of_handle(const char *text, double *handle)
{
	uint64_t digits;

	if (!scan_digits(&text, 10, &digits) || *text != '.' || digits > UINT32_MAX)
		return false;
	*handle = (double)digits;
	return name_length(text + 1);
}

static bool parse_offset(const struct script *script, const char *text, struct operand *operand)
{
	if (!parse_number(text, &operand->offset))
		operand->offset_name = find_variable(script, text);
	return parse_number_or_name(script, text, &operand->offset) &&
	       operand->offset < Z88_ARENA_SIZE;
}

/* NAME, NAME+OFFSET, NAME.FIGURE or arena.FIGURE */
static int parse_name(struct script *script, const struct statement *st, struct operand *operand)
{
	char *rest = operand->text + name_length(operand->text);
	const char follower = *rest;
	bool arena;

	*rest = 0;
	arena = follower == '.' && !strcmp(operand->text, "arena");
	operand->variable = arena ? NULL : find_variable(script, operand->text);
	if (!arena && !operand->variable)
		return complain(&st->place, "unknown name '%.40s'", operand->text);
	*rest = follower;

	operand->type = arena || operand->variable->declared == VALUE_NUMBER ? OPERAND_NUMBER :
									       OPERAND_POINTER;
	if (follower == '.' && !is_pointer(operand))
		return check_figure(script, st, operand);
	if (!follower ||
	    (follower == '+' && is_pointer(operand) && parse_offset(script, rest + 1, operand)))
		return 0;
	return complain(&st->place, "'%.40s' is not NAME, POINTER+OFFSET or POOL.FIGURE",
			operand->text);
}

/* @type is a letter of verb.signature. */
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

static const struct value *value_of(const struct statement *st, const struct variable *variable,
				    enum value_type type)
{
	if (variable->values.count && variable->values.at[0].type == type)
		return &variable->values.at[0];
	complain(&st->place, "'%s' has no %s: the statement that sets it failed or did not run",
		 variable->name, type == VALUE_POINTER ? "pointer" : "number");
	return NULL;
}

/* Returns whether the time on a Z88 can be given. */
static bool vouch_for_time(struct script *script, const struct statement *st)
{
	const char *objection = script->clock ? z80_clock_invalid_reason(script->clock) :
						"with --fd, earlier calls are not known";

	if (objection)
		complain(&st->place, TSTATES " cannot be known: %s", objection);
	for (; !objection && script->nr_named < script->nr_uncounted; script->nr_named++)
		complain(&st->place, "warning: " TSTATES " leaves out %s, which is not priced",
			 script->uncounted[script->nr_named]);
	return !objection;
}

/* *@number is at first the handle, if the figure is a pool's. */
static int get_figure(struct script *script, const struct statement *st,
		      const struct operand *operand, double *number)
{
	struct snapshot_pool pool = { .info.handle = (uint32_t)fmin(fmax(*number, 0), UINT32_MAX) };
	struct snapshot snapshot = { .pools = is_of_pool(operand) ? &pool : NULL };
	const int error = snapshot.pools ? z88_call(script->z, Z88_IOC_POOL, &pool.info) :
				       z88_call(script->z, Z88_IOC_STATS, &snapshot.stats);
	struct row row = figures(script, &snapshot);

	*number = row_number(&row, strchr(operand->text, '.') + 1);
	row_free(&row);
	return !strcmp(operand->text, TSTATES) && !vouch_for_time(script, st) ? ERROR_PRINTED : error;
}

/* The getters return what a verb does. */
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
		return get_figure(script, st, operand, number);
	if (operand->type != OPERAND_RANGE)
		return 0;
	if (get_range(script, st, operand, &range))
		return ERROR_PRINTED;
	*number = random_in(&script->random, range);
	return 0;
}

/* Up to @count arguments from @first on, as far as the statement has them. */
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

/* A name that has no whole number leads beyond any block. */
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
	/* Only a FLAT allocation leads on into another bank. */
	in_bank = named->ptr.hl % Z88_BANK_SIZE + offset_of(operand);
	if (in_bank >= Z88_BANK_SIZE && !remembered_size(operand))
		return -EINVAL;
	*ptr = named->ptr;
	ptr->bank += in_bank / Z88_BANK_SIZE;
	ptr->hl += in_bank % Z88_BANK_SIZE - ptr->hl % Z88_BANK_SIZE;
	return 0;
}

/* What is left, from its offset on, of the allocation that a name was given; or 0. */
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
