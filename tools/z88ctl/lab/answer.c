// SPDX-License-Identifier: GPL-2.0
/* The closing lines of replay and bench, which say what fits and who is best. */
#include "ranking.h"

/*
 * Return the labels of the allocators that @ranking has marked as best, in the form "a, b and c",
 * or NULL if there are none. The caller frees the text.
 */
static char *list_winners(const struct lab *lab, const struct ranking *ranking)
{
	bool has_drop_in = ranking->field->traits & IGNORES_DROP_IN;
	size_t left = 0, i;
	char *names = NULL;

	for (i = 0; i < lab->allocators.count; i++)
		if (ranking->scores[i].marks & MARK_BEST)
			left++;
	for (i = 0; i < lab->allocators.count; i++) {
		if (!(ranking->scores[i].marks & MARK_BEST))
			continue;
		left--;
		append_text(&names, "%s%s", lab->allocators.at[i].label,
			    left > 1 ? ", " : left ? " and " : "");
		has_drop_in |= is_drop_in(&ranking->scores[i]);
	}
	if (names && !has_drop_in)
		append_text(&names, " (not drop-in)");
	return names;
}

/*
 * Append a line such as "Smallest: tlsf, 43,520 bytes." to *@answer, for the best by @field over
 * @count comparisons from number @first on. @scope follows the field's award, as " on mixed" does.
 * Append nothing if there is no winner.
 */
static void name_best(char **answer, const struct lab *lab, const struct field *field, size_t first,
		      size_t count, const char *scope)
{
	const struct ranking ranking = rank_by(lab, field, first, count);
	const struct unit *unit = field->unit;
	char *names = list_winners(lab, &ranking);
	/*
	 * A trace that has missed calls can only have missed some memory, and some time on a Z88.
	 */
	const bool is_lower_bound = has_warnings(lab, first, count) && field->better == LOWER &&
				    lab->method.sizes_heap && !(field->traits & IS_HOST_TIME);

	if (names)
		append_text(answer, "%s%s: %s, %s%s%s%s.\n", field->award, scope, names,
			    is_lower_bound ? "at least " : "",
			    unit->format(ranking.best->figure.value).text, unit->suffix,
			    ranking.nr_comparisons == 1 || unit->combined_by == MAXIMUM ? "" :
			    unit->combined_by == GEOMETRIC_MEAN ? " (geometric mean)" : " (mean)");
	free(names);
	free(ranking.scores);
}

/*
 * Return the text that names the memory in the answer, such as the "40K" of "Fits in 40K with
 * tlsf." If --policy gave any allocator a size of its own, no one size applies to all, so return
 * "the size given".
 */
static struct number_text memory_asked_about(const struct lab *lab)
{
	size_t i;

	for (i = 0; i < lab->allocators.count; i++) {
		const struct allocator *allocator = &lab->allocators.at[i];

		if (size_parameter(allocator) >= 0 &&
		    allocator->mop.params[size_parameter(allocator)])
			return (struct number_text) { "the size given" };
	}
	return lab->method.heap ? in_bytes(lab->method.heap) : memory_text(&lab->memory);
}

/*
 * For each trace that is a device's log, append a line with what the device's own allocator used.
 * Return true if that is ever more than --heap.
 */
static bool answer_for_devices(char **answer, const struct lab *lab)
{
	const struct workload *workload;
	bool any_too_large = false;

	for (workload = lab->workloads.at; workload < lab->workloads.at + lab->workloads.count;
	     workload++) {
		const uint64_t span = trace_span(workload->trace);

		if (!is_firmware_trace(workload->trace) || !workload->trace->log.allocs)
			continue;
		if (lab->workloads.count > 1)
			append_text(answer, "%s: ", workload->label);
		if (!span) {
			append_text(answer,
				    "The device's own allocator used several regions, %s.\n",
				    "so the log does not show how much");
		} else if (outgrew_heap(workload, lab->method.heap)) {
			append_text(answer,
				    "The device's own allocator does not fit in %s: %s %s.\n",
				    in_bytes(lab->method.heap).text, "it used at least",
				    counted(span, "byte").text);
			any_too_large = true;
		} else {
			append_text(answer, "The device's own allocator used at least %s.\n",
				    counted(span, "byte").text);
		}
	}
	if (any_too_large)
		append_text(answer, "The other figures hold only for %s.\n",
			    "a firmware that changes to that allocator");
	return any_too_large;
}

/*
 * Append a line that says whether the traces fit, and with which allocators: the drop-in ones that
 * do or, if there are none, the others. If a trace is incomplete, it says only that they may. With
 * @needs_change, the firmware does not fit as it is.
 */
static void answer_fit(char **answer, const struct lab *lab, bool needs_change)
{
	const struct ranking fits = rank_by(lab, field_of("fits"), 0, lab->nr_comparisons);
	const struct number_text memory = memory_asked_about(lab);
	char *names = list_winners(lab, &fits);
	bool drop_in_ran = false;
	size_t i;

	for (i = 0; i < lab->allocators.count; i++)
		drop_in_ran |= is_known(&fits.scores[i].figure) && is_drop_in(&fits.scores[i]);
	if (!fits.best)
		append_text(answer, "Does not fit in %s.\n", memory.text);
	else if (drop_in_ran && !is_drop_in(fits.best))
		append_text(answer, "Does not fit in %s with a drop-in allocator.\n", memory.text);
	else if (has_warnings(lab, 0, lab->nr_comparisons))
		append_text(answer, "May fit in %s with %s, but the trace is incomplete.\n",
			    memory.text, names);
	else
		append_text(answer, "%s in %s with %s.\n", needs_change ? "Would fit" : "Fits",
			    memory.text, names);
	free(names);
	free(fits.scores);
}

static bool has_drop_in_winner(const struct lab *lab, const char *key)
{
	const struct ranking ranking = rank_by(lab, field_of(key), 0, lab->nr_comparisons);
	const bool has = is_drop_in(ranking.best);

	free(ranking.scores);
	return has;
}

static void answer_replay(char **answer, const struct lab *lab)
{
	const size_t count = lab->nr_comparisons;
	const bool needs_change = answer_for_devices(answer, lab);
	const bool asks_fit = is_fit_in_question(lab);

	if (asks_fit)
		answer_fit(answer, lab, needs_change);
	if (count == 1 || asks_fit || has_warnings(lab, 0, count))
		name_best(answer, lab, field_of("need_bytes"), 0, count,
			  count == 1 ? "" : " for every trace");
	if (count > 1)
		name_best(answer, lab, field_of("utilisation"), 0, count, "");
	if (lab->method.z88_time)
		name_best(answer, lab, field_of("z88_seconds"), 0, count, "");
	/* If the smallest allocator is a drop-in, do not name a quickest one that is not. */
	else if (has_drop_in_winner(lab, "ns_compared") || !has_drop_in_winner(lab, "need_bytes"))
		name_best(answer, lab, field_of("ns_compared"), 0, count, "");
	if (!*answer && count == 1 && !lab->runs->pass.plan.count)
		append_text(answer, "No answer: the trace has no allocations.\n");
}

/* Return the winners by @field in comparison @number, or "none". The caller frees the text. */
static char *winners_at(const struct lab *lab, const struct field *field, size_t number)
{
	const struct ranking ranking = rank_by(lab, field, number, 1);
	char *names = list_winners(lab, &ranking);

	free(ranking.scores);
	return names ?: xstrdup("none is ranked");
}

/*
 * Append a line that says who leads by @field over which numbers of clients, in the comparisons
 * from number @first up to @end. They have one workload. A mean over them would hide a crossover.
 */
static void name_leaders(char **answer, const struct lab *lab, const struct field *field,
			 size_t first, size_t end, const char *scope)
{
	size_t from, to;

	append_text(answer, "%s%s: ", field->award, scope);
	for (from = first; from < end; from = to) {
		char *names = winners_at(lab, field, from);
		bool is_same = true;

		for (to = from + 1; to < end && is_same; to += is_same) {
			char *next = winners_at(lab, field, to);

			is_same = !strcmp(names, next) &&
				  clients_in(lab, to) > clients_in(lab, to - 1);
			free(next);
		}
		append_text(answer, "%s with ", names);
		if (to > from + 1)
			append_text(answer, "%u to ", clients_in(lab, from));
		append_text(answer, "%s%s", counted(clients_in(lab, to - 1), "client").text,
			    to < end ? "; " : ".\n");
		free(names);
	}
}

/* Append a line for each award of bench, over the comparisons from number @first up to @end. */
static void answer_bench(char **answer, const struct lab *lab, size_t first, size_t end,
			 const char *scope)
{
	const bool has_clients = clients_in(lab, first);
	const unsigned int place = !has_clients ? IN_BENCH :
				   lab->method.lockstep ? IN_LOCKSTEP : IN_LOAD;
	const struct field *field;

	for_each_field(field) {
		if (!field->award || !(field->places & place) ||
		    (field->traits & NEEDS_LOCKSTEP && !lab->method.lockstep) ||
		    (field->traits & IS_HOST_TIME && lab->method.z88_time))
			continue;
		if (has_clients && end > first + 1)
			name_leaders(answer, lab, field, first, end, scope);
		else
			name_best(answer, lab, field, first, end - first, scope);
	}
}

/* Under load each workload has an answer of its own. */
static void answer_load(char **answer, const struct lab *lab)
{
	size_t first, end;

	for (first = 0; first < lab->nr_comparisons; first = end) {
		const struct workload *workload = comparison(lab, first)->demand.workload;
		char *scope = xasprintf(" on %s", workload->label);

		for (end = first; end < lab->nr_comparisons; end++)
			if (comparison(lab, end)->demand.workload != workload)
				break;
		answer_bench(answer, lab, first, end, lab->workloads.count > 1 ? scope : "");
		free(scope);
	}
}

void add_answer(struct report *report, const struct lab *lab)
{
	if (lab->method.sizes_heap)
		answer_replay(&report->answer, lab);
	else if (lab->is_under_load)
		answer_load(&report->answer, lab);
	else
		answer_bench(&report->answer, lab, 0, lab->nr_comparisons, "");
	if (report->answer)
		return;
	if (lab->is_under_load && !lab->method.lockstep)
		append_text(&report->answer, "No time can be ranked; %s.\n",
			    "--lockstep ranks by refusals and memory");
	else
		append_text(&report->answer, "No answer: no allocator could be ranked%s.\n",
			    lab->nr_comparisons > 1 ? " in every case" : "");
}
