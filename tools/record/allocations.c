// SPDX-License-Identifier: GPL-2.0
/*
 * The recorder's wrappers of malloc() and related functions, which report each call to z88ctl.
 *
 * A free is reported before it happens, and an allocation afterwards. So when one thread gets the
 * address that another has freed, the trace has the two calls in the right order. realloc() frees
 * and allocates at once, so it keeps other threads from reporting an allocation until it has
 * reported its own.
 */
#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "other_heaps.h"
#include "sender.h"

/* The real functions, which the program would have called without the recorder. */
static struct {
	typeof(malloc) *malloc;
	typeof(calloc) *calloc;
	typeof(realloc) *realloc;
	typeof(free) *free;
	typeof(memalign) *memalign;
	typeof(aligned_alloc) *aligned_alloc;
	typeof(posix_memalign) *posix_memalign;
	typeof(valloc) *valloc;
	typeof(pvalloc) *pvalloc;
} next;

/* Memory for what dlsym() itself allocates while @next is being filled in. It is never reused. */
static char early_heap[16384] __attribute__((__aligned__));

/*
 * Fill in @next on the first call. Return true if it is ready, or false if this is a nested call
 * from within dlsym(). All the functions are looked up at once and early, because a later dlsym()
 * would free the text of the program's last dlerror().
 */
static bool find_next(void)
{
	static bool finding;

	if (__builtin_expect(!!next.malloc, 1) || finding)
		return next.malloc;
	finding = true;
#define FIND(name)	(next.name = dlsym(RTLD_NEXT, #name))
	FIND(free), FIND(calloc), FIND(realloc), FIND(memalign), FIND(aligned_alloc);
	FIND(posix_memalign), FIND(valloc), FIND(pvalloc);
	return FIND(malloc);
}

static void *early_alloc(size_t size)
{
	static size_t used;
	void *memory = early_heap + used;

	if (size >= sizeof(early_heap) - used - sizeof(max_align_t))
		return NULL;
	used += size + sizeof(max_align_t) - size % sizeof(max_align_t);
	return memory;
}

static bool is_early(const void *memory)
{
	return (uintptr_t)memory - (uintptr_t)early_heap < sizeof(early_heap);
}

/* Report an allocation that returned @memory, and return @memory. @alignment is 0 for none. */
static void *allocated(void *memory, size_t size, size_t alignment)
{
	if (is_recording()) {
		const bool held = hold_events();

		send_event(alignment ? EVENT_MEMALIGN : EVENT_MALLOC, (uintptr_t)memory, size,
			   alignment);
		release_events(held);
	}
	return memory;
}

WRAPPER void *malloc(size_t size)
{
	return find_next() ? allocated(next.malloc(size), size, 0) : early_alloc(size);
}

/* Return @count * @size, or SIZE_MAX if that overflows. */
static size_t array_size(size_t count, size_t size)
{
	return size && count > SIZE_MAX / size ? SIZE_MAX : count * size;
}

WRAPPER void *calloc(size_t nmemb, size_t size)
{
	const size_t total = array_size(nmemb, size);

	return find_next() ? allocated(next.calloc(nmemb, size), total, 0) : early_alloc(total);
}

WRAPPER void *memalign(size_t alignment, size_t size)
{
	return find_next() ? allocated(next.memalign(alignment, size), size, alignment) : NULL;
}

WRAPPER void *aligned_alloc(size_t alignment, size_t size)
{
	return find_next() ? allocated(next.aligned_alloc(alignment, size), size, alignment) : NULL;
}

WRAPPER void *valloc(size_t size)
{
	return find_next() ? allocated(next.valloc(size), size, getpagesize()) : NULL;
}

WRAPPER void *pvalloc(size_t size)
{
	const size_t page = getpagesize(), rounded = MAX(roundup(size, page), size);

	return find_next() ? allocated(next.pvalloc(size), rounded, page) : NULL;
}

WRAPPER int posix_memalign(void **memptr, size_t alignment, size_t size)
{
	const int error = find_next() ? next.posix_memalign(memptr, alignment, size) : ENOMEM;

	if (!error || error == ENOMEM)
		allocated(error ? NULL : *memptr, size, alignment);
	return error;
}

/*
 * realloc() a block of early_heap, or NULL, by copying it to a new block. The old size is not
 * known, so copy @size bytes, or as many as early_heap has from @old on.
 */
static void *realloc_early(const char *old, size_t size)
{
	const size_t most = old ? (size_t)(early_heap + sizeof(early_heap) - old) : 0;
	void *memory = malloc(size);

	return memory && old ? memmove(memory, old, size < most ? size : most) : memory;
}

WRAPPER void *realloc(void *ptr, size_t size)
{
	const uintptr_t old = (uintptr_t)ptr;
	void *memory;
	bool held;

	if (!find_next() || is_early(ptr))
		return realloc_early(ptr, size);
	if (!is_recording())
		return next.realloc(ptr, size);
	held = hold_events();
	memory = next.realloc(ptr, size);
	send_event(EVENT_REALLOC, (uintptr_t)memory, size, old);
	release_events(held);
	return memory;
}

WRAPPER void free(void *ptr)
{
	if (!ptr || is_early(ptr) || !find_next())
		return;
	if (is_recording())
		send_event(EVENT_FREE, (uintptr_t)ptr, 0, 0);
	next.free(ptr);
}

/* A malloc() that has any of the next three need not call the wrappers above from them. */
WRAPPER void *reallocarray(void *ptr, size_t nmemb, size_t size)
{
	/* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): the program chose the size */
	return realloc(ptr, array_size(nmemb, size));
}

WRAPPER void free_sized(void *ptr, size_t size);
WRAPPER void free_sized(void *ptr, size_t size)
{
	free(ptr);
}

WRAPPER void free_aligned_sized(void *ptr, size_t alignment, size_t size);
WRAPPER void free_aligned_sized(void *ptr, size_t alignment, size_t size)
{
	free(ptr);
}

static void exit_with_success(void)
{
	syscall(SYS_exit_group, 0);
}

static void exit_on_allocation(void)
{
	void *const succeed = exit_with_success;

	next = (typeof(next)) {
		succeed, succeed, succeed, next.free, succeed, succeed, succeed, succeed, succeed
	};
}

static __attribute__((__constructor__)) void on_load(void)
{
	const int saved_errno = errno;

	if (find_next() && is_recording())
		report_other_heaps(exit_on_allocation);
	errno = saved_errno;
}

/* AddressSanitizer refuses to run behind another library unless it is told that this is fine. */
const char *__asan_default_options(void);
WRAPPER const char *__asan_default_options(void)
{
	return "verify_asan_link_order=0";
}
