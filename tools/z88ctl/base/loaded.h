/* SPDX-License-Identifier: GPL-2.0 */
/* Users' allocators and the textbook ones, as policies of the embedded backend. */
#ifndef Z88_LOADED_H
#define Z88_LOADED_H

#include <z88mem/allocator.h>

#include "util.h"

const char *loaded_name(const struct z88_allocator *allocator);

/*
 * Load the allocator in the shared object at @path. Return its policy number, or -1 with a
 * message in *@problem, which the caller frees.
 */
int plugin_load(const char *path, char **problem);

/* Register the textbook allocators, except any whose name a user's allocator has taken. */
void load_textbook_allocators(void);

/*
 * Return the functions of the plugin or textbook allocator that is registered as policy number
 * @policy of the embedded backend. Return NULL if that is a built-in policy.
 */
const struct z88_allocator *loaded_functions(uint32_t policy);

/*
 * Return the path of the plugin that is registered as policy number @policy of the embedded
 * backend, or NULL if that policy is not a plugin.
 */
const char *plugin_file(uint32_t policy);
/* Return the bytes of writable global and thread-local variables in the plugin at @path. */
uint64_t plugin_globals(const char *path);

bool is_textbook(const struct z88_allocator *allocator);

#endif
