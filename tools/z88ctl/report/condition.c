// SPDX-License-Identifier: GPL-2.0
/* Putting a subject's conditions into words. */
#include "condition.h"

#define LEAST_ALIGNMENT	4

char *condition_of(const struct allocator *subject, const struct run_stats *stats)
{
	char *text = NULL;

	if (subject->frees_with_size)
		append_text(&text, "a size at every free");
	if (stats->split)
		append_text(&text, "%s%s of over 16K split", text ? ", " : "",
			    counted(stats->split, "request").text);
	if (alignment_of(stats) < LEAST_ALIGNMENT)
		append_text(&text, "%san alignment of %u", text ? ", " : "", alignment_of(stats));
	return text;
}

char *describe_share(const struct allocator *subject, const struct setup *setup)
{
	const uint32_t size = setup->pool_size;

	if (!size || size >= setup->memory.bytes ||
	    size == subject->mop.params[size_parameter(subject)])
		return NULL;
	return xasprintf("it got %s of the %s, %s", in_bytes(size).text,
			 in_bytes(setup->memory.bytes).text,
			 size == largest_region(&setup->memory, 1) ? "the longest stretch" :
								      "the most that it takes");
}
