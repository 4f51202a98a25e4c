// SPDX-License-Identifier: GPL-2.0
/* Writing the closing lines of replay and bench, which name the winning allocators. */
#include "answer.h"

/*
 * Return the labels of the allocators whose @scores have MARK_BEST, in the form "a, b and c", or
 * NULL if there are none. The caller frees the text.
 */
static char *list_winners(const struct allocators *allocators, const struct score *scores)
{
	bool are_drop_in = true;
	size_t left = 0, i;
	char *names = NULL;

	for (i = 0; i < allocators->count; i++)
		if (scores[i].marks & MARK_BEST)
			left++;
	for (i = 0; i < allocators->count; i++) {
		if (!(scores[i].marks & MARK_BEST))
			continue;
		left--;
		append_text(&names, "%s%s", allocators->at[i].label,
			    left > 1 ? ", " : left ? " and " : "");
		are_drop_in = scores[i].group == GROUP_DROP_IN;
	}
	if (!are_drop_in)
		append_text(&names, " (not drop-in)");
	return names;
}

void answer_best(char **answer, const struct answer_form *form, const struct allocators *allocators,
		 const struct score *scores)
{
	char *names = list_winners(allocators, scores);
	const struct score *score, *best = NULL;

	for (score = scores; score < scores + allocators->count; score++)
		if (score->marks & MARK_BEST &&
		    (!best || sort_key(form->metric, score) < sort_key(form->metric, best)))
			best = score;
	if (best)
		append_text(answer, "%s: %s, %s%s%s.\n", form->label, names, form->before,
			    form->metric->format(best->value).text, form->after);
	free(names);
}

void answer_fit(char **answer, const char *memory, bool incomplete,
		const struct allocators *allocators, const struct score *fits)
{
	bool drop_in_ran = false;
	const struct score *best = NULL;
	char *names = list_winners(allocators, fits);
	size_t i;

	for (i = 0; i < allocators->count; i++) {
		drop_in_ran |= fits[i].known && fits[i].group == GROUP_DROP_IN;
		if (fits[i].marks & MARK_BEST)
			best = &fits[i];
	}
	if (!best)
		append_text(answer, "Does not fit in %s.\n", memory);
	else if (drop_in_ran && best->group != GROUP_DROP_IN)
		append_text(answer, "Does not fit in %s with a drop-in allocator.\n", memory);
	else if (incomplete)
		append_text(answer, "May fit in %s with %s, but the trace is incomplete.\n", memory,
			    names);
	else
		append_text(answer, "Fits in %s with %s.\n", memory, names);
	free(names);
}
