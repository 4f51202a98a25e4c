/* SPDX-License-Identifier: GPL-2.0 */
/* A loaded allocator on a region of ours, with no arena; if need be, under inspection. */
#ifndef Z88_DIRECT_H
#define Z88_DIRECT_H

#include "state.h"

/* There is one region, so one such runner at a time. Returns 0 or -ENOSPC. */
int direct_open(struct runner *runner, const struct setup *setup);

/* These return 0 or an errno, and set the runner's fault. An @alignment of 1 is none. */
int inspected_alloc(struct runner *runner, uint32_t alignment, uint32_t size, union block *block);
int inspected_resize(struct runner *runner, uint32_t size, union block *block);
int inspected_release(struct runner *runner, const union block *block);

/* Check every block that is still live, and what lies around the region. */
void inspect_all(struct runner *runner);

#endif
