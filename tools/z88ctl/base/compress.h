/* SPDX-License-Identifier: GPL-2.0 */
/* Files compressed by gzip, xz, zstd or bzip2, as streams. */
#ifndef COMPRESS_H
#define COMPRESS_H

#include "util.h"

/* The most bytes from the start of a file that are needed to recognize its compression. */
#define MAGIC_SIZE	4

/* Return true if a file that begins with the @length bytes at @start is compressed. */
bool is_compressed(const char *start, size_t length);

/*
 * Return a stream of the decompressed contents of @file, which must stay open for as long as that
 * stream. If the data turns out to be damaged, the stream ends early and *@problem is set to a
 * message. Only one such stream may be open at a time.
 */
FILE *open_decompressor(FILE *file, const char **problem);

/*
 * Return a stream that writes to @file, and compresses if @path ends in .gz, .xz, .zst, .zstd or
 * .bz2. Closing the stream leaves @file open.
 */
FILE *open_compressor(FILE *file, const char *path);

#endif
