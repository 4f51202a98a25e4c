// SPDX-License-Identifier: GPL-2.0
/* OZ's chunks: 2 to 253 bytes, sharing pages. */
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "oz.h"

/* The ROM keeps the head of a page's list of holes in byte 0. */
#define FIRST_BYTE	1

/* Pieces have at least 2 bytes. One more entry marks the end of the page. */
#define MAX_PIECES	((Z88_PAGE_SIZE - FIRST_BYTE) / 2 + 1)
#define FEW_PIECES	12

/* A piece is its offset and these; it ends where the next one starts. */
#define HOLE		0x1
#define ONE_ASKED	0x2
#define OFFSET_SHIFT	2

/**
 * struct z88_chunk_page - the bookkeeping of a page of chunks
 * @entry: in its slot's z88_oz_pool.chunk_pages
 * @page: which
 * @count: of @pieces, with the end mark
 * @pieces: chunks and holes by offset: @few, or once those are too few, MAX_PIECES
 * @few: enough for most pages, and in the same cache line
 */
struct z88_chunk_page {
	struct z88_fit_entry entry;
	u16 page;
	u16 count;
	u16 *pieces;
	u16 few[FEW_PIECES];
};

static struct z88_chunk_page *to_chunk_page(struct z88_fit_entry *entry)
{
	return container_of(entry, struct z88_chunk_page, entry);
}

static struct z88_fit_queue *queue_of(struct z88_oz_pool *oz, const struct z88_chunk_page *page)
{
	return &oz->chunk_pages[page->page / Z88_SLOT_PAGES];
}

static u32 offset_of(const u16 *piece)
{
	return *piece >> OFFSET_SHIFT;
}

static u32 size_of(const u16 *piece)
{
	return offset_of(piece + 1) - offset_of(piece);
}

static int reserve_pieces(struct z88_oz_pool *oz, struct z88_chunk_page *page, u32 more)
{
	u16 *pieces;

	if (likely(page->count + more <= FEW_PIECES || page->pieces != page->few))
		return 0;
	pieces = z88_meta_alloc(&oz->pool, MAX_PIECES * sizeof(*pieces));
	if (IS_ERR(pieces))
		return (int)PTR_ERR(pieces);
	page->pieces = memcpy(pieces, page->few, sizeof(page->few));
	return 0;
}

/* Move the pieces from @from on, to the end mark, so that they start at @to. */
static void shift_pieces(struct z88_chunk_page *page, u16 *to, const u16 *from)
{
	memmove(to, from, (page->pieces + page->count - from) * sizeof(*from));
	page->count += to - from;
}

/* Start a chunk at @offset inside @piece, and return it. */
static u16 *split_piece(struct z88_chunk_page *page, u16 *piece, u32 offset)
{
	shift_pieces(page, piece + 2, piece + 1);
	piece[1] = offset << OFFSET_SHIFT;
	return piece + 1;
}

/* The recent page, else the newest that fits in slots 3, 2, 1, 0. */
static struct z88_chunk_page *find_page(struct z88_oz_pool *oz, u32 size)
{
	struct z88_chunk_page *recent = oz->recent;
	struct z88_fit_queue *queue = oz->chunk_pages + Z88_SLOTS;

	if (recent && z88_fits(z88_fit_queue_key(queue_of(oz, recent), &recent->entry), size))
		return recent;
	while (queue-- != oz->chunk_pages)
		if (z88_fit_queue_fits(queue, size))
			return to_chunk_page(z88_fit_queue_newest(queue, size));
	return NULL;
}

static void note_place(struct z88_pool *pool, struct z88_fit_entry *entry, u32 old_place)
{
	*z88_page_private(pool, to_chunk_page(entry)->page) = Z88_OZ_CHUNK_PAGE + entry->position;
}

static struct z88_chunk_page *add_page(struct z88_oz_pool *oz, u32 card)
{
	struct z88_chunk_page *page = z88_meta_alloc(&oz->pool, sizeof(*page));
	const int old_bank = oz->bank;
	int taken;

	if (IS_ERR(page))
		return page;
	taken = z88_oz_take_page(oz, card);
	if (taken < 0)
		goto free_page;
	page->page = taken;
	taken = z88_fit_queue_reserve(&oz->pool, queue_of(oz, page), note_place);
	if (taken) {
		z88_pool_give(&oz->pool, page->page, 1);
		oz->bank = old_bank;
		goto free_page;
	}

	page->pieces = page->few;
	page->few[page->count++] = FIRST_BYTE << OFFSET_SHIFT | HOLE;
	page->few[page->count++] = Z88_PAGE_SIZE << OFFSET_SHIFT;
	z88_fit_queue_add(queue_of(oz, page), &page->entry);
	note_place(&oz->pool, &page->entry, 0);
	z88_add(oz->pool.overhead, FIRST_BYTE);
	return page;

free_page:
	z88_meta_free(&oz->pool, page, sizeof(*page));
	return ERR_PTR(taken);
}

static void remove_page(struct z88_oz_pool *oz, struct z88_chunk_page *page)
{
	z88_fit_queue_remove(&oz->pool, queue_of(oz, page), &page->entry);
	z88_add(oz->pool.overhead, -FIRST_BYTE);
	z88_pool_give(&oz->pool, page->page, 1);
	if (page->pieces != page->few)
		z88_meta_free(&oz->pool, page->pieces, MAX_PIECES * sizeof(*page->pieces));
	z88_meta_free(&oz->pool, page, sizeof(*page));
}

/* Cut a chunk from the top of the lowest hole that fits. */
static u16 *cut_chunk(struct z88_oz_pool *oz, struct z88_chunk_page *page, u32 size)
{
	u16 *piece, *hole = page->pieces;
	bool wanted = true;
	u32 key = 0;

	for (piece = page->pieces; piece < page->pieces + page->count - 1; piece++) {
		u32 room = size_of(piece) & -(*piece & HOLE);

		if (wanted & z88_fits(z88_fit_key(room), size)) {
			wanted = false;
			hole = piece;
			room -= size;
		}
		key = z88_fit_join(key, z88_fit_key(room));
	}
	z88_fit_queue_rekey(queue_of(oz, page), &page->entry, key);

	if (size_of(hole) == size) {
		oz->recent = NULL;
		*hole &= ~HOLE;
		return hole;
	}
	oz->recent = page;
	return split_piece(page, hole, offset_of(hole + 1) - size);
}

int z88_oz_alloc_chunk(struct z88_oz_pool *oz, u32 requested, u32 card, struct z88_ptr *ptr)
{
	const u32 size = z88_oz_chunk_size(requested);
	struct z88_chunk_page *page = find_page(oz, size) ?: add_page(oz, card);
	const int err = IS_ERR(page) ? (int)PTR_ERR(page) : reserve_pieces(oz, page, 1);
	u16 *chunk;

	if (err == -ENOSPC)
		oz->recent = NULL;
	if (err)
		return err;
	chunk = cut_chunk(oz, page, size);
	*chunk |= requested == 1 ? ONE_ASKED : 0;
	return z88_grant(&oz->pool, page->page * Z88_PAGE_SIZE + offset_of(chunk),
			 min(requested, size), size, ptr);
}

/* Make bytes @start up to @end of chunk @index a chunk of their own, and return that. */
static u16 *isolate(struct z88_oz_pool *oz, struct z88_chunk_page *page, size_t index, u32 start,
		    u32 end)
{
	const u32 below = start - offset_of(&page->pieces[index]);
	const int above = (int)(offset_of(&page->pieces[index + 1]) - end);
	u16 *chunk;
	int err;

	if (below == 1 || above == 1 || above < 0)
		return ERR_PTR(-EINVAL);
	err = reserve_pieces(oz, page, 2);
	if (err)
		return ERR_PTR(err);
	chunk = &page->pieces[index];
	if (above)
		split_piece(page, chunk, end);
	z88_add(oz->pool.allocations, !!below + !!above);
	return below ? split_piece(page, chunk, start) : chunk;
}

static void free_piece(struct z88_oz_pool *oz, struct z88_chunk_page *page, u16 *chunk)
{
	u16 *hole = chunk - (chunk > page->pieces ? chunk[-1] & HOLE : 0);

	z88_count_free(&oz->pool, *chunk & ONE_ASKED ? 1 : size_of(chunk), size_of(chunk));
	*hole = (*hole & ~ONE_ASKED) | HOLE;
	shift_pieces(page, hole + 1, chunk + 1 + (chunk[1] & HOLE));

	oz->recent = NULL;
	if (size_of(hole) == Z88_PAGE_SIZE - FIRST_BYTE)
		remove_page(oz, page);
	else
		z88_fit_queue_raise(queue_of(oz, page), &page->entry, size_of(hole));
}

int z88_oz_free_chunk(struct z88_oz_pool *oz, u32 addr, u32 size, u32 place)
{
	const struct z88_fit_queue *queue = &oz->chunk_pages[addr / Z88_PAGE_SIZE / Z88_SLOT_PAGES];
	struct z88_chunk_page *page = to_chunk_page(queue->entries[place]);
	const u32 start = addr % Z88_PAGE_SIZE;
	u16 *chunk = page->pieces;

	while (offset_of(chunk + 1) <= start)
		chunk++;
	if (start < FIRST_BYTE || *chunk & HOLE || (!size && start != offset_of(chunk)))
		return -EINVAL;

	if (size && (start != offset_of(chunk) || z88_oz_chunk_size(size) != size_of(chunk)))
		chunk = isolate(oz, page, chunk - page->pieces, start,
				start + z88_oz_chunk_size(size));
	if (IS_ERR(chunk))
		return (int)PTR_ERR(chunk);
	free_piece(oz, page, chunk);
	return 0;
}

void z88_oz_release_chunks(struct z88_pool *pool)
{
	struct z88_oz_pool *oz = z88_to_oz(pool);
	u32 slot;

	for (slot = 0; slot < Z88_SLOTS; slot++) {
		struct z88_fit_queue *queue = &oz->chunk_pages[slot];

		while (queue->count) {
			remove_page(oz, to_chunk_page(queue->entries[queue->end - 1]));
			cond_resched();
		}
		z88_fit_queue_release(pool, queue);
	}
}
