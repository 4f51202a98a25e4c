/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The interface for a user's own allocator. Any allocator that manages one region of memory
 * becomes a policy of z88mem with:
 *
 *	Z88_ALLOCATOR(mine, .summary = "one line", .init = mine_init,
 *		      .alloc = mine_alloc, .free = mine_free);
 *
 * The same file builds as a shared object, for z88ctl and libz88mem, and as a kernel
 * module.
 *
 * For each pool the allocator gets a region outside the arena. No user can reach that
 * region, so the allocator may keep whatever it likes there. When it returns a block at
 * some offset in the region, the user gets the block at the same offset in the pool's part
 * of the arena.
 */
#ifndef Z88MEM_ALLOCATOR_H
#define Z88MEM_ALLOCATOR_H

/* Kernel code has size_t from the kernel's own headers, and must not include the compiler's. */
#ifndef _LINUX_STDDEF_H
#include <stddef.h>
#endif

/*
 * The value of z88_allocator.layout: a magic number plus the struct's size. z88mem refuses an
 * allocator that has any other, since it was built for another version of the struct.
 */
#define Z88_ALLOCATOR_LAYOUT	(0x5a388800U + (unsigned int)sizeof(struct z88_allocator))

/**
 * struct z88_allocator - a user's allocator
 * @identifier: the first argument of Z88_ALLOCATOR(), as a string; that macro sets it
 * @name: optional: the policy's name, of up to 15 characters, if it is not to be
 *	@identifier
 * @summary: a one-line description, for listings of the policies
 * @init: set up a heap in the @size bytes at @memory, which are zeroed and aligned to 4096.
 *	Return the pointer that the other functions are to get as @heap, or NULL on failure.
 * @alloc: return a block of @size bytes in the region, or NULL if there is no room. @size
 *	is at least 1.
 * @free: free @block. It is always a live block that this allocator returned.
 * @one_pool: nonzero if the allocator has global state, and so can serve only one pool at a
 *	time. That is assumed anyway if @init returns a pointer outside its region.
 * @layout: must be Z88_ALLOCATOR_LAYOUT; Z88_ALLOCATOR() sets it
 * @realloc: optional: resize the live @block to @size bytes, at least 1, and keep its
 *	contents. Return the block, which may have moved, or NULL with the block left as it
 *	was.
 * @memalign: optional: like @alloc, but align the block to @alignment, a power of two of up
 *	to 4096
 *
 * Calls for one pool never overlap, but calls for different pools may. No function may
 * sleep.
 */
struct z88_allocator {
	const char *identifier;
	const char *name;
	const char *summary;
	void *(*init)(void *memory, size_t size);
	void *(*alloc)(void *heap, size_t size);
	void (*free)(void *heap, void *block);
	int one_pool;
#ifdef __cplusplus
	/* private: kernel-doc cannot parse a default initialiser. */
	unsigned int layout = Z88_ALLOCATOR_LAYOUT;
	/* public: */
#else
	unsigned int layout;
#endif
	void *(*realloc)(void *heap, void *block, size_t size);
	void *(*memalign)(void *heap, size_t alignment, size_t size);
};

/*
 * Define the allocator @id, with the remaining arguments as initialisers of its struct
 * z88_allocator. This also defines the symbol z88_allocator, which whatever loads the file
 * looks for. That symbol is weak so that several allocators can be linked into one program.
 */
#define Z88_ALLOCATOR(id, ...)								\
	Z88_EXTERN const struct z88_allocator z88_allocator_##id;			\
	Z88_EXTERN const struct z88_allocator *const z88_allocator			\
		__attribute__((__weak__, __visibility__("default")));			\
	const struct z88_allocator *const z88_allocator = &z88_allocator_##id;		\
	const struct z88_allocator z88_allocator_##id = {				\
		Z88_IDENTIFY(id), __VA_ARGS__						\
	}

/*
 * C++ requires designated initialisers in the order of the fields, so the macro cannot set
 * .layout ahead of the user's fields. There .layout has a default initialiser instead.
 */
#ifdef __cplusplus
#define Z88_EXTERN		extern "C"
#define Z88_IDENTIFY(id)	.identifier = #id
#else
#define Z88_EXTERN		extern
#define Z88_IDENTIFY(id)	.layout = Z88_ALLOCATOR_LAYOUT, .identifier = #id
#endif

/*
 * Kernel only: the module @owner calls these from its init and exit functions.
 * z88_allocator_register() returns the number of the new policy, or a negative errno.
 */
struct module;
int z88_allocator_register(const struct z88_allocator *allocator, struct module *owner);
void z88_allocator_unregister(const struct z88_allocator *allocator);

#endif
