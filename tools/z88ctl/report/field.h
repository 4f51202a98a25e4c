/* SPDX-License-Identifier: GPL-2.0 */
/* The subjects of one comparison, parted into those that may win and those that may not. */
#ifndef Z88_FIELD_H
#define Z88_FIELD_H

#include "ranking.h"

struct field {
	const struct allocators *allocators;
	struct ranking usable;		/* as they stand */
	struct ranking conditional;
	struct ranking peers;		/* unless there are no other subjects */
};

/* Where @subject belongs, after a run that came to @tally. */
struct ranking *ranking_for(struct field *field, const struct allocator *subject,
			    const struct run_stats *stats);

/* Whether @entry, which has a condition, beats all that have none. */
static inline bool beats_the_usable(const struct field *field, const struct entry *entry)
{
	return !field->usable.count || is_behind(field->usable.at, entry);
}

void field_free(const struct field *field);

#endif
