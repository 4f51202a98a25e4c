/* SPDX-License-Identifier: GPL-2.0 */
/* Users' allocators and the textbook ones, as policies of the embedded backend. */
#ifndef Z88_ALLOCATORS_H
#define Z88_ALLOCATORS_H

#include <z88mem/allocator.h>

#include "util.h"

const char *loaded_name(const struct z88_allocator *allocator);
int allocator_load(const char *path);
void load_textbook_allocators(void);

/* The code behind a policy of the embedded backend, or NULL if it is built in. */
const struct z88_allocator *loaded_functions(uint32_t policy);
bool is_textbook(const struct z88_allocator *allocator);

#endif
