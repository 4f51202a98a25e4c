// SPDX-License-Identifier: GPL-2.0
/*
 * z88_load(), which loads a user's allocator from a shared object. It is a separate object
 * in libz88mem.a, so that a static program that does not call it does not need dlopen().
 */
#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

#include <z88mem/allocator.h>

#include "z88mem.h"

#define FIRST_VERSION_SIZE	offsetof(struct z88_allocator, layout)

/* Return the size of the object at @address, or 0 if no dynamic symbol starts there. */
static size_t size_of_symbol(const void *address)
{
	ElfW(Sym) const *symbol = NULL;
	Dl_info info;

	if (!dladdr1(address, &info, (void **)&symbol, RTLD_DL_SYMENT) || info.dli_saddr != address)
		return 0;
	return symbol ? symbol->st_size : 0;
}

/*
 * The member z88_allocator.layout says how long the struct is. A plugin that was built with the
 * first version of the struct has no such member, and in a 32-bit build, reading it would read past
 * the struct's end. For such a plugin, return a copy of @allocator that is padded with zeros, or
 * NULL if out of memory. For any other, return @allocator itself. Like the shared object, the copy
 * is never freed.
 */
static const struct z88_allocator *with_layout_field(const struct z88_allocator *allocator)
{
	struct z88_allocator *copy;

	if (size_of_symbol(allocator) != FIRST_VERSION_SIZE)
		return allocator;
	copy = calloc(1, sizeof(*copy));
	return copy ? memcpy(copy, allocator, FIRST_VERSION_SIZE) : NULL;
}

const struct z88_allocator *z88_load(const char *path)
{
	void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	const struct z88_allocator *const *allocator = library ? dlsym(library, "z88_allocator") :
						       NULL;

	return allocator ? with_layout_field(*allocator) : NULL;
}
