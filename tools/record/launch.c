// SPDX-License-Identifier: GPL-2.0
/* Telling whether a program can be recorded, and adding the recorder to its environment. */
#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "launch.h"

#define VARIABLE_SIZE	(sizeof(RECORD_VARIABLE) + 24)

/* The most files to examine in following a script's "#!" line to its interpreter, and so on. */
#define MAX_SCRIPTS	4

char *const *find_variable_entry(char *const *env, const char *prefix)
{
	char *const *found = NULL;

	for (; env && *env; env++)
		if (!strncmp(*env, prefix, strlen(prefix)))
			found = env;
	return found;
}

static size_t count_entries(char *const *env)
{
	size_t count = 0;

	while (env && env[count])
		count++;
	return count;
}

size_t injected_size(char *const *env, const char *library)
{
	char *const *others = find_variable_entry(env, PRELOAD_PREFIX);

	return (count_entries(env) + 3) * sizeof(*env) + VARIABLE_SIZE + sizeof(PRELOAD_PREFIX) +
	       strlen(library) + (others ? strlen(*others) : 0);
}

char **inject(void *buffer, char *const *env, const char *library, int ring, uint32_t launch)
{
	char *const *others = find_variable_entry(env, PRELOAD_PREFIX);
	size_t count = count_entries(env);
	char **copy = buffer;
	/* @buffer holds the array, with room for two more entries and a NULL, then two strings. */
	char *variable = (char *)(copy + count + 3);
	char *at = variable + VARIABLE_SIZE;

	if (count)
		memcpy(copy, env, count * sizeof(*env));
	if (others)
		copy[others - env] = at;
	else
		copy[count++] = at;
	at = stpcpy(stpcpy(at, PRELOAD_PREFIX), library);
	if (others)
		stpcpy(stpcpy(at, ":"), *others + strlen(PRELOAD_PREFIX));
	snprintf(variable, VARIABLE_SIZE, RECORD_VARIABLE "=%d:%u", ring, launch);
	copy[count++] = variable;
	copy[count] = NULL;
	return copy;
}

/*
 * Read up to @size - 1 bytes from the start of the file @path into @start, and add a NUL. Return
 * the length, which is 0 on failure. This uses raw system calls, because libc's open(), read()
 * and close() are points at which the program's thread could be cancelled.
 */
static size_t read_start(const char *path, char *start, size_t size)
{
	const long fd = syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	const long length = fd < 0 ? 0 : syscall(SYS_read, fd, start, size - 1);

	if (fd >= 0)
		syscall(SYS_close, fd);
	start[length > 0 ? length : 0] = 0;
	return length > 0 ? length : 0;
}

uint32_t count_seccomp_filters(void)
{
	static const char label[] = "\nSeccomp_filters:";
	char status[4096];
	const char *at;

	read_start("/proc/thread-self/status", status, sizeof(status));
	at = strstr(status, label);
	return at ? strtoul(at + strlen(label), NULL, 10) : 0;
}

/*
 * Return what keeps the ELF program @path from loading the recorder, judging by its first @length
 * bytes at @start. Return OBSTACLE_NONE if nothing does, or if those bytes are too few to tell.
 */
static enum obstacle obstacle_in_elf(const char *path, const char *start, size_t length)
{
	const Elf_Ehdr *header = (const Elf_Ehdr *)start;
	Elf_Phdr segment;
	size_t i;

	if (header->e_ident[EI_CLASS] != __ehdr_start.e_ident[EI_CLASS])
		return OBSTACLE_WORD_SIZE;
	if (header->e_machine != __ehdr_start.e_machine)
		return OBSTACLE_FOREIGN;
	for (i = 0; i < header->e_phnum; i++) {
		const size_t offset = header->e_phoff + i * sizeof(segment);

		if (offset > length || length - offset < sizeof(segment))
			return OBSTACLE_NONE;
		memcpy(&segment, start + offset, sizeof(segment));
		if (segment.p_type == PT_INTERP)
			return segment.p_offset < length &&
			       strstr(start + segment.p_offset, "musl") ?
			       OBSTACLE_FOREIGN : OBSTACLE_NONE;
	}
	/* With no PT_INTERP it is static, unless it is the dynamic loader, which does preload. */
	return strstr(path, "/ld-") ? OBSTACLE_NONE : OBSTACLE_STATIC;
}

static bool changes_identity(const struct stat *file)
{
	return (file->st_mode & S_ISUID && file->st_uid != getuid()) ||
	       (file->st_mode & S_ISGID && file->st_gid != getgid());
}

/*
 * Return what keeps the program @path from being recorded. For a script, examine its interpreter.
 */
static enum obstacle obstacle_in_file(const char *path)
{
	_Alignas(ElfW(Ehdr)) char start[1024];
	char interpreter[sizeof(start)];
	struct stat file;
	size_t length;
	int scripts;

	for (scripts = 0; scripts < MAX_SCRIPTS; scripts++) {
		if (stat(path, &file) || !S_ISREG(file.st_mode))
			break;
		length = read_start(path, start, sizeof(start));
		if (length < 2 || start[0] != '#' || start[1] != '!') {
			if (changes_identity(&file))
				return OBSTACLE_SET_ID;
			if (length < sizeof(ElfW(Ehdr)) || memcmp(start, ELFMAG, SELFMAG) != 0)
				break;
			return obstacle_in_elf(path, start, length);
		}
		path = start + 2 + strspn(start + 2, " \t");
		*(char *)mempcpy(interpreter, path, strcspn(path, " \t\n")) = 0;
		path = interpreter;
	}
	return OBSTACLE_NONE;
}

enum obstacle obstacle_of(const char *program, bool search)
{
	char *const *entry = find_variable_entry(environ, "PATH=");
	const char *directory = entry ? *entry + strlen("PATH=") : "/bin:/usr/bin";
	char path[1024];

	if (!search || strchr(program, '/'))
		return obstacle_in_file(program);
	do {
		const int length = (int)strcspn(directory, ":");

		snprintf(path, sizeof(path), "%.*s%s%s", length, directory, length ? "/" : "",
			 program);
		if (!access(path, X_OK))
			return obstacle_in_file(path);
		directory += length;
	} while (*directory++);
	return OBSTACLE_NONE;
}
