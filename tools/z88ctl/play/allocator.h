/* SPDX-License-Identifier: GPL-2.0 */
/* What replay and bench compare: policies with their parameters, and peers. */
#ifndef Z88_SUBJECT_H
#define Z88_SUBJECT_H

#include "base/loaded.h"
#include "base/catalog.h"

enum allocator_kind {
	ALLOCATOR_POOL,		/* one pool of a built-in policy */
	ALLOCATOR_BANK_POOLS,	/* as many one-bank pools as it takes */
	ALLOCATOR_LOADED,		/* one pool of a textbook allocator or a user's */
	ALLOCATOR_SYSTEM,		/* a malloc(), with no arena */
};

struct allocator {
	char *name;
	enum allocator_kind kind;
	enum z88_backend backend;
	struct z88_mop mop;
	bool can_be_flat;
	bool can_resize, can_align;
	bool frees_with_size;			/* its original must be told the size */
	uint32_t boundary;				/* no block crosses a multiple of it, unless 0 */
	uint32_t max_size;			/* 0 for any */
	const char *unavailable;		/* why it cannot run at all */
	const struct z88_allocator *functions;	/* if it is loaded in this process */
	void *(*malloc)(size_t size);		/* these four of a peer */
	void (*free)(void *memory);
	void *(*realloc)(void *memory, size_t size);
	void *(*memalign)(size_t alignment, size_t size);
};

struct allocators {
	struct allocator *at;
	size_t count;
};

/* Exits if options->policy names something that there is not. */
struct allocators select_allocators(const struct options *options, bool all_has_system);
void allocators_free(struct allocators *subjects);
bool has_only_system(const struct allocators *subjects);

/* Why @subject cannot take part, or NULL if it can. */
const char *allocator_skip_reason(const struct allocator *subject, uint32_t max_size, bool batched);

/* The number of the parameter that fixes its pool's size at opening, or -1 if it grows. */
int size_parameter(const struct allocator *subject);

static inline bool is_oz(const struct allocator *subject)
{
	return subject->kind != ALLOCATOR_SYSTEM && subject->mop.policy == Z88_POLICY_OZ;
}

/* Code that we did not write, in our own process. */
static inline bool is_plugin(const struct allocator *subject)
{
	return subject->functions && !is_textbook(subject->functions);
}

#endif
