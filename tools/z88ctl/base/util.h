/* SPDX-License-Identifier: GPL-2.0 */
/* Helpers that every part of z88ctl uses: memory, strings, time and random numbers. */
#ifndef UTIL_H
#define UTIL_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "printable.h"
#include "z88mem.h"

#define EXIT_FAILED	1	/* a call failed, or a script's expectation did */
#define EXIT_USAGE	2	/* the command line is wrong, or an input cannot be read */

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))
/* Access a variable that another thread or process may be using at the same time. */
#define READ_ONCE(x)		__atomic_load_n(&(x), __ATOMIC_RELAXED)
#define WRITE_ONCE(x, value)	__atomic_store_n(&(x), value, __ATOMIC_RELAXED)

#define __printf(string, first)	__attribute__((__format__(printf, string, first)))

/* Return @memory, the result of an allocation, or exit if it is NULL. */
void *checked(void *memory);

/* Like calloc(), strdup() and asprintf(), but these three exit if memory runs out. */
void *xcalloc(size_t count, size_t size);
char *xstrdup(const char *text);
__printf(1, 2) char *xasprintf(const char *format, ...);

/* Append formatted text to the allocated string *@text, which may be NULL at first. */
__printf(2, 3) void append_text(char **text, const char *format, ...);

/*
 * Append each line of the string @lines to the allocated string *@text, with "@label: " in front
 * of it unless @label is NULL. If @lines is NULL, do nothing.
 */
void append_lines(char **text, const char *label, const char *lines);

/* Return @size zeroed bytes that stay shared with children after fork(). Exit on failure. */
void *shared_alloc(size_t size);
void shared_free(void *memory, size_t size);

/*
 * Add a zeroed element to the end of the allocated @array, increment @count, and evaluate to the
 * new element's address. @array may move. It starts as NULL, with a @count of 0.
 */
#define APPEND(array, count) \
	((array) = grow_array(array, count, sizeof(*(array))), &(array)[(count)++])
void *grow_array(void *array, size_t count, size_t size);

/* Append a copy of @text to the array *@texts, of *@count strings, unless it is there already. */
void add_once(char ***texts, size_t *count, const char *text);

/*
 * Return a short label for the file @path: its base name, or the whole path if a different one of
 * the @count paths in @others has the same base name.
 */
const char *short_name(const char *path, const char *const *others, size_t count);

uint64_t now_ns(void);

/* Return the seconds since 1970. Unlike now_ns(), this can jump when the clock is set. */
double wall_clock(void);

/* Return the number of CPUs that this process is allowed to run on. */
size_t count_cpus(void);

/* Pin the calling thread to the @number-th of the CPUs that it may use, wrapping around. */
void pin_to_cpu(uint32_t number);

/*
 * Return a random number from @low to @high inclusive, and advance *@state. The same starting
 * state gives the same numbers on every machine.
 */
uint32_t random_between(uint64_t *state, uint32_t low, uint32_t high);

/*
 * Return a random number from @low to @high on a logarithmic scale: it is as likely to lie
 * between n and 2n as between 2n and 4n. @low must be at least 1.
 */
uint32_t random_log_between(uint64_t *state, uint32_t low, uint32_t high);

#endif
