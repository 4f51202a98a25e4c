/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Starting a program with the recorder preloaded. Both the recorder and z88ctl use this code. It
 * never calls malloc(), since the recorder runs it inside the recorded program.
 */
#ifndef LAUNCH_H
#define LAUNCH_H

#include <link.h>
#include <stddef.h>

#include "ring.h"

#define Elf_Ehdr	ElfW(Ehdr)
#define Elf_Phdr	ElfW(Phdr)

/* The ELF header of the executable or library that this code is linked into, from the linker. */
extern const Elf_Ehdr __ehdr_start __attribute__((__visibility__("hidden")));

#define PRELOAD_PREFIX	"LD_PRELOAD="

/*
 * Examine the file of @program, and return what would keep it from being recorded, or
 * OBSTACLE_NONE. With @search, @program is looked up in PATH unless it has a slash.
 */
enum obstacle obstacle_of(const char *program, bool search);

/*
 * Return true if a program with @obstacle should get the recorder in its environment. A static
 * program cannot load the recorder, but it may start programs that can.
 */
static inline bool should_inject(enum obstacle obstacle)
{
	return obstacle == OBSTACLE_NONE || obstacle == OBSTACLE_STATIC;
}

/* Return the number of seccomp filters on this thread, or 0 if /proc does not say. */
uint32_t count_seccomp_filters(void);

/*
 * Return the last entry of the environment @env that starts with @prefix, or NULL. If a variable
 * is there twice, the dynamic loader uses the last.
 */
char *const *find_variable_entry(char *const *env, const char *prefix);

/* Return the size of the buffer that inject() needs for @env and @library. */
size_t injected_size(char *const *env, const char *library);

/*
 * Build in @buffer, and return, a copy of the environment @env that loads the recorder. @library
 * is put first in LD_PRELOAD, and Z88_RECORD passes on the shared memory ID @ring and the number
 * @launch.
 */
char **inject(void *buffer, char *const *env, const char *library, int ring, uint32_t launch);

#endif
