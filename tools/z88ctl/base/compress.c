// SPDX-License-Identifier: GPL-2.0
/* Reading and writing compressed files as stdio streams, with zlib, liblzma, libzstd and libbz2. */
#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "compress.h"

#define BUFFER_SIZE	65536
#define GZIP_WINDOW	(MAX_WBITS + 16)

/*
 * A recorded program waits while its trace is compressed, so these levels favour speed. bzip2's
 * level is only its block size, which has little effect on speed.
 */
#define GZIP_LEVEL	3
#define XZ_LEVEL	1
#define BZIP2_LEVEL	9

/*
 * A compressed file says how much memory it takes to decompress. Allow up to 256 MiB, which is
 * enough for xz -9 and zstd --long=28.
 */
#define MEMORY_LIMIT_LOG2	28

#define DAMAGED		"the compressed data is cut short or damaged"
#define NEEDS_MEMORY	"its compression window needs over 256 MiB; decompress the file first"

/* The result of one call to a compression library. */
enum outcome { WINDOW_TOO_LARGE = -2, FAILED, IN_PROGRESS, FINISHED };

struct bytes {
	uint8_t *at;
	size_t length;
};

/*
 * The state behind a compressed stdio stream. A file may have several "members", each compressed
 * on its own, as when compressed files are joined with cat.
 */
struct stream {
	const struct codec *codec;
	FILE *file;
	bool writing;
	bool active;			/* a member has begun, and has not ended yet */
	const char **problem;		/* where to say why reading stopped early */
	struct bytes in, out;		/* the input that is left, and the room left for output */
	union {
		z_stream gzip;
		lzma_stream xz;
		bz_stream bzip2;
		ZSTD_CCtx *zstd_writer;
		ZSTD_DCtx *zstd_reader;
	};
	uint8_t buffer[BUFFER_SIZE];	/* compressed data, to or from @file */
};

/*
 * One compression format, known by a file's @suffix when writing and by its first bytes, @magic,
 * when reading. @begin and @end set up and free the library's state. @step converts some of
 * stream.in into stream.out, and is told with @last that no more input will follow.
 */
struct codec {
	const char *suffix;
	const char *magic;
	bool (*begin)(struct stream *s);
	enum outcome (*step)(struct stream *s, bool last);
	void (*end)(struct stream *s);
};

/* Move the start of @bytes forward, so that only its last @left bytes remain. */
static void advance(struct bytes *bytes, size_t left)
{
	bytes->at += bytes->length - left;
	bytes->length = left;
}

/*
 * Evaluate the library function @call on the buffers of the stream @s, and advance those by what it
 * read and wrote. @state is the library's own stream struct. One macro serves for zlib, liblzma and
 * libbz2, because their structs use the same names for the buffers.
 */
#define WITH_BUFFERS(s, state, call) ({			\
	int _result;					\
							\
	(state).next_in = (void *)(s)->in.at;		\
	(state).avail_in = (s)->in.length;		\
	(state).next_out = (void *)(s)->out.at;		\
	(state).avail_out = (s)->out.length;		\
	_result = (call);				\
	advance(&(s)->in, (state).avail_in);		\
	advance(&(s)->out, (state).avail_out);		\
	_result;					\
})

static bool gzip_begin(struct stream *s)
{
	s->gzip = (z_stream) {};
	if (!s->writing)
		return inflateInit2(&s->gzip, GZIP_WINDOW) == Z_OK;
	return deflateInit2(&s->gzip, GZIP_LEVEL, Z_DEFLATED, GZIP_WINDOW, MAX_MEM_LEVEL,
			    Z_DEFAULT_STRATEGY) == Z_OK;
}

static enum outcome gzip_step(struct stream *s, bool last)
{
	int result;

	if (s->writing)
		result = WITH_BUFFERS(s, s->gzip, deflate(&s->gzip, last ? Z_FINISH : Z_NO_FLUSH));
	else
		result = WITH_BUFFERS(s, s->gzip, inflate(&s->gzip, Z_NO_FLUSH));
	if (result == Z_STREAM_END)
		return FINISHED;
	return result == Z_OK || result == Z_BUF_ERROR ? IN_PROGRESS : FAILED;
}

static void gzip_end(struct stream *s)
{
	if (s->writing)
		deflateEnd(&s->gzip);
	else
		inflateEnd(&s->gzip);
}

/*
 * Set up liblzma for @s, and return true on success. With LZMA_CONCATENATED it reads on through
 * joined xz files and the padding between them, until it is told that the input has ended.
 */
static bool xz_begin(struct stream *s)
{
	s->xz = (lzma_stream)LZMA_STREAM_INIT;
	return (s->writing ? lzma_easy_encoder(&s->xz, XZ_LEVEL, LZMA_CHECK_CRC64) :
			     lzma_stream_decoder(&s->xz, 1 << MEMORY_LIMIT_LOG2,
						 LZMA_CONCATENATED)) == LZMA_OK;
}

static enum outcome xz_step(struct stream *s, bool last)
{
	const int result = WITH_BUFFERS(s, s->xz, lzma_code(&s->xz, last ? LZMA_FINISH : LZMA_RUN));

	if (result == LZMA_MEMLIMIT_ERROR)
		return WINDOW_TOO_LARGE;
	return result == LZMA_STREAM_END ? FINISHED : result == LZMA_OK ? IN_PROGRESS : FAILED;
}

static void xz_end(struct stream *s)
{
	lzma_end(&s->xz);
}

static bool bzip2_begin(struct stream *s)
{
	s->bzip2 = (bz_stream) {};
	return (s->writing ? BZ2_bzCompressInit(&s->bzip2, BZIP2_LEVEL, 0, 0) :
			     BZ2_bzDecompressInit(&s->bzip2, 0, 0)) == BZ_OK;
}

static enum outcome bzip2_step(struct stream *s, bool last)
{
	const int result = WITH_BUFFERS(s, s->bzip2, !s->writing ? BZ2_bzDecompress(&s->bzip2) :
					BZ2_bzCompress(&s->bzip2, last ? BZ_FINISH : BZ_RUN));

	return result == BZ_STREAM_END ? FINISHED : result < 0 ? FAILED : IN_PROGRESS;
}

static void bzip2_end(struct stream *s)
{
	if (s->writing)
		BZ2_bzCompressEnd(&s->bzip2);
	else
		BZ2_bzDecompressEnd(&s->bzip2);
}

static bool zstd_begin(struct stream *s)
{
	if (!s->writing) {
		s->zstd_reader = ZSTD_createDCtx();
		return s->zstd_reader &&
		       !ZSTD_isError(ZSTD_DCtx_setParameter(s->zstd_reader, ZSTD_d_windowLogMax,
							    MEMORY_LIMIT_LOG2));
	}
	s->zstd_writer = ZSTD_createCCtx();
	return s->zstd_writer &&
	       !ZSTD_isError(ZSTD_CCtx_setParameter(s->zstd_writer, ZSTD_c_checksumFlag, 1));
}

static enum outcome zstd_step(struct stream *s, bool last)
{
	ZSTD_outBuffer out = { s->out.at, s->out.length };
	ZSTD_inBuffer in = { s->in.at, s->in.length };
	const size_t left = !s->writing ? ZSTD_decompressStream(s->zstd_reader, &out, &in) :
			    ZSTD_compressStream2(s->zstd_writer, &out, &in,
						 last ? ZSTD_e_end : ZSTD_e_continue);

	advance(&s->in, in.size - in.pos);
	advance(&s->out, out.size - out.pos);
	if (ZSTD_getErrorCode(left) == ZSTD_error_frameParameter_windowTooLarge)
		return WINDOW_TOO_LARGE;
	if (ZSTD_isError(left))
		return FAILED;
	return !left && (last || !s->writing) ? FINISHED : IN_PROGRESS;
}

static void zstd_end(struct stream *s)
{
	if (s->writing)
		ZSTD_freeCCtx(s->zstd_writer);
	else
		ZSTD_freeDCtx(s->zstd_reader);
}

static const struct codec codecs[] = {
	{ ".gz", "\x1f\x8b", gzip_begin, gzip_step, gzip_end },
	{ ".xz", "\3757zXZ", xz_begin, xz_step, xz_end },
	{ ".zst", "\x28\xb5\x2f\xfd", zstd_begin, zstd_step, zstd_end },
	{ ".zstd", "\x28\xb5\x2f\xfd", zstd_begin, zstd_step, zstd_end },
	{ ".bz2", "BZh", bzip2_begin, bzip2_step, bzip2_end },
};

/*
 * Compress or decompress some of @s->in into @s->out. @last says that no more input will follow. A
 * file may be several compressed parts joined together, so the library's state is set up at the
 * start of each part, and freed at its end. Return FINISHED at the end of a part, IN_PROGRESS
 * before it, or a negative outcome on an error.
 */
static enum outcome step(struct stream *s, bool last)
{
	enum outcome outcome;

	if (!s->active && !s->codec->begin(s))
		return FAILED;
	s->active = true;
	outcome = s->codec->step(s, last);
	if (outcome != IN_PROGRESS) {
		s->codec->end(s);
		s->active = false;
	}
	return outcome;
}

/*
 * The read function for fopencookie(): decompress up to @size bytes into @to. Return their
 * number, or -1 if the file cannot be read. Damaged data sets stream.problem and ends the stream.
 */
static ssize_t read_stream(void *cookie, char *to, size_t size)
{
	struct stream *s = cookie;
	enum outcome outcome;
	bool at_end;

	s->out = (struct bytes) { (uint8_t *)to, size };
	while (s->out.length == size && !*s->problem) {
		if (!s->in.length)
			s->in = (struct bytes) { s->buffer,
						 fread(s->buffer, 1, BUFFER_SIZE, s->file) };
		if (ferror(s->file))
			return -1;
		at_end = !s->in.length;
		if (at_end && !s->active)
			break;
		/* Block devices and tar pad a file with zeros. No member starts with one. */
		if (!s->active && !*s->in.at) {
			advance(&s->in, s->in.length - 1);
			continue;
		}
		outcome = step(s, at_end);
		if (outcome == WINDOW_TOO_LARGE)
			*s->problem = NEEDS_MEMORY;
		/* With no input left, a member that yields nothing more has been cut short. */
		else if (outcome == FAILED || (s->active && at_end && s->out.length == size))
			*s->problem = DAMAGED;
	}
	return (ssize_t)(size - s->out.length);
}

/* Compress @size bytes at @from into the file, and end it if @last. Return false on an error. */
static bool compress_all(struct stream *s, const char *from, size_t size, bool last)
{
	enum outcome outcome = IN_PROGRESS;

	s->in = (struct bytes) { (uint8_t *)from, size };
	while (outcome == IN_PROGRESS && (s->in.length || last)) {
		s->out = (struct bytes) { s->buffer, BUFFER_SIZE };
		outcome = step(s, last);
		if (s->out.length < BUFFER_SIZE &&
		    fwrite(s->buffer, BUFFER_SIZE - s->out.length, 1, s->file) != 1)
			return false;
	}
	return outcome != FAILED;
}

static ssize_t write_stream(void *cookie, const char *from, size_t size)
{
	return compress_all(cookie, from, size, false) ? (ssize_t)size : 0;
}

static int close_stream(void *cookie)
{
	struct stream *s = cookie;
	bool good = !s->writing || compress_all(s, "", 0, true);

	if (s->active)
		s->codec->end(s);
	if (s->file != stdin && fclose(s->file))
		good = false;
	free(s);
	return good ? 0 : EOF;
}

static FILE *open_stream(struct stream *s)
{
	FILE *file = fopencookie(s, s->writing ? "w" : "r",
				 (cookie_io_functions_t) { read_stream, write_stream, NULL,
							   close_stream });

	if (!file)
		errx(EXIT_FAILED, "out of memory");
	return file;
}

/*
 * Return true if a file that begins with the @length bytes at @start is in @codec's format. A
 * zstd file may also begin with a "skippable frame", whose magic number is 0x184D2A50 to
 * 0x184D2A5F (RFC 8878).
 */
static bool is_of_codec(const struct codec *codec, const uint8_t *start, size_t length)
{
	if (codec->step == zstd_step && length >= 4 && start[0] >> 4 == 5 &&
	    !memcmp(start + 1, "\x2a\x4d\x18", 3))
		return true;
	return length >= strlen(codec->magic) && !memcmp(start, codec->magic, strlen(codec->magic));
}

FILE *open_decompressor(FILE *file, const uint8_t *start, size_t length, const char **problem)
{
	const struct codec *codec;
	struct stream *s;

	for (codec = codecs; codec < codecs + ARRAY_SIZE(codecs); codec++) {
		if (!is_of_codec(codec, start, length))
			continue;
		s = xcalloc(1, sizeof(*s));
		*s = (struct stream) {
			codec, file, .problem = problem, .in = { s->buffer, length }
		};
		memcpy(s->buffer, start, length);
		return open_stream(s);
	}
	return NULL;
}

FILE *open_compressor(FILE *file, const char *path)
{
	const char *suffix = strrchr(path, '.');
	const struct codec *codec;
	struct stream *s;

	for (codec = codecs; suffix && codec < codecs + ARRAY_SIZE(codecs); codec++) {
		if (strcasecmp(suffix, codec->suffix) != 0)
			continue;
		s = xcalloc(1, sizeof(*s));
		*s = (struct stream) { codec, file, .writing = true };
		return open_stream(s);
	}
	return file;
}
