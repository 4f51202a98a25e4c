/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The laboratory behind replay and bench. Their options become runs, which are measured, ranked,
 * and shown as text, JSON, CSV or HTML.
 *
 * A "comparison" is the runs of all the allocators on one workload with one number of clients. Only
 * runs within one are ranked against each other.
 */
#ifndef Z88_LAB_H
#define Z88_LAB_H

#include "base/options.h"
#include "measure/run.h"
#include "report/report.h"

struct lab {
	struct method method;
	struct memory memory;
	struct allocators allocators;
	struct workloads workloads;

	/* Ordered by workload, then by number of clients, and then by allocator */
	struct run *runs;
	size_t nr_comparisons;
	bool is_under_load;	/* the options ask for load, or a workload has several clients */
};

static inline size_t count_runs(const struct lab *lab)
{
	return lab->nr_comparisons * lab->allocators.count;
}

/* Return the first of the runs, one for each allocator, in comparison number @number. */
static inline struct run *comparison(const struct lab *lab, size_t number)
{
	return lab->runs + number * lab->allocators.count;
}

/* Return the number of clients in comparison @number, or 0 if it is not under load. */
static inline uint32_t clients_in(const struct lab *lab, size_t number)
{
	return comparison(lab, number)->demand.clients;
}

#define for_each_run(run, lab) \
	for ((run) = (lab)->runs; (run) < (lab)->runs + count_runs(lab); (run)++)

#define INTERRUPTED	"Interrupted: the last run was cut short, and any after it are left out."

/* Return true if @workload is a device's log whose own allocator used more than @heap, if not 0. */
static inline bool outgrew_heap(const struct workload *workload, uint32_t heap)
{
	return heap && trace_span(workload->trace) > heap;
}

/* Add the tables of @lab to @report. */
void add_tables(struct report *report, const struct lab *lab);

/* Add the heading, notes, details, errors and warnings of @lab to @report. */
void add_notes(struct report *report, const struct lab *lab);

/* Add to @report the closing lines, which say what fits and who is best. */
void add_answer(struct report *report, const struct lab *lab);

#endif
