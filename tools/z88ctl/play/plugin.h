/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Checks on a user's allocator before it is measured. Each call of a plugin's init() is made in a
 * fresh child process.
 */
#ifndef Z88_PLUGIN_H
#define Z88_PLUGIN_H

#include "runner.h"

/*
 * If the user's @allocator refuses a region of @setup->pool_size bytes, lower that to the largest
 * size that it is found to accept. If it crashes on a size that is tried, record the crash in
 * @crash, unless that already holds one. Do nothing for z88mem's own allocators.
 */
void fit_pool_size(const struct allocator *allocator, struct setup *setup,
		   struct run_error *crash);

/*
 * Check a user's @allocator for memory corruption, in a run of its own in a child process. Every
 * block is filled with a known pattern, which must still be there when the block is freed. Set
 * @error if the allocator writes to a live block or outside its region, or fails in any other way.
 *
 * The caller supplies the ops: @play(runner, @context) must run them on the runner that it is
 * given. Do nothing if @allocator is not a plugin, or if @error is already set.
 */
void inspect(const struct allocator *allocator, struct setup setup,
	     void (*play)(struct runner *runner, const void *context), const void *context,
	     struct run_error *error);

#endif
