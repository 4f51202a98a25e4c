/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The temporary files that hold a trace's ops, so that a long trace takes no more memory than a
 * short one.
 *
 * The calls of several processes are interleaved in a trace, but each process is replayed alone.
 * So each has a "stream" of its own, which is a few extents of the files. Every extent is twice
 * as long as the one before it, which keeps their list short.
 */
#ifndef Z88_OP_STORE_H
#define Z88_OP_STORE_H

#include "base/util.h"
#include "op.h"

/* What the trace said about the call that became an op. Messages use it to point to that call. */
struct op_source {
	uint64_t size;		/* as requested; the op's own size is at least 1 and is capped */
	uint32_t line;
	uint32_t caller;	/* from op_store_add_name(); 0 for none */
};

struct op_store {
	FILE *ops;		/* an array of struct op */
	FILE *sources;		/* the struct op_source of each, at the same index */
	uint64_t length;	/* of both arrays, with the unused ends of extents */
	FILE *names;		/* strings that end in NUL; NULL until there is one */
	uint32_t names_size;
};

struct op_stream {
	uint64_t length;	/* the ops that have been appended */
	uint64_t *extents;	/* where each starts in the store's arrays */
	size_t nr_extents;
	struct op *ops;		/* the last @nr_buffered ops, which are not yet in the files */
	struct op_source *sources;
	size_t nr_buffered;
};

/* Every function here exits with a message if a temporary file cannot be used. */
void op_store_init(struct op_store *store);
void op_store_free(struct op_store *store);

/* Save the string @name, and return a number for op_store_name(), which is never 0. */
uint32_t op_store_add_name(struct op_store *store, const char *name);

/* Return a copy of the string that was saved as @number. The caller frees it. */
char *op_store_name(const struct op_store *store, uint32_t number);

void op_stream_append(struct op_store *store, struct op_stream *stream, struct op op,
		      struct op_source source);

/* Write out the rest of @stream, which can then be read, but no longer appended to. */
void op_stream_close(struct op_store *store, struct op_stream *stream);

/* Copy @count ops of @stream into @ops, starting with number @first. */
void op_stream_read(const struct op_store *store, const struct op_stream *stream, uint64_t first,
		    struct op *ops, size_t count);
struct op_source op_stream_source(const struct op_store *store, const struct op_stream *stream,
				  uint64_t number);

#endif
