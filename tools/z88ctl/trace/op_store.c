// SPDX-License-Identifier: GPL-2.0
/* Keeping the ops of each process of a trace in temporary files. */
#include <unistd.h>

#include "op_store.h"

/* The length of a stream's first extent, and of its buffer. */
#define BUFFERED_OPS	512ULL

#define TEMPORARY_ERROR	"cannot use a temporary file; set TMPDIR"

static FILE *temporary_file(void)
{
	char *path = xasprintf("%s/z88ctl-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	const int fd = mkstemp64(path);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "w+");

	if (!file)
		err(EXIT_FAILED, "cannot create %s; set TMPDIR", path);
	unlink(path);
	free(path);
	return file;
}

static void write_at(FILE *file, const void *from, size_t size, uint64_t offset)
{
	errno = ENOSPC;		/* for a short write, which sets none */
	if (pwrite64(fileno(file), from, size, (off64_t)offset) != (ssize_t)size)
		err(EXIT_FAILED, TEMPORARY_ERROR);
}

/*
 * Read @size bytes at @offset of the temporary @file, or exit. This uses pread(), because forked
 * children read the same file and would disturb each other's file position.
 */
static void read_at(FILE *file, void *to, size_t size, uint64_t offset)
{
	if (pread64(fileno(file), to, size, (off64_t)offset) != (ssize_t)size)
		err(EXIT_FAILED, TEMPORARY_ERROR);
}

void op_store_init(struct op_store *store)
{
	*store = (struct op_store) { temporary_file(), temporary_file() };
}

void op_store_free(struct op_store *store)
{
	fclose(store->ops);
	fclose(store->sources);
	if (store->names)
		fclose(store->names);
}

uint32_t op_store_add_name(struct op_store *store, const char *name)
{
	const uint32_t offset = store->names_size, size = strlen(name) + 1;

	if (!store->names)
		store->names = temporary_file();
	if (fwrite_unlocked(name, size, 1, store->names) != 1)
		err(EXIT_FAILED, TEMPORARY_ERROR);
	store->names_size += size;
	return offset + 1;
}

char *op_store_name(const struct op_store *store, uint32_t number)
{
	uint32_t offset = number - 1;
	char part[128], *name = NULL;
	size_t size;

	do {
		size = MIN(sizeof(part), store->names_size - offset);
		read_at(store->names, part, size, offset);
		append_text(&name, "%.*s", (int)size, part);
		offset += size;
	} while (!memchr(part, 0, size));
	return name;
}

/* Return the number of the extent that holds op number @number of a stream. */
static size_t extent_of(uint64_t number)
{
	return 63 - __builtin_clzll(number / BUFFERED_OPS + 1);
}

/* Return the number of the first op in a stream's @extent. */
static uint64_t first_in(size_t extent)
{
	return (BUFFERED_OPS << extent) - BUFFERED_OPS;
}

/* Return the index in the store's arrays of op number @number of @stream. */
static uint64_t index_of(const struct op_stream *stream, uint64_t number)
{
	const size_t extent = extent_of(number);

	return stream->extents[extent] + number - first_in(extent);
}

/* Write @stream's buffer to the files. Only the stream's last buffer may be less than full. */
static void write_buffer(struct op_store *store, struct op_stream *stream)
{
	const size_t count = stream->nr_buffered;
	const uint64_t first = stream->length - count;
	uint64_t index;

	if (extent_of(first) == stream->nr_extents) {
		*APPEND(stream->extents, stream->nr_extents) = store->length;
		store->length += count < BUFFERED_OPS ? count : BUFFERED_OPS << extent_of(first);
	}
	index = index_of(stream, first);
	write_at(store->ops, stream->ops, count * sizeof(struct op), index * sizeof(struct op));
	write_at(store->sources, stream->sources, count * sizeof(struct op_source),
		 index * sizeof(struct op_source));
	stream->nr_buffered = 0;
}

void op_stream_append(struct op_store *store, struct op_stream *stream, struct op op,
		      struct op_source source)
{
	/* The buffer starts small, as a trace may have many processes that make a few calls. */
	if (stream->length < BUFFERED_OPS) {
		stream->ops = grow_array(stream->ops, stream->length, sizeof(op));
		stream->sources = grow_array(stream->sources, stream->length, sizeof(source));
	}
	stream->ops[stream->nr_buffered] = op;
	stream->sources[stream->nr_buffered] = source;
	stream->length++;
	if (++stream->nr_buffered == BUFFERED_OPS)
		write_buffer(store, stream);
}

void op_stream_close(struct op_store *store, struct op_stream *stream)
{
	if (stream->nr_buffered)
		write_buffer(store, stream);
	if (store->names && fflush(store->names))
		err(EXIT_FAILED, TEMPORARY_ERROR);
	free(stream->ops);
	free(stream->sources);
	stream->ops = NULL;
	stream->sources = NULL;
}

void op_stream_read(const struct op_store *store, const struct op_stream *stream, uint64_t first,
		    struct op *ops, size_t count)
{
	while (count) {
		const size_t part = MIN(count, first_in(extent_of(first) + 1) - first);

		read_at(store->ops, ops, part * sizeof(*ops),
			index_of(stream, first) * sizeof(*ops));
		first += part;
		ops += part;
		count -= part;
	}
}

struct op_source op_stream_source(const struct op_store *store, const struct op_stream *stream,
				  uint64_t number)
{
	struct op_source source;

	read_at(store->sources, &source, sizeof(source), index_of(stream, number) * sizeof(source));
	return source;
}
