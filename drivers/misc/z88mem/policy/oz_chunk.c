// SPDX-License-Identifier: GPL-2.0
/* OZ's chunks: 2 to 253 bytes, sharing pages. */
#include <linux/err.h>

#include "oz.h"
#include "pieces.h"

/* The ROM keeps the head of a page's list of holes in byte 0. */
#define FIRST_BYTE	1

/**
 * struct z88_chunk_page - the bookkeeping of a page of chunks
 * @entry: in its slot's z88_oz_pool.chunk_pages
 * @page: which
 * @edges: see pieces.h
 * @holes: likewise
 * @single: the chunks for which one byte was asked
 */
struct z88_chunk_page {
	struct z88_fit_entry entry;
	u32 page;
	DECLARE_BITMAP(edges, Z88_PAGE_SIZE);
	DECLARE_BITMAP(holes, Z88_PAGE_SIZE);
	DECLARE_BITMAP(single, Z88_PAGE_SIZE);
};

static struct z88_chunk_page *to_chunk_page(struct z88_fit_entry *entry)
{
	return container_of(entry, struct z88_chunk_page, entry);
}

static struct z88_pieces pieces_of(struct z88_chunk_page *page)
{
	return (struct z88_pieces) { page->edges, page->holes, Z88_PAGE_SIZE };
}

static struct z88_fit_queue *queue_of(struct z88_oz_pool *oz, const struct z88_chunk_page *page)
{
	return &oz->chunk_pages[page->page / Z88_SLOT_PAGES];
}

static u32 key_of(const struct z88_pieces *map)
{
	struct z88_span hole = {};
	u32 key = 0;

	while (z88_next_hole(map, &hole, Z88_PAGE_SIZE))
		key = z88_fit_join(key, z88_fit_key(z88_span_size(hole)));
	return key;
}

/* The recent page, else the newest that fits in slots 3, 2, 1, 0. */
static struct z88_chunk_page *find_page(struct z88_oz_pool *oz, u32 size)
{
	struct z88_chunk_page *recent = oz->recent;
	int slot;

	if (recent && z88_fits(z88_fit_queue_key(queue_of(oz, recent), &recent->entry), size))
		return recent;
	for (slot = Z88_SLOTS - 1; slot >= 0; slot--)
		if (z88_fit_queue_fits(&oz->chunk_pages[slot], size))
			return to_chunk_page(z88_fit_queue_find(&oz->chunk_pages[slot], size, true));
	return NULL;
}

static struct z88_chunk_page *add_page(struct z88_oz_pool *oz, u32 card)
{
	struct z88_chunk_page *page = z88_meta_alloc(&oz->pool, sizeof(*page));
	const int old_bank = oz->bank;
	int taken;

	if (!page)
		return ERR_PTR(-ENOMEM);
	taken = z88_oz_take_pages(oz, 1, card);
	if (taken < 0)
		goto free_page;
	page->page = taken;
	if (z88_fit_queue_reserve(&oz->pool, queue_of(oz, page))) {
		z88_pool_give(&oz->pool, page->page, 1);
		oz->bank = old_bank;
		taken = -ENOMEM;
		goto free_page;
	}

	__set_bit(0, page->edges);
	__set_bit(FIRST_BYTE, page->edges);
	__set_bit(FIRST_BYTE, page->holes);
	z88_fit_queue_add(queue_of(oz, page), &page->entry);
	oz->pool.notes[page->page] = page;
	return page;

free_page:
	z88_meta_free(&oz->pool, page, sizeof(*page));
	return ERR_PTR(taken);
}

static void remove_page(struct z88_oz_pool *oz, struct z88_chunk_page *page)
{
	z88_fit_queue_remove(queue_of(oz, page), &page->entry);
	z88_pool_give(&oz->pool, page->page, 1);
	z88_meta_free(&oz->pool, page, sizeof(*page));
}

int z88_oz_alloc_chunk(struct z88_oz_pool *oz, struct z88_mal *req)
{
	const u32 size = z88_oz_chunk_size(req->size);
	struct z88_chunk_page *page = find_page(oz, size) ?: add_page(oz, req->slot);
	struct z88_span hole = {}, chunk;
	struct z88_pieces map;

	if (IS_ERR(page)) {
		if (PTR_ERR(page) == -ENOSPC)
			oz->recent = NULL;
		return (int)PTR_ERR(page);
	}

	/* The lowest hole that fits, cut from its top. */
	map = pieces_of(page);
	while (z88_next_hole(&map, &hole, Z88_PAGE_SIZE))
		if (z88_fits(z88_fit_key(z88_span_size(hole)), size))
			break;
	chunk = (struct z88_span) { hole.end - size, hole.end };
	z88_pieces_cut(&map, hole, chunk);
	z88_fit_queue_rekey(queue_of(oz, page), &page->entry, key_of(&map));
	oz->recent = chunk.start > hole.start ? page : NULL;

	if (req->size == 1)
		__set_bit(chunk.start, page->single);
	z88_count_alloc(&oz->pool, min(req->size, size), size);
	req->granted = size;
	return (int)(page->page * Z88_PAGE_SIZE + chunk.start);
}

int z88_oz_free_chunk(struct z88_oz_pool *oz, u32 addr, u32 size)
{
	struct z88_chunk_page *page = oz->pool.notes[addr / Z88_PAGE_SIZE];
	const struct z88_pieces map = pieces_of(page);
	const u32 offset = addr % Z88_PAGE_SIZE;
	const struct z88_span chunk = z88_piece_at(&map, offset);
	const struct z88_span freed = { offset, size ? offset + z88_oz_chunk_size(size) : chunk.end };
	const u32 below = freed.start - chunk.start, above = chunk.end - freed.end;
	u32 requested = z88_span_size(chunk);

	if (offset < FIRST_BYTE || z88_is_hole(&map, chunk.start) || freed.end > chunk.end ||
	    (!size && below) || below == 1 || above == 1)
		return -EINVAL;

	if (requested == 2 && __test_and_clear_bit(chunk.start, page->single))
		requested = 1;
	z88_count_free(&oz->pool, requested, z88_span_size(chunk));
	if (below)
		z88_count_alloc(&oz->pool, below, below);
	if (above)
		z88_count_alloc(&oz->pool, above, above);

	oz->recent = NULL;
	if (z88_span_size(z88_pieces_free(&map, freed)) == Z88_PAGE_SIZE - FIRST_BYTE)
		remove_page(oz, page);
	else
		z88_fit_queue_rekey(queue_of(oz, page), &page->entry, key_of(&map));
	return 0;
}

/* No hole reaches 256 bytes, so their total says all there is to say. */
void z88_oz_chunk_holes(struct z88_pool *pool, struct z88_holes *holes)
{
	const struct z88_oz_pool *oz = z88_to_oz(pool);
	u32 slot, bytes = pool->nr_pages * Z88_PAGE_SIZE - pool->granted;

	for (slot = 0; slot < Z88_SLOTS; slot++)
		bytes -= oz->chunk_pages[slot].count * FIRST_BYTE;
	z88_count_hole(holes, Z88_OZ_MAX_CHUNK, bytes);
}

void z88_oz_release_chunks(struct z88_pool *pool)
{
	struct z88_oz_pool *oz = z88_to_oz(pool);
	u32 slot;

	for (slot = 0; slot < Z88_SLOTS; slot++) {
		struct z88_fit_queue *queue = &oz->chunk_pages[slot];

		while (queue->count)
			remove_page(oz, to_chunk_page(queue->entries[queue->end - 1]));
		z88_fit_queue_release(pool, queue);
	}
}
