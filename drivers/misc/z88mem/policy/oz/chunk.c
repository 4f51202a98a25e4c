// SPDX-License-Identifier: GPL-2.0
/*
 * OZ's chunks: allocations of 2 to 253 bytes, which share a page. Each page of chunks has an
 * array of its extents, the chunks and the holes between them, in address order.
 */
#include <linux/sched/signal.h>
#include <linux/string.h>

#include "oz.h"

/*
 * The first byte of a page that a chunk can use. The ROM keeps the head of the page's list of
 * holes in byte 0, so that byte is left unused here too, to give the same addresses.
 */
#define FIRST_BYTE	1

/*
 * The most entries that a page's array of extents can need. Every chunk and hole has at least 2
 * bytes, and one more entry marks the end of the page.
 */
#define MAX_EXTENTS	((Z88_PAGE_SIZE - FIRST_BYTE) / 2 + 1)
#define FEW_EXTENTS	12

/*
 * An extent is stored as a u16: its offset in the page, shifted left by OFFSET_SHIFT, and two
 * flags. HOLE means that it is free. ONE_ASKED marks a 2-byte chunk for which only 1 byte was
 * requested, for the statistics. An extent ends where the next one starts.
 */
#define HOLE		0x1
#define ONE_ASKED	0x2
#define OFFSET_SHIFT	2

/**
 * struct z88_chunk_page - the bookkeeping of a page of chunks
 * @entry: its entry in z88_oz_pool.chunk_pages, in the queue for the page's card slot
 * @page: the page's number in the arena
 * @count: how many entries of @extents are in use, including the one that marks the page's end
 * @extents: the chunks and holes in address order. This points to @few until that is too small, and
 *	then to a separate array of MAX_EXTENTS entries.
 * @few: room for the extents of most pages, in the same cache line as the fields above
 */
struct z88_chunk_page {
	struct z88_fit_entry entry;
	u16 page;
	u16 count;
	u16 *extents;
	u16 few[FEW_EXTENTS];
};

static_assert(Z88_ARENA_PAGES <= 0x10000, "z88_chunk_page.page has 16 bits");
static_assert(Z88_PAGE_SIZE << OFFSET_SHIFT <= 0xffff, "an extent's entry has 16 bits");
static_assert(2 * Z88_PAGE_SIZE <= Z88_MAX_KEY, "the fit queue's key is twice a hole's size");

static struct z88_chunk_page *to_chunk_page(struct z88_fit_entry *entry)
{
	return container_of(entry, struct z88_chunk_page, entry);
}

static struct z88_fit_queue *queue_of(struct z88_oz_pool *oz, const struct z88_chunk_page *page)
{
	return &oz->chunk_pages[page->page / Z88_SLOT_PAGES];
}

static u32 offset_of(const u16 *extent)
{
	return *extent >> OFFSET_SHIFT;
}

static u32 size_of(const u16 *extent)
{
	return offset_of(extent + 1) - offset_of(extent);
}

/*
 * Make room for @more entries in @page->extents, which may move that array. Return 0 or a
 * negative errno.
 */
static int reserve_extents(struct z88_oz_pool *oz, struct z88_chunk_page *page, u32 more)
{
	u16 *extents;

	if (likely(page->count + more <= FEW_EXTENTS || page->extents != page->few))
		return 0;
	extents = z88_meta_alloc(&oz->pool, MAX_EXTENTS * sizeof(*extents));
	if (IS_ERR(extents))
		return (int)PTR_ERR(extents);
	page->extents = memcpy(extents, page->few, sizeof(page->few));
	return 0;
}

/*
 * Insert or delete entries in the array @page->extents. Move the entry at @from and all later ones
 * so that they start at @to, and adjust the count.
 */
static void shift_extents(struct z88_chunk_page *page, u16 *to, const u16 *from)
{
	memmove(to, from, (page->extents + page->count - from) * sizeof(*from));
	page->count += to - from;
}

/*
 * Split @extent, a chunk or a hole in @page->extents, in two at byte @offset of the page. The
 * lower part stays what it was, and the upper part becomes a chunk. Return the upper part's
 * entry. The array must have room for one more.
 */
static u16 *split_extent(struct z88_chunk_page *page, u16 *extent, u32 offset)
{
	shift_extents(page, extent + 2, extent + 1);
	extent[1] = offset << OFFSET_SHIFT;
	return extent + 1;
}

/*
 * Return the page that OZ would cut a chunk of @size from, or NULL if no page has a hole that
 * fits. OZ first tries @oz->recent, the page of the last chunk that it cut, if that is set. Then
 * it tries the pool's pages in slots 3, 2, 1 and 0, and within each slot the newest first.
 */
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

/*
 * The pool keeps a record of each page of chunks in a queue. Store the queue position of the record
 * @entry in its page's private word, which is how a free gets from an address to the record.
 * @old_position is unused; it is there because this is also the queue's callback for an entry that
 * has moved.
 */
static void record_position(struct z88_pool *pool, struct z88_fit_entry *entry, u32 old_position)
{
	*z88_page_private(pool, to_chunk_page(entry)->page) = Z88_OZ_CHUNK_PAGE + entry->position;
}

/*
 * Take a page for chunks from the arena, from slot @card if that is nonzero. Return its
 * bookkeeping, which shows a single hole, or an ERR_PTR() with the pool unchanged.
 */
static struct z88_chunk_page *add_page(struct z88_oz_pool *oz, u32 card)
{
	struct z88_chunk_page *page = z88_meta_alloc(&oz->pool, sizeof(*page));
	const int old_bank = oz->bank;
	int taken, err;

	if (IS_ERR(page))
		return page;
	taken = z88_oz_take_page(oz, card);
	if (taken < 0) {
		err = taken;
		goto free_page;
	}
	page->page = taken;
	err = z88_fit_queue_reserve(&oz->pool, queue_of(oz, page), record_position);
	if (err) {
		z88_pool_give(&oz->pool, page->page, 1);
		oz->bank = old_bank;
		goto free_page;
	}

	page->extents = page->few;
	page->few[page->count++] = FIRST_BYTE << OFFSET_SHIFT | HOLE;
	page->few[page->count++] = Z88_PAGE_SIZE << OFFSET_SHIFT;
	z88_fit_queue_add(queue_of(oz, page), &page->entry);
	record_position(&oz->pool, &page->entry, 0);
	z88_add(oz->pool.overhead, FIRST_BYTE);
	return page;

free_page:
	z88_meta_free(&oz->pool, page, sizeof(*page));
	return ERR_PTR(err);
}

static void remove_page(struct z88_oz_pool *oz, struct z88_chunk_page *page)
{
	z88_fit_queue_remove(&oz->pool, queue_of(oz, page), &page->entry);
	z88_add(oz->pool.overhead, -FIRST_BYTE);
	z88_pool_give(&oz->pool, page->page, 1);
	if (page->extents != page->few)
		z88_meta_free(&oz->pool, page->extents, MAX_EXTENTS * sizeof(*page->extents));
	z88_meta_free(&oz->pool, page, sizeof(*page));
}

/*
 * Cut a chunk of @size from the top of the lowest hole in @page that fits; there must be one.
 * Return the chunk's entry in @page->extents.
 *
 * While looking for the hole, also note the largest hole that will remain, and pass that to the
 * queue that later requests search for a page with room. If some of the hole is left, OZ tries this
 * page first for the next request, so remember it for that.
 */
static u16 *cut_chunk(struct z88_oz_pool *oz, struct z88_chunk_page *page, u32 size)
{
	u16 *extent, *hole = page->extents;
	bool wanted = true;
	u32 key = 0;

	for (extent = page->extents; extent < page->extents + page->count - 1; extent++) {
		/*
		 * The size of a hole, or 0 for a chunk. The mask saves a branch in this hot loop.
		 */
		u32 room = size_of(extent) & -(*extent & HOLE);

		if (wanted & z88_fits(z88_fit_key(room), size)) {
			wanted = false;
			hole = extent;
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
	return split_extent(page, hole, offset_of(hole + 1) - size);
}

/*
 * OS_Mal for a chunk. If a new page is needed and @card is nonzero, the page comes from that
 * slot. Set *@ptr and return the size granted, or return a negative errno.
 */
int z88_oz_alloc_chunk(struct z88_oz_pool *oz, u32 requested, u32 card, struct z88_ptr *ptr)
{
	const u32 size = z88_oz_chunk_size(requested);
	struct z88_chunk_page *page = find_page(oz, size) ?: add_page(oz, card);
	const int err = IS_ERR(page) ? (int)PTR_ERR(page) : reserve_extents(oz, page, 1);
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

/*
 * OZ allows a part of a chunk to be freed. Return whether the page's bytes from @start, which is
 * inside @chunk, up to @end are such a part. They must end within the chunk. They must also not
 * leave just one byte of it on either side, since the smallest chunk has two.
 */
static bool is_freeable_part(const u16 *chunk, u32 start, u32 end)
{
	const u32 chunk_end = offset_of(chunk + 1);

	return end <= chunk_end && start - offset_of(chunk) != 1 && chunk_end - end != 1;
}

/*
 * Prepare to free a part of the chunk in @page->extents[@index], by making the page's bytes from
 * @start up to @end a chunk of their own. What is left on either side counts as a separate
 * allocation. Return the entry of the chunk at @start, or an ERR_PTR() with nothing changed.
 */
static u16 *isolate(struct z88_oz_pool *oz, struct z88_chunk_page *page, size_t index, u32 start,
		    u32 end)
{
	const int err = reserve_extents(oz, page, 2);
	u16 *chunk = &page->extents[index];

	if (err)
		return ERR_PTR(err);
	if (end < offset_of(chunk + 1)) {
		split_extent(page, chunk, end);
		z88_add(oz->pool.allocations, 1);
	}
	if (start > offset_of(chunk)) {
		chunk = split_extent(page, chunk, start);
		z88_add(oz->pool.allocations, 1);
	}
	return chunk;
}

/* Make @chunk a hole, merged with any holes beside it. Give @page back if it is then empty. */
static void free_chunk(struct z88_oz_pool *oz, struct z88_chunk_page *page, u16 *chunk)
{
	/* The merged hole starts at the previous extent if that is a hole. HOLE is 1. */
	u16 *hole = chunk - (chunk > page->extents ? chunk[-1] & HOLE : 0);

	z88_count_free(&oz->pool, *chunk & ONE_ASKED ? 1 : size_of(chunk), size_of(chunk));
	*hole = (*hole & ~ONE_ASKED) | HOLE;
	/* Delete the entries that the hole absorbs, including the next extent if it is a hole. */
	shift_extents(page, hole + 1, chunk + 1 + (chunk[1] & HOLE));

	oz->recent = NULL;
	if (size_of(hole) == Z88_PAGE_SIZE - FIRST_BYTE)
		remove_page(oz, page);
	else
		z88_fit_queue_raise(queue_of(oz, page), &page->entry, size_of(hole));
}

/*
 * OS_Mfr for a chunk. Free @size bytes at @addr, which may be only part of a chunk. A @size of 0
 * frees the whole chunk that starts at @addr. @position, which comes from the page's private
 * word, is the index of the page's record in @oz->chunk_pages for its slot. Return 0 or a
 * negative errno.
 */
int z88_oz_free_chunk(struct z88_oz_pool *oz, u32 addr, u32 size, u32 position)
{
	const struct z88_fit_queue *queue = &oz->chunk_pages[addr / Z88_PAGE_SIZE / Z88_SLOT_PAGES];
	struct z88_chunk_page *page = to_chunk_page(queue->entries[position]);
	const u32 start = addr % Z88_PAGE_SIZE;
	u16 *chunk = page->extents;

	while (offset_of(chunk + 1) <= start)
		chunk++;
	if (start < FIRST_BYTE || *chunk & HOLE || (!size && start != offset_of(chunk)))
		return -EINVAL;

	if (size && (start != offset_of(chunk) || z88_oz_chunk_size(size) != size_of(chunk))) {
		const u32 end = start + z88_oz_chunk_size(size);

		if (!is_freeable_part(chunk, start, end))
			return -EINVAL;
		chunk = isolate(oz, page, chunk - page->extents, start, end);
		if (IS_ERR(chunk))
			return (int)PTR_ERR(chunk);
	}
	free_chunk(oz, page, chunk);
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
