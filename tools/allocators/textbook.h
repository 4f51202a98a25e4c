/* SPDX-License-Identifier: GPL-2.0 */
/* A table of all the textbook allocators, for programs that have them built in. */
#ifndef TEXTBOOK_H
#define TEXTBOOK_H

#include <z88mem/allocator.h>

extern const struct z88_allocator z88_allocator_first_fit, z88_allocator_next_fit,
	z88_allocator_best_fit, z88_allocator_worst_fit, z88_allocator_buddy, z88_allocator_tlsf;

#define NR_TEXTBOOK_ALLOCATORS	6

/*
 * The alignment of the allocators that are built with -DALIGNMENT=textbook_alignment. It lets one
 * z88ctl stand for both 32-bit and 64-bit platforms. Change it only while they have no heap.
 */
extern size_t textbook_alignment;
__attribute__((__weak__)) size_t textbook_alignment = 2 * __SIZEOF_POINTER__;

static const struct z88_allocator *const textbook_allocators[NR_TEXTBOOK_ALLOCATORS] = {
	&z88_allocator_first_fit, &z88_allocator_next_fit, &z88_allocator_best_fit,
	&z88_allocator_worst_fit, &z88_allocator_buddy, &z88_allocator_tlsf,
};

#endif
