/* SPDX-License-Identifier: GPL-2.0 */
/* What every part of z88ctl needs: memory, output files, time and chance. */
#ifndef UTIL_H
#define UTIL_H

#include <err.h>
#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "z88mem.h"

#define EXIT_FAILED	1	/* a call or an expectation */
#define EXIT_USAGE	2	/* or unreadable input */

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))
#define __printf(string, first)	__attribute__((__format__(printf, string, first)))

/* These exit if memory runs out. */
void *xcalloc(size_t count, size_t size);
char *xstrdup(const char *text);
__printf(1, 2) char *xasprintf(const char *format, ...);
__printf(2, 3) void append_text(char **text, const char *format, ...);	/* which may be NULL */

/* Zeroed memory that forked children share. */
void *shared_alloc(size_t size);
void shared_free(void *memory, size_t size);

/* Add a zeroed element to @array, which has @count of them, and yield its address. */
#define APPEND(array, count) \
	((array) = grow_array(array, count, sizeof(*(array))), &(array)[(count)++])
void *grow_array(void *array, size_t count, size_t size);

/* Add a copy of @text to such an array, unless it has the same already. */
void add_once(char ***texts, size_t *count, const char *text);

void check_writable(const char *path);
FILE *create_file(const char *path);
void finish_file(FILE *file, const char *path);

uint64_t now_ns(void);
size_t count_cpus(void);

/* The same seed gives the same numbers everywhere. */
uint32_t random_between(uint64_t *state, uint32_t low, uint32_t high);
uint32_t random_log_between(uint64_t *state, uint32_t low, uint32_t high);

#endif
