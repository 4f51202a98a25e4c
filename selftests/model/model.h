/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The rules, written as naively as they can be: arrays of bytes and pages, and a
 * walk over everything for each question. It shares no code with the allocator.
 * Calls return what the real ones do, with addrs in place of pointers.
 */
#ifndef MODEL_H
#define MODEL_H

#include "../../tools/z88ctl/z80/oz.h"
#include "support.h"

#define MODEL_POOLS	8
#define MODEL_ITEMS	16384

/* A list in which position matters. */
struct sequence {
	int at[MODEL_ITEMS];
	int count;
};

struct allocation {
	int pool;
	int addr;
	int granted;
	int requested;
	int header;	/* exec: the bytes before @addr */
	int within;	/* puddle: its puddle; osmem: its shared block; or -1 */
};

struct model_pool {
	int id;		/* from 1; 0 if closed */
	int handle;
	struct z88_mop mop;

	struct oz_pool oz;
	struct sequence containers;	/* puddles, or osmem's shared list */

	struct sequence stores, store_sizes;	/* osmem */
	int store, used;
	struct sequence chain, chain_sizes;	/* all the chains in one, oldest first */
	struct sequence idle;
};

struct model {
	struct oz_machine machine;
	bool used[Z88_ARENA_SIZE];
	struct allocation allocations[MODEL_ITEMS];
	int nr_allocations;
	struct model_pool pools[MODEL_POOLS];
};

extern struct model model;

struct model_policy {
	int (*open)(struct model_pool *pool);
	int (*alloc)(struct model_pool *pool, struct z88_mal *req);
	int (*free)(struct model_pool *pool, int addr, int size);
};

extern const struct model_policy oz_model, exec_model, puddle_model, osmem_model;

int oz_model_axm(struct model_pool *pool, int bank, int page, int count);
int oz_model_fxm(struct model_pool *pool, int bank, int page, int count);
int oz_model_fma(int a, int page, int count);
void exec_model_avail(const struct model_pool *pool, uint32_t flags, uint32_t *results);
int osmem_model_command(struct model_pool *pool, uint32_t op, int arg);

/* machine.c */
bool page_is_free(int page);
void set_owner(int page, int count, int owner);
void set_used(int addr, int size, bool used);
int first_free_run(int count);
struct allocation *add_allocation(const struct model_pool *pool, int addr, int granted,
				  int requested);
struct allocation *allocation_around(const struct model_pool *pool, int addr);
void remove_allocation(struct allocation *allocation);
void model_close(struct model_pool *pool);
void push(struct sequence *sequence, int value);
int position_of(const struct sequence *sequence, int value);
void remove_at(struct sequence *sequence, int position);

#endif
