/* SPDX-License-Identifier: GPL-2.0 */
/* Finding the smallest heap in which a trace runs on an allocator. */
#ifndef Z88_SEARCH_H
#define Z88_SEARCH_H

#include "outcome.h"

/*
 * Find the smallest heap in which the trace runs, and why it fails in one page less, and store
 * both in @outcome. @outcome->main_pass must already have been run. Results that are slow to find
 * are left out unless @options will show them.
 */
void find_min_heap(struct outcome *outcome, const struct lab_options *options);

#endif
