// SPDX-License-Identifier: GPL-2.0
/* The policies and peers that can be compared, by name. */
#include <dlfcn.h>

#include "lab.h"

#define EMUTOS_BLOCK	64

static const struct subject subjects[] = {
	{ "oz-bank", SUBJECT_BANK_POOLS, Z88_PAGE_SIZE, Z88_POLICY_OZ },
	{ "oz-mul", SUBJECT_POOL, Z88_BANK_SIZE, Z88_POLICY_OZ, Z88_MM_MUL },
	{ "oz-exc", SUBJECT_POOL, Z88_BANK_SIZE, Z88_POLICY_OZ, Z88_MM_EXC | Z88_MM_MUL },
	{ "exec", SUBJECT_POOL, Z88_BANK_SIZE, Z88_POLICY_EXEC },
	{ "puddle", SUBJECT_POOL, Z88_BANK_SIZE, Z88_POLICY_PUDDLE },
	{ "osmem", SUBJECT_POOL, EMUTOS_BLOCK, Z88_POLICY_OSMEM },
	{ "fast", SUBJECT_POOL, Z88_BANK_SIZE, Z88_POLICY_FAST },
	{ "glibc", SUBJECT_PEER, Z88_BANK_SIZE, .malloc_symbol = "malloc", .free_symbol = "free" },
	{ "mimalloc", SUBJECT_PEER, Z88_BANK_SIZE, .library = "libmimalloc.so.2",
	  .malloc_symbol = "mi_malloc", .free_symbol = "mi_free" },
};

static _Noreturn void unknown_name(const char *what, const char *name, size_t length,
				   const char *const *names, size_t count)
{
	fprintf(stderr, "z88ctl: unknown %s '%.*s'; there are: all", what, (int)length, name);
	while (count--)
		fprintf(stderr, " %s", *names++);
	fputc('\n', stderr);
	exit(EXIT_USAGE);
}

/* Put the index of each name in @list into @chosen, once; return how many there are. */
size_t select_names(const char *list, const char *what, const char *const *names, size_t count,
		    size_t *chosen)
{
	const char *item = list ?: "all";
	uint64_t taken = 0;
	size_t found = 0, i;

	do {
		const size_t length = strcspn(item, ",");
		const bool all = length == 3 && !strncasecmp(item, "all", 3);
		bool known = all;

		for (i = 0; i < count; i++) {
			if (!all && (strlen(names[i]) != length ||
				     strncasecmp(item, names[i], length) != 0))
				continue;
			known = true;
			if (!(taken >> i & 1))
				chosen[found++] = i;
			taken |= 1ULL << i;
		}
		if (!known)
			unknown_name(what, item, length, names, count);
		item += length;
	} while (*item++);
	return found;
}

size_t select_subjects(const char *list, bool with_peers, const struct subject **chosen)
{
	const char *names[ARRAY_SIZE(subjects)];
	size_t indexes[ARRAY_SIZE(subjects)], count, i;

	/* The peers come last. */
	for (i = 0; i < ARRAY_SIZE(subjects); i++) {
		if (!with_peers && subjects[i].kind == SUBJECT_PEER)
			break;
		names[i] = subjects[i].name;
	}
	count = select_names(list, "policy", names, i, indexes);
	for (i = 0; i < count; i++)
		chosen[i] = &subjects[indexes[i]];
	return count;
}

bool load_peer(const struct subject *subject, struct runner *runner)
{
	void *library = dlopen(subject->library, RTLD_NOW | RTLD_LOCAL);

	runner->malloc = library ? dlsym(library, subject->malloc_symbol) : NULL;
	runner->free = library ? dlsym(library, subject->free_symbol) : NULL;
	return runner->malloc && runner->free;
}

/* Why @subject is not applicable, or NULL if it is. */
const char *subject_objection(const struct subject *subject, uint32_t max_size, bool batched)
{
	if (max_size > subject->max_size)
		return subject->max_size == EMUTOS_BLOCK ? "not applicable: serves up to 64 bytes" :
							   "not applicable: serves up to 256 bytes";
	if (batched && subject->kind == SUBJECT_BANK_POOLS)
		return "not applicable: must see each result, so cannot batch";
	if (subject->kind == SUBJECT_PEER && !load_peer(subject, &(struct runner) {}))
		return "not installed (Debian: libmimalloc2.0)";
	return NULL;
}
