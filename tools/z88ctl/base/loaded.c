// SPDX-License-Identifier: GPL-2.0
/* Loading users' allocators, and adding the textbook ones, to the embedded backend. */
#include <dlfcn.h>

#include "../../allocators/textbook.h"
#include "loaded.h"

static const struct z88_allocator *by_number[UINT8_MAX + 1];

const char *loaded_name(const struct z88_allocator *allocator)
{
	return allocator->name ?: allocator->identifier;
}

/* Two files may use one name, as two versions of one allocator do. */
static int register_renamed(const struct z88_allocator *allocator)
{
	static struct z88_allocator copies[ARRAY_SIZE(by_number)];
	static char names[ARRAY_SIZE(by_number)][Z88_NAME_LEN];
	static uint8_t count;

	snprintf(names[count], Z88_NAME_LEN, "%.11s-%u", loaded_name(allocator), count + 2U);
	z88_allocator_copy(&copies[count], allocator);
	copies[count].name = names[count];
	return z88_register(&copies[count++]);
}

/* Returns its policy's number. Exits if it cannot. */
int allocator_load(const char *path)
{
	char *file = xasprintf("%s%s", strchr(path, '/') ? "" : "./", path);
	const struct z88_allocator *allocator = z88_load(file);
	const char *problem;
	int number;

	free(file);
	problem = allocator ? NULL : dlerror();
	if (problem && strstr(problem, "ELFCLASS"))
		errx(EXIT_USAGE,
		     "%s; this z88ctl is %zu-bit, and 'make tools32' builds a 32-bit one",
		     problem, 8 * sizeof(void *));
	if (!allocator)
		errx(EXIT_USAGE, "%s; an allocator is a shared object that uses Z88_ALLOCATOR()",
		     problem ?: path);
	for (number = 0; number < (int)ARRAY_SIZE(by_number); number++)
		if (by_number[number] == allocator)
			return number;
	number = z88_register(allocator);
	if (number == -EEXIST)
		number = register_renamed(allocator);
	if (number == -EINVAL)
		errx(EXIT_USAGE, "%s: an allocator needs init, alloc and free, and a name of %s",
		     path, "up to 15 letters, digits, _ and -");
	if (number < 0)
		errx(EXIT_USAGE, "%s: too many allocators", path);
	by_number[number] = allocator;
	return number;
}

/* One whose name a user's allocator has taken is left out. */
void load_textbook_allocators(void)
{
	static bool added;
	size_t i;

	for (i = 0; !added && i < NR_TEXTBOOK_ALLOCATORS; i++) {
		const int number = z88_register(textbook_allocators[i]);

		if (number >= 0)
			by_number[number] = textbook_allocators[i];
	}
	added = true;
}

const struct z88_allocator *loaded_functions(uint32_t policy)
{
	return by_number[policy];
}

bool is_textbook(const struct z88_allocator *allocator)
{
	size_t i;

	for (i = 0; i < NR_TEXTBOOK_ALLOCATORS; i++)
		if (textbook_allocators[i] == allocator)
			return true;
	return false;
}
