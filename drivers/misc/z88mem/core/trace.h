/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints for opening and closing a pool, allocating, freeing, and any call that fails. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM z88mem

#if !defined(Z88_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define Z88_TRACE_H

#include <linux/tracepoint.h>

#include "pool.h"

DECLARE_EVENT_CLASS(z88mem_pool,
	TP_PROTO(const struct z88_pool *pool),
	TP_ARGS(pool),
	TP_STRUCT__entry(
		__field(u32, arena)
		__field(u32, handle)
		__array(char, policy, Z88_NAME_LEN)
		__field(u32, segment)
		__field(u32, flags)
		__field(u32, pages)
	),
	TP_fast_assign(
		__entry->arena = pool->arena->id;
		__entry->handle = pool->handle;
		memcpy(__entry->policy, pool->policy->info.name, Z88_NAME_LEN);
		__entry->segment = pool->segment;
		__entry->flags = pool->flags;
		__entry->pages = pool->nr_pages;
	),
	TP_printk("arena=%u handle=%u policy=%s segment=%u flags=%#x pages=%u",
		  __entry->arena, __entry->handle, __entry->policy, __entry->segment,
		  __entry->flags, __entry->pages)
);

DEFINE_EVENT(z88mem_pool, z88mem_open,
	TP_PROTO(const struct z88_pool *pool),
	TP_ARGS(pool)
);

DEFINE_EVENT(z88mem_pool, z88mem_close,
	TP_PROTO(const struct z88_pool *pool),
	TP_ARGS(pool)
);

/*
 * A request for @size bytes from the pool @handle, which need not exist. @result is the size
 * granted, or a negative errno. @ptr is the new block, or after a failure the pointer that the
 * caller gave, if any.
 */
TRACE_EVENT(z88mem_alloc,
	TP_PROTO(const struct z88_arena *arena, u32 handle, u32 size, struct z88_ptr ptr,
		 int result),
	TP_ARGS(arena, handle, size, ptr, result),
	TP_STRUCT__entry(
		__field(u32, arena)
		__field(u32, handle)
		__field(u32, size)
		__field(int, error)
		__field(u16, hl)
		__field(u8, bank)
		__field(u32, granted)
	),
	TP_fast_assign(
		__entry->arena = arena->id;
		__entry->handle = handle;
		__entry->size = size;
		__entry->error = min(result, 0);
		__entry->hl = ptr.hl;
		__entry->bank = ptr.bank;
		__entry->granted = max(result, 0);
	),
	TP_printk("arena=%u handle=%u size=%u ptr=%02X:%04X error=%d granted=%u",
		  __entry->arena, __entry->handle, __entry->size, __entry->bank,
		  __entry->hl, __entry->error, __entry->granted)
);

/* A request to free @size bytes at @ptr, both as the caller gave them. @error is 0 or negative. */
TRACE_EVENT(z88mem_free,
	TP_PROTO(const struct z88_arena *arena, u32 handle, u32 size, struct z88_ptr ptr,
		 int error),
	TP_ARGS(arena, handle, size, ptr, error),
	TP_STRUCT__entry(
		__field(u32, arena)
		__field(u32, handle)
		__field(u32, size)
		__field(int, error)
		__field(u16, hl)
		__field(u8, bank)
	),
	TP_fast_assign(
		__entry->arena = arena->id;
		__entry->handle = handle;
		__entry->size = size;
		__entry->error = error;
		__entry->hl = ptr.hl;
		__entry->bank = ptr.bank;
	),
	TP_printk("arena=%u handle=%u size=%u ptr=%02X:%04X error=%d",
		  __entry->arena, __entry->handle, __entry->size, __entry->bank,
		  __entry->hl, __entry->error)
);

/* Any ioctl, or operation of a batch, that has failed. @nr is its enum z88_nr. */
TRACE_EVENT(z88mem_error,
	TP_PROTO(const struct z88_arena *arena, u32 nr, int error),
	TP_ARGS(arena, nr, error),
	TP_STRUCT__entry(
		__field(u32, arena)
		__field(u32, nr)
		__field(int, error)
	),
	TP_fast_assign(
		__entry->arena = arena->id;
		__entry->nr = nr;
		__entry->error = error;
	),
	TP_printk("arena=%u nr=%#x error=%d", __entry->arena, __entry->nr, __entry->error)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH core
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
