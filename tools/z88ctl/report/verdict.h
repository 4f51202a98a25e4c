/* SPDX-License-Identifier: GPL-2.0 */
/* The answer, in a sentence or two. The caller frees it; NULL if nothing ran. */
#ifndef Z88_VERDICT_H
#define Z88_VERDICT_H

#include "base/row.h"
#include "trace/op_log.h"

/* With fewer, the time is that of a pool's first steps. */
#define FEWEST_CALLS	1000

/* Only rows that ran on @backend have their times compared. */
char *replay_verdict(const struct table *rows, const char *backend, const struct op_log *log);
char *bench_verdict(const struct table *rows, const char *backend);

#endif
