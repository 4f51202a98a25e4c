// SPDX-License-Identifier: GPL-2.0
/* Ordering the entries of a verdict, and naming the winners. */
#include "ranking.h"

/* Times move by more than this from one process to the next, however steady the repeats. */
#define TIME_DOUBT	0.05

static void enter(struct ranking *ranking, struct entry entry)
{
	struct entry *place = APPEND(ranking->at, ranking->count);

	for (; place > ranking->at && place[-1].figure > entry.figure; place--)
		place[0] = place[-1];
	*place = entry;
}

void enter_exact(struct ranking *ranking, const char *name, double figure, void *result)
{
	enter(ranking, (struct entry) { name, figure, figure, figure, result });
}

void enter_time(struct ranking *ranking, const char *name, const struct series *times,
		void *result)
{
	const double median = quantile(times, 0.5);

	enter(ranking, (struct entry) {
		name, median, MIN(quantile(times, 0.25), median * (1 - TIME_DOUBT)),
		MAX(quantile(times, 0.75), median * (1 + TIME_DOUBT)), result
	});
}

size_t count_winners(struct ranking *ranking)
{
	size_t count = 0, i;

	for (i = 0; i < ranking->count; i++) {
		const struct entry entry = ranking->at[i];

		if (is_behind(&entry, ranking->at))
			continue;
		memmove(&ranking->at[count + 1], &ranking->at[count], (i - count) * sizeof(entry));
		ranking->at[count++] = entry;
	}
	return count;
}

char *list_names(const struct ranking *ranking, size_t count)
{
	char *text = xstrdup("");
	size_t i;

	for (i = 0; i < count; i++)
		append_text(&text, "%s%s", !i ? "" : i + 1 < count ? ", " : " and ",
			    ranking->at[i].name);
	return text;
}

static void compare_time(char **text, const struct entry *other, const struct entry *best)
{
	const double ratio = other->figure / best->figure;

	if (is_behind(other, best) || is_behind(best, other))
		append_text(text, "; %s takes %.*f times as long", other->name, 1 + (ratio < 1),
			    ratio);
	else
		append_text(text, "; %s is about as quick", other->name);
}

void describe_times(char **text, struct ranking *ranking, const struct ranking *peers)
{
	const size_t winners = count_winners(ranking);
	char *names = list_names(ranking, winners);
	const char *among = peers->count ? " of the policies" : "";

	if (ranking->count == 1)
		append_text(text, "%s takes %.1f ns a call", names, ranking->at->figure);
	else if (winners == 1)
		append_text(text, "%s is quickest%s, at %.1f ns a call", names, among,
			    ranking->at->figure);
	else
		append_text(text, "%s tie for quickest%s, at about %.0f ns a call", names, among,
			    ranking->at->figure);
	if (winners < ranking->count)
		compare_time(text, &ranking->at[winners], ranking->at);
	if (peers->count)
		compare_time(text, peers->at, ranking->at);
	free(names);
}
