/* SPDX-License-Identifier: GPL-2.0 */
/* What replay and bench share: both turn their input into ops and run them on subjects. */
#ifndef LAB_H
#define LAB_H

#include "base/progress.h"
#include "commands.h"
#include "trace/op.h"
#include "view/stats.h"

enum subject_kind { SUBJECT_POOL, SUBJECT_BANK_POOLS, SUBJECT_PEER };

/* A way to allocate. */
struct subject {
	const char *name;
	enum subject_kind kind;
	uint32_t max_size;
	uint8_t policy;
	uint32_t flags;
	const char *library;	/* of a peer that is not in libc */
	const char *malloc_symbol, *free_symbol;
};

#define MAX_SUBJECTS	16

union block {
	struct {
		struct z88_ptr ptr;
		uint32_t pool;	/* 0 if the slot is empty */
	};
	void *memory;
};

/* A subject at work. */
struct runner {
	const struct subject *subject;
	struct z88 *z;		/* NULL for a peer */
	union block *blocks;
	size_t nr_slots;

	uint64_t done;		/* ops run */
	uint64_t failed;
	uint64_t first_failure;	/* the op's number, if @failed */
	uint64_t ns;		/* spent in runner_play() */

	uint32_t pool;
	void *(*malloc)(size_t size);
	void (*free)(void *memory);
	struct bank_pools *bank_pools;
	struct batcher *batcher;
};

/* subject.c */
size_t select_names(const char *list, const char *what, const char *const *names, size_t count,
		    size_t *chosen);
size_t select_subjects(const char *list, bool with_peers, const struct subject **chosen);
const char *subject_objection(const struct subject *subject, uint32_t max_size, bool batched);
bool load_peer(const struct subject *subject, struct runner *runner);

/* runner.c */
void runner_open(struct runner *runner, const struct subject *subject,
		 const struct options *options, const struct z88_machine *machine, size_t nr_slots);
void runner_run(struct runner *runner, const struct op *ops, size_t count);
struct z88_stats runner_stats(const struct runner *runner);
void runner_close(struct runner *runner);

/* Running out is a result. Anything else means that the figures would be wrong. */
static inline void runner_fail(struct runner *runner, uint64_t number, int error)
{
	if (error != -ENOSPC)
		must(error, runner->subject->name);
	if (!runner->failed++)
		runner->first_failure = number;
}

/* 254 bytes would get only 253 from OZ. */
static inline uint32_t size_for(const struct subject *subject, uint32_t size)
{
	return size + (size == 254 && subject->policy == Z88_POLICY_OZ);
}

/* bank_pools.c */
struct bank_pools *bank_pools_new(void);
void bank_pools_free(struct bank_pools *pools);
int bank_pools_alloc(struct runner *runner, uint32_t size, union block *block);
void bank_pools_release(struct runner *runner, const union block *block);

/* batcher.c */
struct batcher *batcher_new(size_t length, size_t nr_slots);
void batcher_free(struct batcher *batcher);
void batcher_run(struct runner *runner, const struct op *ops, size_t count);

/* timeline.c: snapshots through a run, for the report */
struct timeline {
	struct table frames;
	uint64_t length;	/* ops in the run */
	uint32_t *sizes;	/* by slot */
};

void runner_play(struct runner *runner, const struct op *ops, size_t count, struct timeline *timeline);
struct timeline *timeline_new(uint64_t length, size_t nr_slots);
void timeline_finish(struct timeline *timeline, const struct runner *runner, struct row *row);

/* output.c */
extern const char report_html[];
void print_results(const struct options *options, const struct table *results,
		   const struct column *columns, const char *heading);
void write_report(const char *path, const char *heading, const struct table *results,
		  const struct column *columns, const struct table *timelines);

#endif
