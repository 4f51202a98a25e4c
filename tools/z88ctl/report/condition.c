// SPDX-License-Identifier: GPL-2.0
/* Describing the restrictions that a program would have to accept to use an allocator. */
#include "condition.h"

char *condition_of(const struct allocator *allocator, const struct run_stats *stats)
{
	char *text = NULL;

	if (allocator->frees_with_size)
		append_text(&text, "a size at every free");
	if (stats->split)
		append_text(&text, "%s%s of over 16K split", text ? ", " : "",
			    counted(stats->split, "request").text);
	if (alignment_of(stats) < MIN_ALIGNMENT)
		append_text(&text, "%san alignment of %u", text ? ", " : "", alignment_of(stats));
	return text;
}

char *describe_small_pool(const struct allocator *allocator, const struct setup *setup)
{
	const uint32_t size = setup->pool_size;

	if (!size || size >= setup->memory.bytes ||
	    size == allocator->mop.params[size_parameter(allocator)])
		return NULL;
	return xasprintf("it got %s of the %s, %s", in_bytes(size).text,
			 in_bytes(setup->memory.bytes).text,
			 size == largest_region(&setup->memory, 1) ? "the longest contiguous part" :
								      "the most that it takes");
}
