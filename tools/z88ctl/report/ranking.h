/* SPDX-License-Identifier: GPL-2.0 */
/* Who wins, and who ties. A verdict enters only those that can be compared with each other. */
#ifndef Z88_RANKING_H
#define Z88_RANKING_H

#include "play/timing.h"

/* The least figure wins. A time is known only to lie between @low and @high. */
struct entry {
	const char *name;
	double figure, low, high;
	void *result;		/* the caller's */
};

struct ranking {
	struct entry *at;	/* the best first; among equals, in the order they were entered */
	size_t count;
};

void enter_exact(struct ranking *ranking, const char *name, double figure, void *result);
void enter_time(struct ranking *ranking, const char *name, const struct series *times,
		void *result);

/* Whether the figures can tell @entry from the better @best. */
static inline bool is_behind(const struct entry *entry, const struct entry *best)
{
	return entry->low > best->high;
}

/* How many share the first place. They are moved to the front. */
size_t count_winners(struct ranking *ranking);

/* "a", "a and b" or "a, b and c": the first @count. The caller frees it. */
char *list_names(const struct ranking *ranking, size_t count);

/* Add who is quickest, and how the next and the best of @peers compare, with no full stop. */
void describe_times(char **text, struct ranking *ranking, const struct ranking *peers);

#endif
