/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints for opening and closing a pool, and for allocating and freeing. */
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
 * An allocation or a free. A negative @result is the errno of a call that failed; @ptr may
 * then be uninitialised, so the pointer is recorded as 0.
 */
DECLARE_EVENT_CLASS(z88mem_call,
	TP_PROTO(const struct z88_pool *pool, u32 size, const struct z88_ptr *ptr, int result),
	TP_ARGS(pool, size, ptr, result),
	TP_STRUCT__entry(
		__field(u32, arena)
		__field(u32, handle)
		__field(u32, size)
		__field(int, error)
		__field(u16, hl)
		__field(u8, bank)
	),
	TP_fast_assign(
		__entry->arena = pool->arena->id;
		__entry->handle = pool->handle;
		__entry->size = size;
		__entry->error = min(result, 0);
		__entry->hl = result < 0 ? 0 : ptr->hl;
		__entry->bank = result < 0 ? 0 : ptr->bank;
	),
	TP_printk("arena=%u handle=%u size=%u ptr=%02X:%04X error=%d",
		  __entry->arena, __entry->handle, __entry->size, __entry->bank,
		  __entry->hl, __entry->error)
);

DEFINE_EVENT(z88mem_call, z88mem_alloc,
	TP_PROTO(const struct z88_pool *pool, u32 size, const struct z88_ptr *ptr, int result),
	TP_ARGS(pool, size, ptr, result)
);

DEFINE_EVENT(z88mem_call, z88mem_free,
	TP_PROTO(const struct z88_pool *pool, u32 size, const struct z88_ptr *ptr, int result),
	TP_ARGS(pool, size, ptr, result)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH core
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
