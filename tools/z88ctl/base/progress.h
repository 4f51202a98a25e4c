/* SPDX-License-Identifier: GPL-2.0 */
/* A progress bar on standard error, if that is a terminal. */
#ifndef PROGRESS_H
#define PROGRESS_H

#include "util.h"

/* Draw a bar that shows @done out of @total, and @label. If @total is 0, show only the count. */
void progress(const char *label, uint64_t done, uint64_t total);

/* Erase the progress bar. */
void progress_end(void);

#endif
