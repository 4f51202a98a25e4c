// SPDX-License-Identifier: GPL-2.0
/* One stream over the four libraries of compression. */
#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "compress.h"

#define BUFFER_SIZE	65536
#define GZIP_WINDOW	(MAX_WBITS + 16)

/* A recorded program waits while its trace is compressed, so the levels are quick ones. */
#define GZIP_LEVEL	3
#define XZ_LEVEL	1
#define BZIP2_LEVEL	9

/* Enough for xz -9, and a bound on what a forged header can ask for. */
#define XZ_MEMORY	(256 << 20)

enum outcome { FAILED = -1, GOING, ENDED };

struct bytes {
	uint8_t *at;
	size_t length;
};

struct stream {
	const struct codec *codec;
	FILE *file;
	bool writing;
	bool active;	/* a member has begun and has not ended; files may have several */
	bool *damaged;
	struct bytes in, out;
	union {
		z_stream gzip;
		lzma_stream xz;
		bz_stream bzip2;
		ZSTD_CCtx *zstd_writer;
		ZSTD_DCtx *zstd_reader;
	};
	uint8_t buffer[BUFFER_SIZE];
};

/* @step takes from @in and adds to @out. */
struct codec {
	const char *suffix;
	const char *magic;
	bool (*begin)(struct stream *s);
	enum outcome (*step)(struct stream *s, bool last);
	void (*end)(struct stream *s);
};

static void advance(struct bytes *bytes, size_t left)
{
	bytes->at += bytes->length - left;
	bytes->length = left;
}

/* Three of the libraries have the same four fields. */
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
	const int result = WITH_BUFFERS(s, s->gzip, (s->writing ? deflate : inflate)
					(&s->gzip, last && s->writing ? Z_FINISH : Z_NO_FLUSH));

	return result == Z_STREAM_END ? ENDED :
	       result == Z_OK || result == Z_BUF_ERROR ? GOING : FAILED;
}

static void gzip_end(struct stream *s)
{
	(s->writing ? deflateEnd : inflateEnd)(&s->gzip);
}

/* liblzma goes on through all the streams and the padding between them, until told to finish. */
static bool xz_begin(struct stream *s)
{
	s->xz = (lzma_stream)LZMA_STREAM_INIT;
	return (s->writing ? lzma_easy_encoder(&s->xz, XZ_LEVEL, LZMA_CHECK_CRC64) :
			     lzma_stream_decoder(&s->xz, XZ_MEMORY,
						 LZMA_CONCATENATED)) == LZMA_OK;
}

static enum outcome xz_step(struct stream *s, bool last)
{
	const int result = WITH_BUFFERS(s, s->xz, lzma_code(&s->xz, last ? LZMA_FINISH : LZMA_RUN));

	return result == LZMA_STREAM_END ? ENDED : result == LZMA_OK ? GOING : FAILED;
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

	return result == BZ_STREAM_END ? ENDED : result < 0 ? FAILED : GOING;
}

static void bzip2_end(struct stream *s)
{
	(s->writing ? BZ2_bzCompressEnd : BZ2_bzDecompressEnd)(&s->bzip2);
}

static bool zstd_begin(struct stream *s)
{
	if (!s->writing) {
		s->zstd_reader = ZSTD_createDCtx();
		return s->zstd_reader;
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
	return ZSTD_isError(left) ? FAILED : !left && (last || !s->writing) ? ENDED : GOING;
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

static enum outcome step(struct stream *s, bool last)
{
	enum outcome outcome;

	s->active = s->active || s->codec->begin(s);
	outcome = s->active ? s->codec->step(s, last) : FAILED;
	if (s->active && outcome != GOING) {
		s->codec->end(s);
		s->active = false;
	}
	return outcome;
}

static ssize_t read_stream(void *cookie, char *to, size_t size)
{
	struct stream *s = cookie;
	bool at_end;

	s->out = (struct bytes) { (uint8_t *)to, size };
	while (s->out.length == size && !*s->damaged) {
		if (!s->in.length)
			s->in = (struct bytes) { s->buffer,
						 fread(s->buffer, 1, BUFFER_SIZE, s->file) };
		if (ferror(s->file))
			return -1;
		at_end = !s->in.length;
		if (at_end && !s->active)
			break;
		/* With no input left, a member that yields nothing more has been cut short. */
		*s->damaged = step(s, at_end) == FAILED ||
			      (s->active && at_end && s->out.length == size);
	}
	return (ssize_t)(size - s->out.length);
}

static bool compress_all(struct stream *s, const char *from, size_t size, bool last)
{
	enum outcome outcome = GOING;

	s->in = (struct bytes) { (uint8_t *)from, size };
	while (outcome == GOING && (s->in.length || last)) {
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
	good &= s->file == stdin || !fclose(s->file);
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

/* A zstd file may start with a frame to skip, whose magic has any four low bits (RFC 8878). */
static bool is_of_codec(const struct codec *codec, const uint8_t *start, size_t length)
{
	if (codec->step == zstd_step && length >= 4 && start[0] >> 4 == 5 &&
	    !memcmp(start + 1, "\x2a\x4d\x18", 3))
		return true;
	return length >= strlen(codec->magic) && !memcmp(start, codec->magic, strlen(codec->magic));
}

FILE *open_decompressor(FILE *file, const uint8_t *start, size_t length, bool *damaged)
{
	const struct codec *codec;
	struct stream *s;

	for (codec = codecs; codec < codecs + ARRAY_SIZE(codecs); codec++) {
		if (!is_of_codec(codec, start, length))
			continue;
		s = xcalloc(1, sizeof(*s));
		*s = (struct stream) {
			codec, file, .damaged = damaged, .in = { s->buffer, length }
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
