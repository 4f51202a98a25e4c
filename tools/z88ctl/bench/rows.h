/* SPDX-License-Identifier: GPL-2.0 */
/* bench's trials as rows, under a heading. */
#ifndef Z88_BENCH_ROWS_H
#define Z88_BENCH_ROWS_H

#include "trial.h"

struct results;

/* All but the verdict, which must have marked the trials by now. */
void fill_bench_results(struct results *results, const struct bench *bench);

#endif
