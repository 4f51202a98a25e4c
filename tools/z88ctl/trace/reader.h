/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a trace once, into a file of ops that each policy then plays. */
#ifndef READER_H
#define READER_H

#include "base/input.h"
#include "base/progress.h"
#include "op.h"

#define MAX_LIVE_BLOCKS	(4U << 20)
#define MAX_PENDING	64

struct op_log {
	const char *format;
	FILE *ops;
	uint64_t nr_ops;
	uint32_t nr_slots;
	uint32_t max_size;
	uint64_t peak_op;	/* ops run when the peak is reached */

	uint64_t allocs;
	uint64_t skipped;
	uint64_t frees;
	uint64_t unknown_frees;
	uint64_t live_bytes;
	uint64_t peak_live_bytes;

	/* While reading */
	void *live;		/* a tsearch() tree */
	uint32_t nr_live;
	uint32_t *spare_slots;
	size_t nr_spare_slots;
};

/* What a trace calls a block: an address or an ID, within a process. */
struct block_name {
	uint64_t process;
	uint64_t id;
};

/* A call whose result is yet to come. */
struct pending {
	bool waiting;
	bool reallocates;
	struct block_name old;
	uint64_t size;
	uint64_t line;
};

struct reader {
	struct op_log *log;
	const struct input *input;
	unsigned int header_lines;		/* of .rep, or of "z88ctl record" */
	struct pending pending[MAX_PENDING];	/* mtrace uses one; valgrind one a process */
};

/* trace.c. Returns -1 after a message. Call op_log_free() either way. */
int trace_read(struct input *input, struct op_log *log);
bool skip_text(const char **text, const char *expected);
void skip_blanks(const char **text);

/* log.c. With @old it is a realloc. */
void op_log_init(struct op_log *log);
void op_log_alloc(struct op_log *log, struct block_name name, uint64_t size,
		const struct block_name *old);
void op_log_release(struct op_log *log, struct block_name name);
void op_log_disown(struct op_log *log, struct block_name name);
void op_log_end_process(struct op_log *log, uint64_t process);
void op_log_free(struct op_log *log);

/* One line of each format. They return NULL, or what is wrong with it. */
const char *read_mtrace(struct reader *reader, const char *line);
const char *read_rep(struct reader *reader, const char *line);
const char *read_valgrind(struct reader *reader, const char *line);
bool is_valgrind(const char *line);

#endif
