/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Make any allocator that manages one region of memory a policy of z88mem:
 *
 *	Z88_ALLOCATOR(mine, .summary = "one line", .init = mine_init,
 *		      .alloc = mine_alloc, .free = mine_free);
 *
 * The same file builds as a shared object, for z88ctl and libz88mem, and as a kernel
 * module. The allocator gets a region that no user can reach, where it may keep whatever
 * it likes, and its offsets there are handed out in the arena.
 */
#ifndef Z88MEM_ALLOCATOR_H
#define Z88MEM_ALLOCATOR_H

/* The driver includes this too, after the kernel's own definitions. */
#ifndef _LINUX_STDDEF_H
#include <stddef.h>
#endif

/**
 * struct z88_allocator - a user's allocator
 * @identifier: set by Z88_ALLOCATOR()
 * @name: optional: what the policy is called, if not @identifier; up to 15 characters
 * @summary: one line for people
 * @init: take over @size zeroed bytes, aligned to 4096; return the state, or NULL
 * @alloc: return @size bytes of the region, at least 1, or NULL
 * @free: free what @alloc returned; it is never called with anything else
 * @one_pool: nonzero if it has global state, and so serves one pool at a time. That is
 *	assumed anyway if @init returns something outside its region.
 *
 * Calls for one pool never overlap. Calls for different pools may. None may sleep.
 */
struct z88_allocator {
	const char *identifier;
	const char *name;
	const char *summary;
	void *(*init)(void *memory, size_t size);
	void *(*alloc)(void *heap, size_t size);
	void (*free)(void *heap, void *block);
	int one_pool;
};

/* Whatever loads the file looks for z88_allocator. It is weak so that several can be linked. */
#define Z88_ALLOCATOR(id, ...)								\
	Z88_EXTERN const struct z88_allocator z88_allocator_##id;			\
	Z88_EXTERN const struct z88_allocator *const z88_allocator			\
		__attribute__((__weak__, __visibility__("default")));			\
	const struct z88_allocator *const z88_allocator = &z88_allocator_##id;		\
	const struct z88_allocator z88_allocator_##id = { .identifier = #id, __VA_ARGS__ }

#ifdef __cplusplus
#define Z88_EXTERN	extern "C"
#else
#define Z88_EXTERN	extern
#endif

/* In the kernel, from the init and the exit of @owner. The first returns the policy's number. */
struct module;
int z88_allocator_register(const struct z88_allocator *allocator, struct module *owner);
void z88_allocator_unregister(const struct z88_allocator *allocator);

#endif
