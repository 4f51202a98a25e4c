// SPDX-License-Identifier: GPL-2.0
/* Grouping, scoring and ranking allocators. */
#include <math.h>
#include <stdarg.h>

#include "report/condition.h"
#include "ranking.h"
#include "z80/cycle_costs.h"

/*
 * A time is taken to be uncertain by at least this fraction. Times vary that much from one
 * process to the next, however well the repeats within one process agree.
 */
#define TIME_UNCERTAINTY	0.05

static __printf(1, 2) struct number_text formatted(const char *format, ...)
{
	struct number_text out;
	va_list args;

	va_start(args, format);
	vsnprintf(out.text, sizeof(out.text), format, args);
	va_end(args);
	return out;
}

static struct number_text format_whole(double value)
{
	return with_commas((uint64_t)llround(value));
}

/* Format @value with one decimal if it is below 100, so that up to 9999 fits in four columns. */
static struct number_text format_short(double value)
{
	return formatted("%.*f", value < 99.95 ? 1 : 0, value);
}

/* Format @value to three significant digits, or as a whole number if it has more than three. */
static struct number_text format_seconds(double value)
{
	return formatted("%.*f", (int)fmax(0, 2 - floor(log10(value))), value);
}

static struct number_text format_ratio(double value)
{
	return formatted("%.2f", value);
}

static struct number_text format_percent(double value)
{
	return formatted("%.1f%%", value);
}

const struct metric metric_bytes = { false, MAXIMUM, format_whole };
const struct metric metric_ns = { false, GEOMETRIC_MEAN, format_short };
const struct metric metric_seconds = { false, GEOMETRIC_MEAN, format_seconds };
const struct metric metric_count = { false, ARITHMETIC_MEAN, format_whole };
const struct metric metric_ratio = { true, GEOMETRIC_MEAN, format_ratio };
const struct metric metric_fill = { true, ARITHMETIC_MEAN, format_short };
const struct metric metric_utilisation = { true, ARITHMETIC_MEAN, format_percent };

enum group group_of(const struct allocators *allocators, const struct allocator *allocator,
		    const struct run_stats *stats, bool on_z88)
{
	if (on_z88)
		return is_oz(allocator) ? GROUP_DROP_IN : GROUP_NOT_OZ;
	if (allocator->kind == ALLOCATOR_SYSTEM)
		return has_only_system(allocators) ? GROUP_DROP_IN : GROUP_SYSTEM;
	if (allocator->frees_with_size)
		return GROUP_SIZED_FREE;
	return alignment_of(stats) < MIN_ALIGNMENT ? GROUP_UNALIGNED : GROUP_DROP_IN;
}

struct score score_of(const struct candidate *candidate, double value)
{
	if (!candidate->times)
		return (struct score) {
			.group = candidate->group,
			.text = candidate->group == GROUP_WRONG ? "error" : NULL,
		};
	return (struct score) {
		true, value, value, value, candidate->group, candidate->failed ? MARK_FAILED : 0
	};
}

void score_times(const struct candidate *candidates, size_t count, struct score *scores)
{
	bool has_system_calls = false;
	size_t i;

	for (i = 0; i < count; i++)
		if (candidates[i].times && candidates[i].allocator->backend == Z88_DEVICE)
			has_system_calls = true;
	for (i = 0; i < count; i++) {
		const struct series *times = candidates[i].times;
		struct score *score = &scores[i];

		*score = score_of(&candidates[i], times ? quantile(times, 0.5) : 0);
		if (!times)
			continue;
		score->low = MIN(quantile(times, 0.25), score->value * (1 - TIME_UNCERTAINTY));
		score->high = MAX(quantile(times, 0.75), score->value * (1 + TIME_UNCERTAINTY));
		if (is_unsteady(times))
			score->marks |= MARK_UNSTEADY;
		if (has_system_calls && candidates[i].allocator->backend != Z88_DEVICE &&
		    score->group != GROUP_SYSTEM)
			score->marks |= MARK_IN_PROCESS;
	}
}

void score_z88_times(const struct candidate *candidates, size_t count, struct score *scores)
{
	size_t i;

	for (i = 0; i < count; i++) {
		scores[i] = (struct score) {};
		if (!candidates[i].tstates)
			continue;
		scores[i] = score_of(&candidates[i],
				     (double)candidates[i].tstates / TSTATES_A_SECOND);
		scores[i].group = GROUP_DROP_IN;
	}
}

/*
 * Add one more value to a running mean or maximum, whichever @metric uses, and return the result.
 * @so_far covers the earlier values, @next is the new one, and @count is their number including
 * @next.
 */
static double combine(const struct metric *metric, double so_far, double next, size_t count)
{
	const double weight = 1 / (double)count;

	if (count == 1)
		return next;
	if (metric->combined_by == MAXIMUM)
		return MAX(so_far, next);
	if (metric->combined_by == GEOMETRIC_MEAN)
		return pow(so_far, 1 - weight) * pow(next, weight);
	return so_far + (next - so_far) * weight;
}

struct score combine_scores(const struct metric *metric, const struct score *scores,
			    size_t count, size_t stride)
{
	struct score all = {};
	size_t known = 0, i;

	for (i = 0; i < count * stride; i += stride) {
		all.group = MAX(all.group, scores[i].group);
		all.text = all.text ?: scores[i].text;
		if (!scores[i].known)
			continue;
		known++;
		all.value = combine(metric, all.value, scores[i].value, known);
		all.low = combine(metric, all.low, scores[i].low, known);
		all.high = combine(metric, all.high, scores[i].high, known);
		all.marks |= scores[i].marks & ~MARK_BEST;
	}
	all.known = known;
	if (known && known < count)
		all.marks |= MARK_PARTIAL;
	return all;
}

bool has_figures(const struct score *scores, size_t count)
{
	size_t i;

	for (i = 0; i < count; i++)
		if (scores[i].known)
			return true;
	return false;
}

double sort_key(const struct metric *metric, const struct score *score)
{
	if (!score->known)
		return INFINITY;
	return metric->more_is_better ? -score->value : score->value;
}

static bool can_win(const struct score *score)
{
	return score->known && !(score->marks & MARKS_NOT_RANKED) && score->group < GROUP_NOT_OZ;
}

/* Return true if @a ranks above @b. A drop-in allocator beats any other, whatever their values. */
static bool ranks_above(const struct metric *metric, const struct score *a, const struct score *b)
{
	if (is_drop_in(a) != is_drop_in(b))
		return is_drop_in(a);
	return sort_key(metric, a) < sort_key(metric, b);
}

const struct score *rank(const struct metric *metric, struct score *scores, size_t count)
{
	struct score *score, *best = NULL;

	for (score = scores; score < scores + count; score++) {
		score->marks &= ~MARK_BEST;
		if (can_win(score) && (!best || ranks_above(metric, score, best)))
			best = score;
	}
	for (score = scores; best && score < scores + count; score++)
		if (can_win(score) && is_drop_in(score) == is_drop_in(best) &&
		    score->low <= best->high && score->high >= best->low)
			score->marks |= MARK_BEST;
	return best;
}
