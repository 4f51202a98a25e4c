/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a trace once, into a file of ops that each policy then plays. */
#ifndef TRACE_H
#define TRACE_H

#include "base/input.h"
#include "lab/lab.h"

#define MAX_LIVE_BLOCKS	(4U << 20)
#define MAX_PENDING	64

struct tape {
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
	struct tape *tape;
	const struct input *input;
	unsigned int header_lines;		/* of .rep, or of "z88ctl record" */
	struct pending pending[MAX_PENDING];	/* mtrace uses one; valgrind one a process */
};

/* trace.c. Returns -1 after a message. Call tape_free() either way. */
int trace_read(struct input *input, struct tape *tape);
bool skip_text(const char **text, const char *expected);
void skip_blanks(const char **text);

/* tape.c. With @old it is a realloc. */
void tape_init(struct tape *tape);
void tape_alloc(struct tape *tape, struct block_name name, uint64_t size,
		const struct block_name *old);
void tape_release(struct tape *tape, struct block_name name);
void tape_disown(struct tape *tape, struct block_name name);
void tape_end_process(struct tape *tape, uint64_t process);
void tape_free(struct tape *tape);

/* One line of each format. They return NULL, or what is wrong with it. */
const char *read_mtrace(struct reader *reader, const char *line);
const char *read_rep(struct reader *reader, const char *line);
const char *read_valgrind(struct reader *reader, const char *line);
bool is_valgrind(const char *line);

#endif
