// SPDX-License-Identifier: GPL-2.0
/*
 * Adding allocators to the embedded backend: plugins, which are users' shared objects, and the
 * textbook allocators that are linked into z88ctl.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../allocators/textbook.h"
#include "loaded.h"

/* The time limit for the child process that tries out a plugin's constructors. */
#define LOAD_SECONDS	5

/* The exit status of that child if loading the plugin returned, rather than calling exit(). */
#define SURVIVED	88

/* The allocator that implements each policy number of the embedded backend, and its file. */
static struct {
	const struct z88_allocator *allocator;
	char *file;		/* NULL for a textbook allocator */
} by_number[UINT8_MAX + 1];

const char *loaded_name(const struct z88_allocator *allocator)
{
	return allocator->name ?: allocator->identifier;
}

/*
 * Register a copy of @allocator under a name such as "NAME-2", because its own name is taken.
 * That is common, as allocators that began as copies of one example share its name. Return the
 * policy number, or a negative errno.
 */
static int register_renamed(const struct z88_allocator *allocator)
{
	static struct z88_allocator copies[ARRAY_SIZE(by_number)];
	static char names[ARRAY_SIZE(by_number)][Z88_NAME_LEN];
	static uint8_t count;

	snprintf(names[count], Z88_NAME_LEN, "%.11s-%u", loaded_name(allocator), count + 2U);
	copies[count] = *allocator;
	copies[count].name = names[count];
	return z88_register(&copies[count++]);
}

/* Try loading the plugin @file in a child. Return false if the child crashes, hangs or exits. */
static bool is_safe_to_load(const char *file)
{
	int status = 0;
	pid_t child;

	fflush(NULL);
	signal(SIGCHLD, SIG_DFL);
	child = fork();
	if (child < 0)
		err(EXIT_FAILED, "cannot start a process");
	if (!child) {
		alarm(LOAD_SECONDS);
		z88_load(file);
		_exit(SURVIVED);
	}
	waitpid(child, &status, 0);
	return WIFEXITED(status) && WEXITSTATUS(status) == SURVIVED;
}

/* Load the plugin at @path. Return its allocator, or NULL with a message to free in *@problem. */
static const struct z88_allocator *open_allocator(const char *path, char **problem)
{
	char *file = xasprintf("%s%s", strchr(path, '/') ? "" : "./", path);
	const bool is_safe = is_safe_to_load(file);
	const struct z88_allocator *allocator = is_safe ? z88_load(file) : NULL;
	const char *reason = allocator ? NULL : dlerror();

	free(file);
	if (!is_safe)
		*problem = xasprintf("%s crashed, hung or exited as it was being loaded", path);
	else if (reason && strstr(reason, "ELFCLASS"))
		*problem = xasprintf("%s; this z88ctl is %zu-bit, and %s", reason,
				     8 * sizeof(void *), "'make tools32' builds a 32-bit one");
	else if (!allocator)
		*problem = xasprintf("%s; an allocator is a shared object that uses %s",
				     reason ?: path, "Z88_ALLOCATOR()");
	return allocator;
}

int plugin_load(const char *path, char **problem)
{
	const struct z88_allocator *allocator = open_allocator(path, problem);
	int number;

	if (!allocator)
		return -1;
	for (number = 0; number < (int)ARRAY_SIZE(by_number); number++)
		if (by_number[number].allocator == allocator)
			return number;
	number = z88_register(allocator);
	if (number == -EEXIST)
		number = register_renamed(allocator);
	if (number == -EINVAL)
		*problem = xasprintf("%s: an allocator needs init, alloc and free, and a name %s",
				     path, "of up to 15 letters, digits, _ and -");
	else if (number == -ENOEXEC)
		*problem = xasprintf("%s was built for another version of z88mem; rebuild it",
				     path);
	else if (number < 0)
		*problem = xasprintf("%s: too many allocators for one command", path);
	if (number < 0)
		return -1;
	by_number[number].allocator = allocator;
	by_number[number].file = xstrdup(path);
	return number;
}

void load_textbook_allocators(void)
{
	static bool added;
	size_t i;

	for (i = 0; !added && i < NR_TEXTBOOK_ALLOCATORS; i++) {
		const int number = z88_register(textbook_allocators[i]);

		if (number >= 0)
			by_number[number].allocator = textbook_allocators[i];
	}
	added = true;
}

const struct z88_allocator *loaded_functions(uint32_t policy)
{
	return by_number[policy].allocator;
}

const char *plugin_file(uint32_t policy)
{
	return by_number[policy].file;
}

/*
 * Return true if the writable section called @name holds a program's variables, not the linker's.
 */
static bool holds_variables(const char *name)
{
	static const char *const linkers[] = { ".got", ".data.rel.ro", ".relro", ".tm_clone" };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(linkers); i++)
		if (!strncmp(name, linkers[i], strlen(linkers[i])))
			return false;
	return true;
}

/* Read @size bytes at @offset of the open plugin @fd, which is called @path. Exit on failure. */
static void read_at(int fd, const char *path, void *buffer, size_t size, uint64_t offset)
{
	if (pread(fd, buffer, size, (off_t)offset) != (ssize_t)size)
		errx(EXIT_USAGE, "%s: cannot read its section headers, to size its globals", path);
}

#define ELF_HEADER	ElfW(Ehdr)
#define ELF_SECTION	ElfW(Shdr)

uint64_t plugin_globals(const char *path)
{
	/* Every shared object has __dso_handle, and one flag of the C runtime's. */
	const uint64_t of_runtime = 2 * sizeof(void *);
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	ELF_SECTION names, section;
	ELF_HEADER header;
	uint64_t bytes = 0;
	size_t i;

	read_at(fd, path, &header, sizeof(header), 0);
	if (!header.e_shnum)
		errx(EXIT_USAGE, "%s: it has no section headers, to size its globals by", path);
	read_at(fd, path, &names, sizeof(names),
		header.e_shoff + header.e_shstrndx * sizeof(names));
	for (i = 0; i < header.e_shnum; i++) {
		char name[16] = "";

		read_at(fd, path, &section, sizeof(section), header.e_shoff + i * sizeof(section));
		read_at(fd, path, name, sizeof(name) - 1, names.sh_offset + section.sh_name);
		if (section.sh_flags & SHF_WRITE && holds_variables(name) &&
		    (section.sh_type == SHT_PROGBITS || section.sh_type == SHT_NOBITS))
			bytes += section.sh_size;
	}
	close(fd);
	return bytes - MIN(bytes, of_runtime);
}

bool is_textbook(const struct z88_allocator *allocator)
{
	size_t i;

	for (i = 0; i < NR_TEXTBOOK_ALLOCATORS; i++)
		if (textbook_allocators[i] == allocator)
			return true;
	return false;
}
