// SPDX-License-Identifier: GPL-2.0
/* Finding the allocators that a recorded program can reach without calling our malloc(). */
#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <string.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "launch.h"
#include "other_heaps.h"
#include "sender.h"

/* How long a trial call of an operator new may take. */
#define PROBE_SECONDS	5

#define Elf_Sym		ElfW(Sym)
#define Elf_Nhdr	ElfW(Nhdr)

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
#if __SIZEOF_SIZE_T__ == 8
#define SIZE_T_CODE	"m"
#else
#define SIZE_T_CODE	"j"
#endif
#define ALIGNED_CODE	SIZE_T_CODE "St11align_val_t"

/* The first two take only a size, and the calling convention lets them ignore the alignment. */
__attribute__((__weak__)) void *operator_new(size_t, size_t) __asm__("_Znw" SIZE_T_CODE);
__attribute__((__weak__)) void *operator_new_array(size_t, size_t) __asm__("_Zna" SIZE_T_CODE);
__attribute__((__weak__)) void *aligned_new(size_t, size_t) __asm__("_Znw" ALIGNED_CODE);
__attribute__((__weak__)) void *aligned_new_array(size_t, size_t) __asm__("_Zna" ALIGNED_CODE);

/*
 * Return true if @new, an operator new, takes its memory from malloc() or the like. Try it in a
 * child process that has no descriptors and sends no SIGCHLD, so that the program cannot notice.
 */
static bool calls_malloc(void *(*new)(size_t, size_t), void (*exit_on_allocation)(void))
{
	const long child = is_sandboxed() ? -1 : syscall(SYS_clone, 0, 0, 0, 0, 0);
	int status = 1;

	if (!child) {
		prctl(PR_SET_DUMPABLE, 0);
		closefrom(0);
		alarm(PROBE_SECONDS);
		exit_on_allocation();
		new(64, 64);
		syscall(SYS_exit_group, 1);
	}
	return child > 0 && waitpid((pid_t)child, &status, __WCLONE) > 0 && !status;
}

/* Tell z88ctl if @new, an operator new or NULL, has been replaced by one that avoids malloc(). */
static void report_own_new(void *(*new)(size_t, size_t), void (*exit_on_allocation)(void))
{
	Dl_info where;

	if (new && dladdr(new, &where) && !strstr(where.dli_fname, "/libstdc++.so") &&
	    !calls_malloc(new, exit_on_allocation))
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_NEW, 0, where.dli_fname);
}

void report_other_heaps(void (*exit_on_allocation)(void))
{
	Dl_info ours, found;

	if (!dladdr(report_other_heaps, &ours))
		return;
	report_own_heap();
	if (dl_iterate_phdr(is_go, NULL))
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_HEAP, 0, "");
	if (find_definition("malloc", &found) && found.dli_fbase != ours.dli_fbase)
		send_with_text(EVENT_OBSTACLE, OBSTACLE_OWN_MALLOC, 0, "");
	report_own_new(operator_new, exit_on_allocation);
	report_own_new(operator_new_array, exit_on_allocation);
	report_own_new(aligned_new, exit_on_allocation);
	report_own_new(aligned_new_array, exit_on_allocation);
	dlerror();
}
