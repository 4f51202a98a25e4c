// SPDX-License-Identifier: GPL-2.0
/*
 * Judging the change between two saved rows. Each figure gets the range in which another run might
 * find it, and has changed only if the two ranges do not overlap, as in a ranking.
 */
#include "change.h"
#include "measure/run.h"

/*
 * Under timed load the scheduler decides who meets whom. These are the fractions by which that is
 * taken to move the memory held and the share refused, up or down.
 */
#define MEMORY_DOUBT	0.05
#define REFUSALS_DOUBT	0.25
/* A share refused is also uncertain by this much, so that a few in a million are no change. */
#define FEW_REFUSALS	0.0005

static const unsigned int place_of[NR_ASPECTS] = { AS_TIME, AS_REFUSALS, AS_MEMORY };

static bool is_valid(double number)
{
	return number >= 0 && number < 0x1p64;
}

/* Return true if @cell, as it was read from JSON, can be a value of @field. */
static bool suits(const struct cell *cell, const struct field *field)
{
	if (cell->type == CELL_NULL)
		return true;
	if (cell->type == CELL_TEXT || field->type == CELL_TEXT ||
	    cell->type == CELL_LIST || field->type == CELL_LIST)
		return cell->type == field->type;
	return is_valid(cell->number);
}

const char *invalid_key(const struct row *row)
{
	const struct cell *timings = row_find(row, "timings_ns");
	const struct field *field;
	size_t i;

	for_each_field(field) {
		const struct cell *cell = field->key ? row_find(row, field->key) : NULL;

		if (cell && !suits(cell, field))
			return field->key;
	}
	for (i = 0; timings && i < timings->length; i++)
		if (i == MAX_REPEATS || !is_valid(timings->list[i]))
			return "timings_ns";
	return NULL;
}

/* Return true if @row has a value for @field, or a null that has a meaning, such as "over 4M". */
static bool has_value(const struct row *row, const struct field *field)
{
	if (field->places & AS_TIME)
		return row_number(row, field->key) > 0;
	return row_has(row, field->key) ||
	       (field->if_null && row_find(row, field->key) && !row_has(row, "error"));
}

/* Return the time in @row, with the range that its timings give it. */
static struct figure time_of(const struct row *row, const struct field *field)
{
	const struct cell *timings = row_find(row, "timings_ns");
	struct series series = {};
	size_t i;

	for (i = 0; timings && i < timings->length; i++)
		series_add(&series, timings->list[i]);
	if (!series.count)
		series_add(&series, row_number(row, field->key));
	return median_time(&series);
}

/* Return the figure for @field in @row. Only a time, or a figure under timed load, has a range. */
static struct figure figure_in(const struct row *row, const struct field *field)
{
	const double value = row_has(row, field->key) ? row_number(row, field->key) : INFINITY;
	double doubt = 0;

	if (field->places & AS_TIME)
		return time_of(row, field);
	if (row_has(row, "load") && row_has(row, "ns_compared"))
		doubt = field->places & AS_MEMORY ? value * MEMORY_DOUBT :
						    value * REFUSALS_DOUBT + FEW_REFUSALS;
	return (struct figure) { true, value, value - doubt, value + doubt };
}

/*
 * If the yardsticks of the two rows differ, so did the machine's pace. Widen the range of @time,
 * from the row @new, to include what it would have been at the pace of the row @old.
 */
static void allow_for_pace(struct figure *time, const struct row *old, const struct row *new)
{
	const double before = row_number(old, "yardstick_ns");
	const double after = row_number(new, "yardstick_ns");

	if (!before || !after)
		return;
	time->low *= fmin(before / after, 1);
	time->high *= fmax(before / after, 1);
}

static struct shift judge_aspect(const struct row *old, const struct row *new, enum aspect aspect)
{
	struct figure before, after;
	const struct field *field;
	struct shift shift = {};

	for_each_field(field)
		if (field->places & place_of[aspect] && has_value(old, field) &&
		    has_value(new, field))
			shift.field = field;
	if (!shift.field)
		return shift;
	before = figure_in(old, shift.field);
	after = figure_in(new, shift.field);
	if (aspect == ASPECT_TIME)
		allow_for_pace(&after, old, new);
	shift.old = before.value;
	shift.new = after.value;
	if (isinf(shift.old) != isinf(shift.new) || !are_tied(shift.field, &before, &after))
		shift.verdict = (shift.new < shift.old) == (shift.field->better == LOWER) ? BETTER :
											    WORSE;
	return shift;
}

/* Return why the times of @change say nothing about the allocator's speed, or NULL if they do. */
static const char *why_times_are_not_compared(const struct change *change)
{
	const struct row *row = change->new;

	if (row_has(row, "timed_calls") && row_number(row, "timed_calls") < MIN_TIMED_CALLS)
		return "too few calls";
	/* The adversary adapts its calls to the allocator, and a refused call is a quick one. */
	if (row_has(row, "adversary_fill") || change->shifts[ASPECT_REFUSALS].verdict)
		return "other calls";
	return NULL;
}

static bool has_run_well(const struct row *row)
{
	return !row_has(row, "error") && (!row_has(row, "applicable") ||
					  row_number(row, "applicable"));
}

struct change judge_change(const struct row *old, const struct row *new)
{
	struct change change = { old, new };
	struct shift *time = &change.shifts[ASPECT_TIME], *memory = &change.shifts[ASPECT_MEMORY];
	enum aspect aspect;

	for (aspect = 0; has_run_well(old) && has_run_well(new) && aspect < NR_ASPECTS; aspect++)
		change.shifts[aspect] = judge_aspect(old, new, aspect);
	time->why_not_compared = why_times_are_not_compared(&change);
	if (time->why_not_compared)
		time->verdict = NO_DIFFERENCE;
	/* Under load, pools that hold less because they are refused more have not improved. */
	if (row_has(new, "load") && change.shifts[ASPECT_REFUSALS].verdict == WORSE &&
	    memory->verdict == BETTER)
		memory->verdict = NO_DIFFERENCE;

	if (has_run_well(old) != has_run_well(new)) {
		change.outcome = has_run_well(new) ? BETTER : WORSE;
		change.cause = has_run_well(new) ? "it now runs" :
			       row_string(new, "error") ?: "it no longer runs";
	} else if (row_number(old, "fits") != row_number(new, "fits")) {
		change.outcome = row_number(new, "fits") ? BETTER : WORSE;
		change.cause = row_number(new, "fits") ? "it now fits" :
			       row_string(new, "warnings") ?: "it no longer fits";
	}
	return change;
}

bool has_verdict(const struct change *change, enum verdict verdict)
{
	enum aspect aspect;

	for (aspect = 0; aspect < NR_ASPECTS; aspect++)
		if (change->shifts[aspect].verdict == verdict)
			return true;
	return change->outcome == verdict;
}
