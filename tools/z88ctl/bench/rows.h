/* SPDX-License-Identifier: GPL-2.0 */
/* The trials of a bench as rows of JSON or CSV. */
#ifndef Z88_BENCH_ROWS_H
#define Z88_BENCH_ROWS_H

#include "report/results.h"
#include "trial.h"

/*
 * Add a row for each trial of @bench to @results, and record any errors that they had. Also add
 * the data for the HTML report's charts, and free the trials' timelines.
 */
void add_bench_rows(struct results *results, const struct bench *bench);

#endif
