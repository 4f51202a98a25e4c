// SPDX-License-Identifier: GPL-2.0
/*
 * z88_load(), which loads a user's allocator from a shared object. It is a separate object
 * in libz88mem.a, so that a static program that does not call it does not need dlopen().
 */
#include <dlfcn.h>

#include "z88mem.h"

const struct z88_allocator *z88_load(const char *path)
{
	void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	const struct z88_allocator *const *allocator = library ? dlsym(library, "z88_allocator") :
						       NULL;

	return allocator ? *allocator : NULL;
}
