/* SPDX-License-Identifier: GPL-2.0 */
/* The text that bench prints for a person: a heading, a table, notes, warnings and the answer. */
#ifndef Z88_BENCH_SUMMARY_H
#define Z88_BENCH_SUMMARY_H

#include "report/results.h"
#include "scores.h"

/*
 * Add the heading, table, notes, warnings and answer for @bench to @results. add_bench_rows()
 * must have been called first.
 */
void summarise_bench(struct results *results, const struct bench *bench,
		     const struct bench_scores *scores);

#endif
