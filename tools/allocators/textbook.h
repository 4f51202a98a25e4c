/* SPDX-License-Identifier: GPL-2.0 */
/* A table of all the textbook allocators, for programs that have them built in. */
#ifndef TEXTBOOK_H
#define TEXTBOOK_H

#include <z88mem/allocator.h>

extern const struct z88_allocator z88_allocator_first_fit, z88_allocator_next_fit,
	z88_allocator_best_fit, z88_allocator_worst_fit, z88_allocator_buddy, z88_allocator_tlsf;

#define NR_TEXTBOOK_ALLOCATORS	6

static const struct z88_allocator *const textbook_allocators[NR_TEXTBOOK_ALLOCATORS] = {
	&z88_allocator_first_fit, &z88_allocator_next_fit, &z88_allocator_best_fit,
	&z88_allocator_worst_fit, &z88_allocator_buddy, &z88_allocator_tlsf,
};

#endif
