// SPDX-License-Identifier: GPL-2.0
/* Reading and writing compressed files as stdio streams, with libarchive's raw format. */
#include <archive.h>
#include <archive_entry.h>
#include <endian.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "compress.h"

/*
 * A compressed file says how much memory it takes to decompress. Allow up to 256 MiB, which is
 * enough for xz -9 and zstd --long=28.
 */
#define MEMORY_LIMIT_LOG2	28

#define DAMAGED		"the compressed data is cut short or damaged"
#define NEEDS_MEMORY	"its compression window needs over 256 MiB; decompress the file first"

/*
 * A recorded program waits while its trace is compressed, so the levels favour speed. bzip2's
 * level is only its block size, which has little effect on speed.
 */
static const struct codec {
	const char *suffix, *magic, *level;
	int (*decompress)(struct archive *archive);
	int (*compress)(struct archive *archive);
} codecs[] = {
	{ ".gz", "\x1f\x8b", "3", archive_read_support_filter_gzip, archive_write_add_filter_gzip },
	{ ".xz", "\3757zX", "1", archive_read_support_filter_xz, archive_write_add_filter_xz },
	{ ".bz2", "BZh", "9", archive_read_support_filter_bzip2, archive_write_add_filter_bzip2 },
	{ ".zst", "(\xb5/\xfd", "3", archive_read_support_filter_zstd,
	  archive_write_add_filter_zstd },
	/* pzstd starts a file with a "skippable frame" (RFC 8878). */
	{ ".zstd", "P*M\x18", "3", archive_read_support_filter_zstd,
	  archive_write_add_filter_zstd },
	{}
};

struct decompressor {
	struct archive *archive;
	FILE *file;
	const char **problem;
	bool is_empty;
	int64_t length;		/* the bytes that have been read from @file */
	int64_t unpadded_length;	/* the same, without any zeros at their end */
	char buffer[65536];
};

/*
 * libarchive has no options for the four things below, so the linker's --wrap puts these functions
 * between it and the codecs' libraries.
 */
typeof(lzma_stream_decoder) __wrap_lzma_stream_decoder, __real_lzma_stream_decoder;
typeof(ZSTD_decompressStream) __wrap_ZSTD_decompressStream, __real_ZSTD_decompressStream;
typeof(ZSTD_initDStream) __wrap_ZSTD_initDStream, __real_ZSTD_initDStream;
typeof(inflate) __wrap_inflate, __real_inflate;

/* Apply our limit on memory to xz, for which libarchive sets none. */
lzma_ret __wrap_lzma_stream_decoder(lzma_stream *stream, uint64_t limit, uint32_t flags)
{
	return __real_lzma_stream_decoder(stream, 1 << MEMORY_LIMIT_LOG2, flags);
}

static bool between_zstd_frames;

/* Apply our limit on memory to zstd, whose own is lower. This is called before each frame. */
size_t __wrap_ZSTD_initDStream(ZSTD_DStream *stream)
{
	const size_t result = __real_ZSTD_initDStream(stream);

	between_zstd_frames = true;
	ZSTD_DCtx_setParameter(stream, ZSTD_d_windowLogMax, MEMORY_LIMIT_LOG2);
	return result;
}

/* Skip the zeros with which a block device or tar pads a file. No frame starts with one. */
size_t __wrap_ZSTD_decompressStream(ZSTD_DStream *stream, ZSTD_outBuffer *out, ZSTD_inBuffer *in)
{
	while (between_zstd_frames && in->pos < in->size && !((const char *)in->src)[in->pos])
		in->pos++;
	if (between_zstd_frames && in->pos == in->size)
		return 0;
	between_zstd_frames = false;
	return __real_ZSTD_decompressStream(stream, out, in);
}

/* Check the CRC that follows the data of a gzip file, which libarchive ignores. */
int __wrap_inflate(z_stream *stream, int flush)
{
	static uint32_t crc;
	const uint8_t *out = stream->next_out;
	const uint32_t crc_before = stream->total_out ? crc : 0;
	const int result = __real_inflate(stream, flush);

	crc = crc32(crc_before, out, stream->next_out - out);
	if (result == Z_STREAM_END &&
	    memcmp(stream->next_in, &(uint32_t) { htole32(crc) }, MIN(stream->avail_in, 4)) != 0)
		return Z_DATA_ERROR;
	return result;
}

bool is_compressed(const char *start, size_t length)
{
	const struct codec *codec;

	for (codec = codecs; codec->suffix; codec++)
		if (length >= strlen(codec->magic) &&
		    !memcmp(start, codec->magic, strlen(codec->magic)))
			return true;
	return false;
}

/* libarchive's callback for more compressed data. Return its length, 0 at the end, or -1. */
static la_ssize_t read_compressed(struct archive *archive, void *context, const void **data)
{
	struct decompressor *d = context;
	const size_t count = fread(d->buffer, 1, sizeof(d->buffer), d->file);
	size_t end = count;

	while (end && !d->buffer[end - 1])
		end--;
	if (end)
		d->unpadded_length = d->length + (int64_t)end;
	d->length += (int64_t)count;
	*data = d->buffer;
	return ferror(d->file) ? -1 : (la_ssize_t)count;
}

static void note_problem(const struct decompressor *d)
{
	*d->problem = strstr(archive_error_string(d->archive) ?: "", "memory") ? NEEDS_MEMORY :
										 DAMAGED;
}

/* Return true if libarchive has stopped before the end of the file, apart from any padding. */
static bool has_data_left(struct decompressor *d)
{
	const int64_t used = archive_filter_bytes(d->archive, -1);
	const void *data;

	while (d->unpadded_length <= used && read_compressed(d->archive, d, &data) > 0)
		;
	return d->unpadded_length > used;
}

static ssize_t read_decompressed(void *cookie, char *to, size_t size)
{
	struct decompressor *d = cookie;
	ssize_t count;

	if (*d->problem || d->is_empty)
		return 0;
	count = archive_read_data(d->archive, to, size);
	if (count < 0 || (!count && has_data_left(d)))
		note_problem(d);
	return MAX(count, 0);
}

static int close_decompressor(void *cookie)
{
	struct decompressor *d = cookie;

	archive_read_free(d->archive);
	free(d);
	return 0;
}

FILE *open_decompressor(FILE *file, const char **problem)
{
	struct decompressor *d = xcalloc(1, sizeof(*d));
	struct archive_entry *entry;
	const struct codec *codec;
	int status;

	*d = (struct decompressor) { checked(archive_read_new()), file, problem };
	for (codec = codecs; codec->suffix; codec++)
		codec->decompress(d->archive);
	archive_read_support_format_raw(d->archive);
	archive_read_support_format_empty(d->archive);
	status = archive_read_open(d->archive, d, NULL, read_compressed, NULL) ?:
		 archive_read_next_header(d->archive, &entry);
	d->is_empty = status == ARCHIVE_EOF;
	if (status < 0)
		note_problem(d);
	return checked(fopencookie(d, "r", (cookie_io_functions_t) {
		.read = read_decompressed, .close = close_decompressor
	}));
}

static ssize_t write_uncompressed(void *archive, const char *from, size_t size)
{
	return archive_write_data(archive, from, size) < 0 ? 0 : (ssize_t)size;
}

static int close_compressor(void *archive)
{
	const int error = archive_write_close(archive);

	archive_write_free(archive);
	return error ? EOF : 0;
}

FILE *open_compressor(FILE *file, const char *path)
{
	struct archive *archive = checked(archive_write_new());
	struct archive_entry *entry = checked(archive_entry_new());
	const struct codec *codec = codecs;

	while (codec->suffix && strcasecmp(strrchr(path, '.') ?: "", codec->suffix) != 0)
		codec++;
	if (codec->suffix) {
		codec->compress(archive);
		archive_write_set_filter_option(archive, NULL, "compression-level", codec->level);
	}
	archive_write_set_format_raw(archive);
	archive_write_set_bytes_per_block(archive, 0);
	archive_entry_set_filetype(entry, AE_IFREG);
	if (archive_write_open_FILE(archive, file) || archive_write_header(archive, entry))
		errx(EXIT_FAILED, "cannot write %s: %s", path, archive_error_string(archive));
	archive_entry_free(entry);
	return checked(fopencookie(archive, "w", (cookie_io_functions_t) {
		.write = write_uncompressed, .close = close_compressor
	}));
}
