// SPDX-License-Identifier: GPL-2.0
/*
 * The wrappers of malloc and its kin. A free is sent before it happens and an allocation
 * after, so the order is right among threads. realloc does both at once, and so keeps the
 * other threads from sending an allocation until it has sent its own.
 */
#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <malloc.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "launch.h"
#include "sender.h"

#define Elf_Sym	ElfW(Sym)

/* The allocator that the program would have had. */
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

/* For what dlsym itself allocates while @next is being filled in. It is never reused. */
static char early_heap[16384] __attribute__((__aligned__));

/* Look them all up at once and early: a later dlsym would free the program's dlerror text. */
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

WRAPPER void *calloc(size_t nmemb, size_t size)
{
	const size_t total = size && nmemb > SIZE_MAX / size ? SIZE_MAX : nmemb * size;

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
	return find_next() ? allocated(next.pvalloc(size), size, getpagesize()) : NULL;
}

WRAPPER int posix_memalign(void **memptr, size_t alignment, size_t size)
{
	const int error = find_next() ? next.posix_memalign(memptr, alignment, size) : ENOMEM;

	if (!error || error == ENOMEM)
		allocated(error ? NULL : *memptr, size, alignment);
	return error;
}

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

/* Whether the program's @name is really defined somewhere, and not just called; and where. */
static bool find_definition(const char *name, Dl_info *where)
{
	const Elf_Sym *symbol = NULL;
	void *address = dlsym(RTLD_DEFAULT, name);

	return address && dladdr1(address, where, (void **)&symbol, RTLD_DL_SYMENT) && symbol &&
	       symbol->st_shndx != SHN_UNDEF;
}

/* These interpreters map heaps of their own, unless a variable makes them use malloc. */
static void report_own_heap(void)
{
	static const struct {
		const char *name, *setting;
	} interpreters[] = { { "python", "PYTHONMALLOC=malloc" }, { "php", "USE_ZEND_ALLOC=0" } };
	size_t i;

	for (i = 0; i < sizeof(interpreters) / sizeof(*interpreters); i++)
		if (!strncmp(program_invocation_short_name, interpreters[i].name,
			     strlen(interpreters[i].name)) &&
		    !find_variable_entry(environ, interpreters[i].setting))
			send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_HEAP, 0,
				       interpreters[i].setting);
}

/* Tell of an allocator that the program can reach without passing through these wrappers. */
static __attribute__((__constructor__)) void report_other_allocators(void)
{
	const int saved_errno = errno;
	Dl_info ours, theirs, found;

	if (!find_next() || !is_recording() || !dladdr(early_heap, &ours) ||
	    !dladdr(next.malloc, &theirs))
		return;
	report_own_heap();
	if (find_definition("malloc", &found) && found.dli_fbase != ours.dli_fbase)
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_MALLOC, 0, "");
	/* libc has no operator new, and a lookup that fails allocates its message. */
	if (!strstr(theirs.dli_fname, "/libc.so") &&
	    find_definition(sizeof(size_t) == 8 ? "_Znwm" : "_Znwj", &found) &&
	    found.dli_fbase == theirs.dli_fbase)
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_NEW, 0, theirs.dli_fname);
	dlerror();
	errno = saved_errno;
}

/* AddressSanitizer refuses to run behind another library unless it is told that this is fine. */
const char *__asan_default_options(void);
WRAPPER const char *__asan_default_options(void)
{
	return "verify_asan_link_order=0";
}
