/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The sources of calls. A workload is either synthetic or a trace, and each client gets its calls
 * from one as a list of ops, its "plan".
 */
#ifndef Z88_WORKLOAD_H
#define Z88_WORKLOAD_H

#include "base/number.h"
#include "trace/reader.h"

enum workload_kind {
	WORKLOAD_CHURN,		/* repeatedly free a random block and allocate another */
	WORKLOAD_BURSTS,	/* churn, mixed with bursts of small short-lived blocks */
	WORKLOAD_ASSEMBLER,	/* bursts, while a second pool takes long-lived pages */
	WORKLOAD_ADVERSARY,	/* watches where blocks go, to fragment the memory the most */
	WORKLOAD_HANDOFF,	/* threads free and replace each other's blocks */
	WORKLOAD_WAVES,		/* churn, while each client's live bytes rise and fall */
	WORKLOAD_IDLE,		/* allocate, free three blocks in four, and stop */
	WORKLOAD_TRACE,		/* a recording of a program */
};

struct workload {
	char *name;
	enum workload_kind kind;
	struct range sizes;
	uint32_t live;		/* default live bytes in 4 MiB of RAM; scaled down for less */
	const char *label;	/* the name, or its last part if it is a path */

	/* Only for a trace */
	struct trace *trace;
	char *warnings;		/* signs that it is incomplete, a line each, or NULL */
	/*
	 * If it has several processes: those that may need the largest heap, and their ancestors.
	 * They are sorted by their parent, and then by when they were forked.
	 */
	const struct process **family;
	size_t family_size;
};

struct workloads {
	struct workload *at;
	size_t count;
};

/* Add the trace at @path to @workloads. Exit if it cannot be read. */
void add_trace(struct workloads *workloads, const char *path, const struct trace_options *options);

/*
 * Add to @workloads those in @names, a list as --workload takes it. @sizes, as --sizes takes it,
 * replaces their sizes; alone, it asks for churn of those sizes. With neither, add the default
 * workloads. Exit if anything is wrong.
 */
void add_workloads(struct workloads *workloads, const char *names, const char *sizes,
		   const struct trace_options *options);
void workloads_free(struct workloads *workloads);

/* Return true if @workload makes sense only with several clients. */
static inline bool needs_clients(const struct workload *workload)
{
	return workload->kind == WORKLOAD_HANDOFF || workload->kind == WORKLOAD_WAVES;
}

/* Return true if @workload needs an arena to itself. */
static inline bool needs_solitude(const struct workload *workload)
{
	return workload->kind == WORKLOAD_ASSEMBLER || workload->kind == WORKLOAD_ADVERSARY;
}

/* The stages of one rise and fall of the workload "waves". */
#define WAVE_STAGES	16

/*
 * A part of a plan, as indexes of its ops. A client under load runs the ops from @first, and then
 * repeats those from @loop to @end until it is time for the next stage.
 */
struct stage {
	size_t first, loop, end;
};

/*
 * The @count ops that one client runs, in three phases. The first @nr_setup allocate the working
 * set. The next @nr_timed are timed, and clients under load loop over them. Any others are for a
 * client that runs alone: they keep allocating until more is live than the memory can hold.
 */
struct plan {
	struct op *ops;		/* NULL if they are read from @process of @log as they are needed */
	const struct op_log *log;
	const struct process *process;
	uint64_t count;
	uint64_t nr_setup;
	uint64_t nr_timed;
	uint64_t peak_op;	/* the number of ops that have run when the most is live */
	size_t nr_ids;
	/* Under load. Only "waves" has more than one stage, and "idle" has none. */
	struct stage stages[WAVE_STAGES];
	size_t nr_stages;
};

/* What a group of clients asks of the memory. */
struct demand {
	const struct workload *workload;
	uint32_t clients;	/* 0 for one client in a private arena */
	uint32_t live;		/* the bytes that they keep live between them */
	uint32_t ops;		/* the calls to time, for each */
	uint64_t seed;
};

/*
 * Return a plan for each client of @demand. A client that runs alone finally fills a memory of @ram
 * bytes. Free the plans with plans_free().
 */
struct plan *make_plans(const struct demand *demand, uint32_t ram);
void plans_free(struct plan *plans, const struct demand *demand);

/* Return a plan that reads the ops of @process, of the trace @log, as they are needed. */
struct plan plan_process(const struct op_log *log, const struct process *process);

/* Return @count ops of @plan from number @first on. They may be in @buffer, which must fit them. */
const struct op *plan_ops(const struct plan *plan, uint64_t first, size_t count, struct op *buffer);

/* Return the line, the requested size and the caller of op @number of @plan, which is a trace's. */
static inline struct op_source plan_source(const struct plan *plan, uint64_t number)
{
	return op_log_source(plan->log, plan->process, number);
}

/*
 * Return the bytes that are live after the first @count ops of the synthetic @plan. This includes
 * the blocks that the "assembler" workload allocates from its second pool.
 */
uint64_t live_bytes_after(const struct plan *plan, size_t count);

#endif
