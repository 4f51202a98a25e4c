/* SPDX-License-Identifier: GPL-2.0 */
/* One allocator call, as traces and workloads both yield it. */
#ifndef OP_H
#define OP_H

#include <stdint.h>

/* Allocate @size bytes and keep them in @slot; with size 0, free what is there. */
struct op {
	uint32_t slot;
	uint32_t size;
};

#endif
