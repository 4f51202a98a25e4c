/* SPDX-License-Identifier: GPL-2.0 */
/* What a user's allocator needs before it is measured. Each init gets a process of its own. */
#ifndef Z88_FOREIGN_H
#define Z88_FOREIGN_H

#include "runner.h"

/*
 * If @subject will not take the region that @setup gives it, lower that to the most that
 * it does take. If it crashes in refusing, and @crash is still empty, that is put there.
 */
void fit_pool_size(const struct allocator *subject, struct setup *setup, struct run_error *crash);

/* Let @play run ops on @subject, and see that it never changes a byte that is not its own. */
void inspect(const struct allocator *subject, struct setup setup,
	     void (*play)(struct runner *runner, const void *context), const void *context,
	     struct run_error *fault);

#endif
