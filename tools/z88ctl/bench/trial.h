/* SPDX-License-Identifier: GPL-2.0 */
/* One subject on one workload, with one number of clients. */
#ifndef Z88_TRIAL_H
#define Z88_TRIAL_H

#include "play/timing.h"
#include "report/timeline.h"
#include "workload.h"

#define SLOW_RUN_NS	1000000000

/* In shared memory, as the trial_ functions are jobs for run_guarded(). */
struct trial {
	const struct subject *subject;
	const struct workload *workload;
	const struct options *options;
	const struct plan *plans;	/* one for each client */
	uint32_t clients;		/* 0 for one, alone in a private arena */
	const char *objection;
	bool may_stop, stopped;		/* a run that takes SLOW_RUN_NS */

	struct fault fault;
	struct timings timings;
	uint64_t failed;

	/* Alone */
	double fill;			/* 0 if the workload has none */
	uint32_t ram;
	uint64_t metadata;
	uint32_t neighbour_runs;
	uint32_t budget;		/* of the adversary */
	uint64_t nr_ops, nr_slots;	/* of the plan that was run */
	struct timeline *timeline;

	/* Under load */
	struct series p50, p99;
	uint64_t worst;
};

/* one_client.c */
void trial_measure(void *context);
void trial_time(void *context);
void trial_record(void *context);

/* many_clients.c */
void trial_load(void *context);

/* adversary.c */
struct attack {
	struct plan plan;
	uint64_t peak_live;
	uint64_t metadata;
	bool won;
};

struct attack attack(struct trial *trial, struct setup setup, uint32_t budget);
uint32_t least_budget(struct trial *trial, struct setup setup);

static inline struct setup setup_of(const struct trial *trial, const struct plan *plan)
{
	return (struct setup) {
		.nr_slots = plan->nr_slots,
		.batch = trial->options->batch,
		.flat = trial->workload->trace || trial->workload->sizes.high > Z88_BANK_SIZE,
	};
}

#endif
