// SPDX-License-Identifier: GPL-2.0
/* Parting the subjects of a comparison. */
#include "condition.h"
#include "field.h"

struct ranking *ranking_for(struct field *field, const struct allocator *subject,
			    const struct run_stats *stats)
{
	char *condition = condition_of(subject, stats);
	struct ranking *ranking = condition ? &field->conditional : &field->usable;

	free(condition);
	return subject->kind == ALLOCATOR_SYSTEM && !has_only_system(field->allocators) ? &field->peers :
										   ranking;
}

void field_free(const struct field *field)
{
	free(field->usable.at);
	free(field->conditional.at);
	free(field->peers.at);
}
