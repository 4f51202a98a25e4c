/* SPDX-License-Identifier: GPL-2.0 */
/* Files compressed by gzip, xz, zstd or bzip2, as streams. */
#ifndef COMPRESS_H
#define COMPRESS_H

#include "util.h"

/* The most bytes from the start of a file that are needed to recognize its compression. */
#define MAGIC_SIZE	6

/*
 * Check whether @file is compressed. The caller has already read its first @length bytes, at most
 * MAGIC_SIZE, into @start. Return NULL if it is not, or else a stream of the decompressed
 * contents; closing that stream closes @file. If the data turns out to be damaged, the stream
 * ends early and *@problem is set to a message.
 */
FILE *open_decompressor(FILE *file, const uint8_t *start, size_t length, const char **problem);

/*
 * If @path ends in .gz, .xz, .zst, .zstd or .bz2, return a stream that compresses into @file and
 * that closes @file when it is closed. Otherwise return @file itself.
 */
FILE *open_compressor(FILE *file, const char *path);

#endif
