// SPDX-License-Identifier: GPL-2.0
/* What the models of all the policies share: one machine, and lists. */
#include "model.h"

struct model model;

bool page_is_free(int page)
{
	return oz_is_free(&model.machine, page);
}

void set_owner(int page, int count, int owner)
{
	for (; count--; page++) {
		model.machine.owner[page] = owner;
		model.machine.full[page / 64] = false;
		model.machine.full_to_fix[page / 64] = false;
	}
}

void set_used(int addr, int size, bool used)
{
	memset(&model.used[addr], used, size);
}

int first_free_run(int count)
{
	int page, run = 0;

	for (page = 0; page < Z88_ARENA_PAGES; page++) {
		run = !page_is_free(page) ? 0 : page % 64 ? run + 1 : 1;
		if (run == count)
			return page + 1 - count;
	}
	return -ENOSPC;
}

struct allocation *add_allocation(const struct model_pool *pool, int addr, int granted,
				  int requested)
{
	CHECK(model.nr_allocations < MODEL_ITEMS);
	model.allocations[model.nr_allocations] = (struct allocation) {
		pool->id, addr, granted, requested, .within = -1
	};
	return &model.allocations[model.nr_allocations++];
}

struct allocation *allocation_around(const struct model_pool *pool, int addr)
{
	struct allocation *a;

	for (a = model.allocations; a < model.allocations + model.nr_allocations; a++)
		if (a->pool == pool->id && a->addr <= addr && addr < a->addr + a->granted)
			return a;
	return NULL;
}

void remove_allocation(struct allocation *allocation)
{
	*allocation = model.allocations[--model.nr_allocations];
}

void model_close(struct model_pool *pool)
{
	int i;

	if (pool->oz.machine)
		oz_mcl(&pool->oz);
	for (i = model.nr_allocations - 1; i >= 0; i--)
		if (model.allocations[i].pool == pool->id)
			remove_allocation(&model.allocations[i]);
	for (i = 0; i < Z88_ARENA_PAGES; i++) {
		if (model.machine.owner[i] == pool->id) {
			set_owner(i, 1, OZ_NOBODY);
			set_used(i * 256, 256, false);
		}
	}
	memset(pool, 0, sizeof(*pool));
}

void push(struct sequence *sequence, int value)
{
	CHECK(sequence->count < MODEL_ITEMS);
	sequence->at[sequence->count++] = value;
}

/* The last one, or -1. */
int position_of(const struct sequence *sequence, int value)
{
	int position = sequence->count - 1;

	while (position >= 0 && sequence->at[position] != value)
		position--;
	return position;
}

/* Does nothing for -1. */
void remove_at(struct sequence *sequence, int position)
{
	if (position >= 0)
		memmove(&sequence->at[position], &sequence->at[position + 1],
			(--sequence->count - position) * sizeof(int));
}
