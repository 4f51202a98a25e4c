/* SPDX-License-Identifier: GPL-2.0 */
/* A progress bar on standard error, if that is a terminal. */
#ifndef PROGRESS_H
#define PROGRESS_H

#include "util.h"

void progress(const char *label, uint64_t done, uint64_t total);
void progress_end(void);

#endif
