/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The quantities ("figures") by which bench ranks allocators. A "comparison" is the trials of all
 * allocators on one workload with one number of clients, and only trials within it are ranked
 * against each other. Each workload is judged only by the figures that it was designed to measure.
 */
#ifndef Z88_BENCH_SCORES_H
#define Z88_BENCH_SCORES_H

#include "lab/ranking.h"
#include "trial.h"

/*
 * The quantities that bench reports, in the order of the table's columns. An allocator's row is
 * sorted by the first of them for which it has a value.
 */
enum bench_figure {
	BENCH_Z88_TIME,		/* seconds on a real Z88 */
	BENCH_TIME,		/* ns per call on this machine */
	BENCH_FILL,		/* the percentage of memory live when a request first fails */
	BENCH_ADVERSARY_FILL,	/* that percentage on the "adversary" workload */
	BENCH_RUNS,		/* how many runs of pages the second pool of "assembler" has */
	BENCH_SPEEDUP,		/* throughput, relative to the first number of clients */
	BENCH_P50,		/* the median latency under load */
	BENCH_P99,		/* the 99th percentile of that latency */
	BENCH_WORST,		/* its maximum */
	NR_BENCH_FIGURES
};

extern const struct metric *const bench_metrics[NR_BENCH_FIGURES];

struct bench_scores {
	struct candidate *candidates;			/* one for each trial */
	struct score *of[NR_BENCH_FIGURES];		/* a score for each trial */
	struct score *mean[NR_BENCH_FIGURES];		/* a mean score for each allocator */
	size_t nr_comparisons[NR_BENCH_FIGURES];	/* the number of terms in each mean */
};

/*
 * Return true if the quantity @figure is reported for @trial, which depends on its workload and
 * number of clients. For example, latencies are measured only with concurrent clients, and the
 * "adversary" workload is judged only by how full the memory gets.
 */
bool is_judged_by(const struct trial *trial, enum bench_figure figure);

/* Score and rank the trials of @bench. With @on_z88, only OZ's policies can win. */
struct bench_scores score_bench(const struct bench *bench, bool on_z88);
void bench_scores_free(const struct bench_scores *scores);

/*
 * Decide which allocators won on each workload and number of clients, for the JSON and CSV rows.
 * Set the flags least_memory, quickest and quickest_on_z88 in the winners' trials.
 */
void mark_bench_winners(const struct bench *bench);

#endif
