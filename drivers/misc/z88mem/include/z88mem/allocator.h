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

/* The struct's size, and a mark that the padding of its first version is unlikely to have. */
#define Z88_LAYOUT_MARK		0x5a388800U
#define Z88_ALLOCATOR_LAYOUT	(Z88_LAYOUT_MARK + (unsigned int)sizeof(struct z88_allocator))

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
 * @layout: Z88_ALLOCATOR_LAYOUT, which Z88_ALLOCATOR() sets. Without it the struct is taken
 *	to end before this field, as it did at first.
 * @realloc: optional: give a live block @size bytes, at least 1, and keep its contents. It
 *	may move it; NULL leaves it as it was.
 * @memalign: optional: as @alloc, aligned to a power of two of up to 4096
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
	/* What is added here must not change the CRCs that older modules were built with. */
#ifndef __GENKSYMS__
#ifdef __cplusplus
	unsigned int layout = Z88_ALLOCATOR_LAYOUT;
#else
	unsigned int layout;
#endif
	void *(*realloc)(void *heap, void *block, size_t size);
	void *(*memalign)(void *heap, size_t alignment, size_t size);
#endif
};

/* Whatever loads the file looks for z88_allocator. It is weak so that several can be linked. */
#define Z88_ALLOCATOR(id, ...)								\
	Z88_EXTERN const struct z88_allocator z88_allocator_##id;			\
	Z88_EXTERN const struct z88_allocator *const z88_allocator			\
		__attribute__((__weak__, __visibility__("default")));			\
	const struct z88_allocator *const z88_allocator = &z88_allocator_##id;		\
	const struct z88_allocator z88_allocator_##id = {				\
		Z88_IDENTIFY(id), __VA_ARGS__				\
	}

/* C++ wants the fields in their order, so there the layout is a default. */
#ifdef __cplusplus
#define Z88_EXTERN		extern "C"
#define Z88_IDENTIFY(id)	.identifier = #id
#else
#define Z88_EXTERN		extern
#define Z88_IDENTIFY(id)	.layout = Z88_ALLOCATOR_LAYOUT, .identifier = #id
#endif

/* Copy @from, of whichever release, to @to, with NULL for the fields that it has not got. */
static inline void z88_allocator_copy(struct z88_allocator *to, const struct z88_allocator *from)
{
	size_t size = from->layout - Z88_LAYOUT_MARK;

	if (size > 255 || size <= __builtin_offsetof(struct z88_allocator, layout))
		size = __builtin_offsetof(struct z88_allocator, layout);
	__builtin_memset((void *)to, 0, sizeof(*to));
	__builtin_memcpy((void *)to, from, size < sizeof(*to) ? size : sizeof(*to));
	to->layout = Z88_ALLOCATOR_LAYOUT;
}

/* In the kernel, from the init and the exit of @owner. The first returns the policy's number. */
struct module;
int z88_allocator_register(const struct z88_allocator *allocator, struct module *owner);
void z88_allocator_unregister(const struct z88_allocator *allocator);

#endif
