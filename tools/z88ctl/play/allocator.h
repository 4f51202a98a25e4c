/* SPDX-License-Identifier: GPL-2.0 */
/* The allocators that replay and bench compare: z88mem's policies, and system allocators. */
#ifndef Z88_ALLOCATOR_H
#define Z88_ALLOCATOR_H

#include "base/loaded.h"
#include "base/catalog.h"

enum allocator_kind {
	ALLOCATOR_POOL,		/* one pool of a built-in policy */
	ALLOCATOR_BANK_POOLS,	/* oz-bank: as many OZ pools of one bank each as are needed */
	ALLOCATOR_LOADED,	/* one pool of a textbook allocator or of a user's allocator */
	ALLOCATOR_SYSTEM,	/* the malloc() of glibc or another library, with no arena */
};

/* One allocator under test, with the parameters that --policy gave it. */
struct allocator {
	char *name;			/* for JSON and CSV; includes any parameters */
	char *label;			/* the name as tables show it */
	char *file;			/* the shared object that it was loaded from, or NULL */
	char *load_error;		/* why @file did not load, or NULL */
	uint64_t globals;		/* the bytes of writable variables in a plugin's @file */
	enum allocator_kind kind;
	enum z88_backend backend;
	struct z88_mop mop;		/* the request that opens its pool */
	bool can_be_flat;		/* with Z88_FLAT, its blocks may cross banks */
	bool can_resize, can_align;	/* it has a realloc, or a memalign, of its own */
	bool frees_with_size;		/* on its original system, free must be given the size */
	uint32_t alignment;		/* all that it promises of its blocks; 0 if not known */
	uint32_t boundary;		/* no block crosses a multiple of this; 0 for none */
	uint32_t max_size;		/* the largest request that it serves; 0 for no limit */
	char *too_large;		/* with a @max_size, why larger ones cannot be run */
	const char *unavailable;	/* why it cannot run at all, or NULL */

	/* The code of a textbook or user's allocator that is loaded in this process, or NULL. */
	const struct z88_allocator *functions;

	/* The functions of a system allocator. */
	void *(*malloc)(size_t size);
	void (*free)(void *memory);
	void *(*realloc)(void *memory, size_t size);
	void *(*memalign)(size_t alignment, size_t size);
};

struct allocators {
	struct allocator *at;
	size_t count;
};

/*
 * Return the allocators in @names, a list as --policy takes it. If that is NULL, return the default
 * ones, or with @only_oz those of OZ. @all_has_system says whether "all" and the default include
 * system allocators such as glibc. Exit if a name is unknown. If an allocator's file does not load,
 * print a warning and return the allocator with load_error set.
 */
struct allocators select_allocators(const struct options *options, const char *names,
				    bool all_has_system, bool only_oz);
void allocators_free(struct allocators *allocators);
bool has_only_system(const struct allocators *allocators);

/*
 * Return why @allocator cannot run requests of up to @max_size bytes, made in batches if @batched
 * is set. Return NULL if it can.
 */
const char *allocator_skip_reason(const struct allocator *allocator, uint32_t max_size,
				  bool batched);

/*
 * Some allocators get a region of fixed size when their pool is opened. Return the index in
 * z88_mop.params of the parameter that sets this size, or -1 if @allocator's pool grows on
 * demand.
 */
int size_parameter(const struct allocator *allocator);

static inline bool is_oz(const struct allocator *allocator)
{
	return allocator->kind != ALLOCATOR_SYSTEM && allocator->mop.policy == Z88_POLICY_OZ;
}

/*
 * Return true if @allocator is a user's code that was loaded into this process. Such code may
 * crash, hang or corrupt memory, so it is run in a child process.
 */
static inline bool is_plugin(const struct allocator *allocator)
{
	return allocator->functions && !is_textbook(allocator->functions);
}

#endif
