/* SPDX-License-Identifier: GPL-2.0 */
/* Files compressed by gzip, xz, zstd or bzip2, as streams. */
#ifndef COMPRESS_H
#define COMPRESS_H

#include "util.h"

#define MAGIC_SIZE	6

/*
 * If the first @length bytes that have been read from @file, up to MAGIC_SIZE, are those of
 * a compressed file, return a stream of its contents, which takes @file over; else NULL.
 * Where the data is cut short or damaged that stream ends, and sets *@damaged.
 */
FILE *open_decompressor(FILE *file, const uint8_t *start, size_t length, bool *damaged);

/* @file, or if the suffix of @path asks for it a stream that compresses into it. */
FILE *open_compressor(FILE *file, const char *path);

#endif
