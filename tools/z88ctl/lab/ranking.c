// SPDX-License-Identifier: GPL-2.0
/* Grouping, scoring and ranking allocators. */
#include "measure/describe.h"
#include "ranking.h"

enum group group_of(const struct lab *lab, const struct run *run)
{
	if (went_wrong(run))
		return GROUP_WRONG;
	if (lab->method.z88_time)
		return is_oz(run->allocator) ? GROUP_DROP_IN : GROUP_NOT_OZ;
	if (is_system(run))
		return has_only_system(&lab->allocators) ? GROUP_DROP_IN : GROUP_SYSTEM;
	if (run->allocator->frees_with_size)
		return GROUP_SIZED_FREE;
	return is_underaligned(run) ? GROUP_UNALIGNED : GROUP_DROP_IN;
}

bool is_judged_by(const struct run *run, const struct field *field)
{
	/* The adversary makes different calls on each allocator, so times cannot be compared. */
	if (is_of_kind(run, WORKLOAD_ADVERSARY))
		return field == field_of("adversary_fill");
	if (is_of_kind(run, WORKLOAD_ASSEMBLER))
		return field == field_of("neighbour_runs") || field == field_of("z88_seconds");
	return !(field->traits & IS_HOST_TIME && is_too_short(run));
}

/* Return true if any of the runs that @run is compared with made system calls. */
static bool has_system_calls(const struct lab *lab, const struct run *run)
{
	const struct run *first = comparison(lab, (run - lab->runs) / lab->allocators.count);
	size_t i;

	for (i = 0; i < lab->allocators.count; i++)
		if (has_run(&first[i]) && first[i].allocator->backend == Z88_DEVICE)
			return true;
	return false;
}

static unsigned int marks_of_time(const struct lab *lab, const struct run *run)
{
	const struct trace *trace = run->demand.workload->trace;
	unsigned int marks = 0;

	if (result_get(&run->result, "unsteady"))
		marks |= MARK_UNSTEADY;
	if (trace && trace->log.resizes && !run->allocator->can_resize)
		marks |= MARK_NO_COPY;
	if (!is_system(run) && run->allocator->backend != Z88_DEVICE && has_system_calls(lab, run))
		marks |= MARK_IN_PROCESS;
	return marks;
}

static struct score score_of(const struct lab *lab, const struct run *run,
			     const struct field *field)
{
	struct score score = { .group = group_of(lab, run) };

	if (!has_run(run) || !is_judged_by(run, field))
		return score;
	score.figure = *figure_of(&run->result, field);
	if (!field->award || !is_known(&score.figure))
		return score;
	if (!run->has_room && !(field->traits & IS_ABOUT_ROOM))
		score.marks |= run->demand.clients ? MARK_REFUSED : MARK_NO_ROOM;
	if (field->traits & IS_HOST_TIME)
		score.marks |= marks_of_time(lab, run);
	if (field->traits & IS_FILL && has_part_of_memory(run))
		score.marks |= MARK_LESS_MEMORY;
	if (lab->is_under_load && score.group == GROUP_SYSTEM)
		score.marks |= MARK_SYSTEM;
	return score;
}

/*
 * Add one more value to a running mean or maximum, whichever @unit uses, and return the result.
 * @so_far covers the earlier values, @next is the new one, and @count is their number including
 * @next.
 */
static double combine(const struct unit *unit, double so_far, double next, size_t count)
{
	const double weight = 1 / (double)count;

	if (count == 1)
		return next;
	if (unit->combined_by == MAXIMUM)
		return MAX(so_far, next);
	if (unit->combined_by == GEOMETRIC_MEAN)
		return pow(so_far, 1 - weight) * pow(next, weight);
	return so_far + (next - so_far) * weight;
}

/*
 * Return true if any of the runs of one comparison, from @runs on, has a value or null for @field.
 */
static bool has_field(const struct lab *lab, const struct run *runs, const struct field *field)
{
	size_t i;

	for (i = 0; i < lab->allocators.count; i++)
		if (score_of(lab, &runs[i], field).figure.is_set)
			return true;
	return false;
}

/*
 * Add the scores of one comparison, whose runs start at @runs, to the means in @ranking. @known
 * says for each allocator how many values its mean has so far. One that lacks a value gets
 * MARK_PARTIAL.
 */
static void add_comparison(struct ranking *ranking, const struct lab *lab, const struct run *runs,
			   size_t *known)
{
	const struct unit *unit = ranking->field->unit;
	const bool counts = has_field(lab, runs, ranking->field);
	size_t i;

	ranking->nr_comparisons += counts;
	for (i = 0; i < lab->allocators.count; i++) {
		const struct score next = score_of(lab, &runs[i], ranking->field);
		struct score *score = &ranking->scores[i];
		struct figure *mean = &score->figure;

		score->group = MAX(score->group, next.group);
		score->marks |= next.marks;
		if (!is_known(&next.figure)) {
			score->marks |= counts ? MARK_PARTIAL : 0;
			if (!known[i] && next.figure.is_set)
				*mean = next.figure;
			continue;
		}
		known[i]++;
		mean->is_set = true;
		mean->value = combine(unit, mean->value, next.figure.value, known[i]);
		mean->low = combine(unit, mean->low, next.figure.low, known[i]);
		mean->high = combine(unit, mean->high, next.figure.high, known[i]);
	}
}

double sort_key(const struct field *field, const struct score *score)
{
	if (!is_known(&score->figure))
		return INFINITY;
	return field->better == HIGHER ? -score->figure.value : score->figure.value;
}

static bool can_win(const struct score *score)
{
	return is_known(&score->figure) && !(score->marks & MARKS_NOT_RANKED) &&
	       score->group < GROUP_NOT_OZ;
}

/*
 * Set @ranking->best, and give MARK_BEST to it and to those of the @count scores that tie with it.
 * With @prefers_drop_in, a drop-in allocator beats any other, whatever their values.
 */
static void pick_best(struct ranking *ranking, size_t count, bool prefers_drop_in)
{
	struct score *score, *best = NULL, *end = ranking->scores + count;
	const struct field *field = ranking->field;
	bool needs_drop_in = false;

	for (score = ranking->scores; score < end; score++)
		needs_drop_in |= prefers_drop_in && can_win(score) && is_drop_in(score);
	for (score = ranking->scores; score < end; score++)
		if (can_win(score) && (!needs_drop_in || is_drop_in(score)) &&
		    (!best || sort_key(field, score) < sort_key(field, best)))
			best = score;
	for (score = ranking->scores; best && score < end; score++)
		if (can_win(score) && (!needs_drop_in || is_drop_in(score)) &&
		    are_tied(field, &score->figure, &best->figure))
			score->marks |= MARK_BEST;
	ranking->best = best;
}

/*
 * If no drop-in allocator had room, let all be ranked, since the user wants to know what would do.
 */
static void forgive_misfits(struct score *scores, size_t count)
{
	size_t i;

	for (i = 0; i < count; i++)
		if (can_win(&scores[i]) && is_drop_in(&scores[i]))
			return;
	for (i = 0; i < count; i++)
		scores[i].marks &= ~MARK_NO_ROOM;
}

struct ranking rank_by(const struct lab *lab, const struct field *field, size_t first, size_t count)
{
	const size_t each = lab->allocators.count;
	struct ranking ranking = { field, xcalloc(each, sizeof(struct score)) };
	size_t *known = xcalloc(each, sizeof(*known)), i;

	for (i = first; i < first + count; i++)
		add_comparison(&ranking, lab, comparison(lab, i), known);
	free(known);
	if (field->traits & IS_ABOUT_NEED)
		forgive_misfits(ranking.scores, each);
	if (field->award && (lab->method.lockstep || !(field->traits & NEEDS_LOCKSTEP)))
		pick_best(&ranking, each,
			  !(field->traits & IGNORES_DROP_IN) && !clients_in(lab, first));
	return ranking;
}

bool is_fit_in_question(const struct lab *lab)
{
	const struct run *run;

	for_each_run(run, lab)
		if (has_run(run) && !is_system(run) && run->pass.plan.count &&
		    (lab->memory.is_given || !run->has_room))
			return true;
	return false;
}

bool has_warnings(const struct lab *lab, size_t first, size_t count)
{
	size_t i;

	for (i = first; i < first + count; i++)
		if (comparison(lab, i)->demand.workload->warnings)
			return true;
	return false;
}

/* Set the flags such as "quickest" in the runs of comparison @number. */
static void flag_winners(const struct lab *lab, size_t number)
{
	struct run *runs = comparison(lab, number);
	const struct field *field;
	struct lab on_host = *lab;
	size_t i;

	/*
	 * These flags are for programs, and do not change with --z88-time as the tables' groups do.
	 */
	on_host.method.z88_time = false;
	for_each_field(field) {
		struct ranking ranking;

		if (!field->winner || (field == field_of("z88_seconds") && !lab->method.z88_time))
			continue;
		ranking = rank_by(&on_host, field, number, 1);
		for (i = 0; i < lab->allocators.count; i++) {
			struct result *result = &runs[i].result;
			/*
			 * replay advises a replacement for malloc(), so it flags only one that is.
			 */
			const bool is_advice = !lab->method.sizes_heap ||
					       field->traits & IGNORES_DROP_IN ||
					       (is_drop_in(&ranking.scores[i]) && runs[i].has_room);

			result_set(result, field->winner, result_get(result, field->winner) ||
				   (is_advice && ranking.scores[i].marks & MARK_BEST));
		}
		free(ranking.scores);
	}
}

/* Set the figure @key of @run to its figure @of over that of @other, if both have one. */
static void set_ratio(struct run *run, const char *key, const char *of, const struct run *other)
{
	if (result_get(&run->result, of) && result_get(&other->result, of))
		result_set(&run->result, key,
			   result_get(&run->result, of) / result_get(&other->result, of));
}

void relate_runs(const struct lab *lab)
{
	const size_t each = lab->allocators.count;
	const struct run *last = comparison(lab, lab->nr_comparisons) - each, *other;
	struct run *run;
	size_t i;

	for (i = 0; i < lab->nr_comparisons; i++)
		flag_winners(lab, i);
	for_each_run(run, lab) {
		const struct run *runs = comparison(lab, (run - lab->runs) / each), *first = run;
		const struct workload *workload = run->demand.workload;

		for (other = runs; other < runs + each; other++)
			if (!strcmp(other->allocator->label, "glibc"))
				set_ratio(run, "vs_glibc", "ns_per_op", other);

		while (first >= lab->runs + each && (first - each)->demand.workload == workload)
			first -= each;
		if (first->has_room && run->has_room && first < last &&
		    first[each].demand.workload == workload)
			set_ratio(run, "speedup", "ops_per_second", first);
	}
}
