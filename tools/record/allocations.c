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
#include <link.h>
#include <malloc.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "launch.h"
#include "sender.h"

/* How long a trial call of an operator new may take. */
#define PROBE_SECONDS	5

#define Elf_Sym		ElfW(Sym)
#define Elf_Nhdr	ElfW(Nhdr)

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

/*
 * Look up the symbol @name as the program would, and describe the file that has it in @where.
 * Return false if there is no definition, but at most a stub through which the program calls it.
 */
static bool find_definition(const char *name, Dl_info *where)
{
	const Elf_Sym *symbol = NULL;
	void *address = dlsym(RTLD_DEFAULT, name);

	return address && dladdr1(address, where, (void **)&symbol, RTLD_DL_SYMENT) && symbol &&
	       symbol->st_shndx != SHN_UNDEF;
}

/*
 * Report a language runtime that maps a heap of its own, which the recorder cannot see. Each
 * is known by its name, which may have a suffix such as "3.11" or "-fpm". Some have a @setting
 * in the environment that makes them use malloc() instead.
 */
static void report_own_heap(void)
{
	static const struct {
		const char *name, *setting;
	} runtimes[] = {
		{ "python", "PYTHONMALLOC=malloc" }, { "php", "USE_ZEND_ALLOC=0" }, { "ruby" },
		{ "node" }, { "nodejs" }, { "java" }, { "dotnet" }, { "mono" }, { "luajit" },
		{ "pypy" }, { "guile" },
	};
	const char *name = program_invocation_short_name;
	size_t i;

	for (i = 0; i < sizeof(runtimes) / sizeof(*runtimes); i++) {
		const size_t length = strlen(runtimes[i].name);
		const char *setting = runtimes[i].setting;

		if (!strncmp(name, runtimes[i].name, length) &&
		    strchr("0123456789.-", name[length]) &&
		    !(setting && find_variable_entry(environ, setting)))
			send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_HEAP, 0, setting ?: "");
	}
}

/* Return true if the @size bytes of ELF notes at @notes include one from Go's linker. */
static bool has_go_note(const char *notes, size_t size, size_t alignment)
{
	const size_t step = alignment == 8 ? 8 : 4;
	size_t offset = 0;

	while (offset + sizeof(Elf_Nhdr) + sizeof("Go") <= size) {
		const Elf_Nhdr *note = (const Elf_Nhdr *)(notes + offset);

		if (!memcmp(note + 1, "Go", sizeof("Go")))
			return true;
		offset = roundup(offset + sizeof(*note) + note->n_namesz, step);
		offset = roundup(offset + note->n_descsz, step);
	}
	return false;
}

/*
 * A callback for dl_iterate_phdr(). Return 1 if @object was written in Go, whose runtime also
 * has a heap of its own, and otherwise 0.
 */
static int is_go(struct dl_phdr_info *object, size_t size, void *unused)
{
	size_t i;

	for (i = 0; i < object->dlpi_phnum; i++) {
		const Elf_Phdr *segment = &object->dlpi_phdr[i];

		if (segment->p_type == PT_NOTE &&
		    has_go_note((const char *)(object->dlpi_addr + segment->p_vaddr),
				segment->p_memsz, segment->p_align))
			return 1;
	}
	return 0;
}

/* C++'s operator new and operator new[], by their mangled names. They are NULL in a C program. */
#define MANGLED(name)	__asm__(name SIZE_T_CODE) __attribute__((__weak__))
#if __SIZEOF_SIZE_T__ == 8
#define SIZE_T_CODE	"m"
#else
#define SIZE_T_CODE	"j"
#endif
void *operator_new(size_t size) MANGLED("_Znw");
void *operator_new_array(size_t size) MANGLED("_Zna");

static void exit_with_success(void)
{
	syscall(SYS_exit_group, 0);
}

/*
 * Return true if @new, an operator new, takes its memory from malloc() or the like. Try it in a
 * child process that has no descriptors and sends no SIGCHLD, so that the program cannot notice.
 */
static bool calls_malloc(void *(*new)(size_t size))
{
	const long child = is_sandboxed() ? -1 : syscall(SYS_clone, 0, 0, 0, 0, 0);
	int status = 1;

	if (!child) {
		void *const succeed = exit_with_success;

		prctl(PR_SET_DUMPABLE, 0);
		closefrom(0);
		alarm(PROBE_SECONDS);
		next = (typeof(next)) {
			succeed, succeed, succeed, next.free, succeed, succeed, succeed, succeed,
			succeed
		};
		new(1);
		syscall(SYS_exit_group, 1);
	}
	return child > 0 && waitpid((pid_t)child, &status, __WCLONE) > 0 && !status;
}

/* Tell z88ctl if @new, an operator new or NULL, has been replaced by one that avoids malloc(). */
static void report_own_new(void *(*new)(size_t size))
{
	Dl_info where;

	if (new && dladdr(new, &where) && !strstr(where.dli_fname, "/libstdc++.so") &&
	    !calls_malloc(new))
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_NEW, 0, where.dli_fname);
}

/*
 * When the recorder loads, tell z88ctl of any allocator that the program can reach without
 * passing through these wrappers: a language runtime's heap, or its own malloc() or operator new.
 */
static __attribute__((__constructor__)) void report_other_allocators(void)
{
	const int saved_errno = errno;
	Dl_info ours, found;

	if (!find_next() || !is_recording() || !dladdr(early_heap, &ours))
		return;
	report_own_heap();
	if (dl_iterate_phdr(is_go, NULL))
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_HEAP, 0, "");
	if (find_definition("malloc", &found) && found.dli_fbase != ours.dli_fbase)
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_MALLOC, 0, "");
	report_own_new(operator_new);
	report_own_new(operator_new_array);
	dlerror();
	errno = saved_errno;
}

/* AddressSanitizer refuses to run behind another library unless it is told that this is fine. */
const char *__asan_default_options(void);
WRAPPER const char *__asan_default_options(void)
{
	return "verify_asan_link_order=0";
}
