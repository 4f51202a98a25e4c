/* SPDX-License-Identifier: GPL-2.0 */
/* A progress bar on standard error, if that is a terminal. */
#ifndef PROGRESS_H
#define PROGRESS_H

#include "util.h"

/* Draw a bar that shows @done out of @total, and @label. If @total is 0, show only the count. */
void progress(const char *label, uint64_t done, uint64_t total);

/* Draw the bar for step number @done of @total, which is called @label. */
void progress_step(const char *label, uint64_t done, uint64_t total);

/* Redraw the bar of progress_step(), with the fraction @share of that step done. */
void progress_within(double share);

/* Erase the progress bar. */
void progress_end(void);

#endif
