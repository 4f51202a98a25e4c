/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Short ways to make calls in a test. Linked with on_embedded.c they run on the
 * core in-process, which is checked after every call; with on_device.c, on the
 * module.
 */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "z88mem.h"

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))
#endif

/* For helpers, which have no harness at hand: the test fails by SIGABRT. */
#define CHECK(condition) do {							\
	if (!(condition)) {							\
		fprintf(stderr, "# %s:%d: %s\n", __FILE__, __LINE__, #condition);	\
		abort();							\
	}									\
} while (0)

#define S0	Z88_MM_S0
#define S1	Z88_MM_S1
#define S2	Z88_MM_S2
#define S3	Z88_MM_S3
#define MUL	Z88_MM_MUL
#define EXC	Z88_MM_EXC
#define FIX	Z88_MM_FIX
#define SLT	Z88_MM_SLT

/* A client that is closed at the end of its scope. */
#define DEFINE_CLIENT(name, opening) \
	struct z88 *name __attribute__((__cleanup__(close_client))) = (opening)

/* on_embedded.c or on_device.c */
struct z88 *open_client(void);
struct z88 *open_shared(void);
void after_call(struct z88 *z);
void fail_nth(unsigned int nth);
bool stop_failing(void);

/* support.c. Sizes of slots are in KiB. */
struct z88 *open_machine(uint32_t slot0, uint32_t slot1, uint32_t slot2, uint32_t slot3);
void close_client(struct z88 **z);
int call(struct z88 *z, unsigned long request, void *arg);
int mark(struct z88 *z, uint32_t kind, uint32_t bank, uint32_t page, uint32_t count);

/* A pointer is the int 0x7f40f6 for 7F:40F6, so a result is either that or a negative errno. */
struct z88_ptr to_ptr(int pointer);
int from_ptr(struct z88_ptr ptr);
int offset_of(int pointer);
int pointer_plus(int pointer, uint32_t bytes);

int mop(struct z88 *z, uint32_t a, uint32_t c);
int mop_with(struct z88 *z, uint8_t policy, uint32_t flags, uint32_t given, const uint32_t *params);
int mal(struct z88 *z, int pool, uint32_t size);
int mal_with(struct z88 *z, int pool, uint32_t size, uint32_t flags, uint32_t *granted);
int mal_in_slot(struct z88 *z, int pool, uint32_t size, uint32_t a);
int resize_to(struct z88 *z, int pool, int pointer, uint32_t size);
int mfr(struct z88 *z, int pool, int pointer, uint32_t size);
int mcl(struct z88 *z, int pool);
int axm(struct z88 *z, int pool, uint32_t bank, uint32_t page, uint32_t count);
int fxm(struct z88 *z, int pool, uint32_t bank, uint32_t page, uint32_t count);
int fma_at(struct z88 *z, uint32_t a, uint32_t page, uint32_t count);
int command(struct z88 *z, int pool, uint32_t op, uint32_t value, int pointer);
int batch(struct z88 *z, struct z88_op *ops, uint32_t count, uint32_t flags);

/* Allocate until RC_ROOM; return how many. @pointers may be NULL. */
int fill(struct z88 *z, int pool, uint32_t size, int *pointers);

struct z88_stats stats_of(struct z88 *z);
struct z88_pool_info pool_info(struct z88 *z, int pool);

/*
 * A kind is a way to open a pool that serves all of its policy's sizes. The first kinds
 * are the built-in policies by number, then come those of them that can be FLAT, and then
 * the textbook allocators if they are loaded.
 */
#define FIRST_FLAT_KIND	(Z88_POLICY_FAST + 1)
#define FIRST_LOADED_KIND (FIRST_FLAT_KIND + 3)
#define LOADED_SIZE	9000
#define LONGEST_TESTED	(3 * Z88_BANK_SIZE)

int policy_named(const char *name);
uint32_t nr_kinds(struct z88 *z);
struct z88_mop opening_of(uint32_t kind);
int mop_any(struct z88 *z, uint32_t kind);
bool holds_fixed_size(uint32_t kind);
uint32_t largest_size(uint32_t kind);

/* From 0 to @limit - 1. */
uint32_t pick(uint64_t *seed, uint32_t limit);
uint32_t pick_size(uint64_t *seed, uint32_t largest);
bool all_bytes_are(const void *bytes, int value, size_t length);
unsigned long setting(const char *name, unsigned long otherwise);

#endif
