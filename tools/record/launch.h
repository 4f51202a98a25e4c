/* SPDX-License-Identifier: GPL-2.0 */
/* Starting a program with the recorder in it. z88ctl uses this too. Nothing here allocates. */
#ifndef LAUNCH_H
#define LAUNCH_H

#include <link.h>
#include <stddef.h>

#include "ring.h"

#define Elf_Ehdr	ElfW(Ehdr)
#define Elf_Phdr	ElfW(Phdr)

/* The linker's name for the header of the file that this code is in. */
extern const Elf_Ehdr __ehdr_start __attribute__((__visibility__("hidden")));

#define PRELOAD_PREFIX	"LD_PRELOAD="

/* With @search, @program is looked up in PATH unless it has a slash. */
enum obstacle obstacle_of(const char *program, bool search);

/* A static program cannot load the recorder, but may start programs that can. */
static inline bool should_inject(enum obstacle obstacle)
{
	return obstacle == OBSTACLE_NONE || obstacle == OBSTACLE_STATIC;
}

/* How many this thread has, or 0 if that cannot be told. */
uint32_t count_seccomp_filters(void);

/* The last entry of @env that starts with @prefix, which is the one that the loader obeys. */
char *const *find_variable_entry(char *const *env, const char *prefix);

/* Copy @env into injected_size() bytes at @buffer, and add what loads the recorder. */
size_t injected_size(char *const *env, const char *library);
char **inject(void *buffer, char *const *env, const char *library, int ring, uint32_t launch);

#endif
