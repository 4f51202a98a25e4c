// SPDX-License-Identifier: GPL-2.0
#include <sys/mman.h>

#include <linux/vmalloc.h>

/* It has the length of the mapping, and keeps what follows aligned to any page size. */
#define HEADER	65536

void *__vcalloc(size_t count, size_t size, gfp_t gfp)
{
	const size_t length = HEADER + count * size;
	size_t *header = shim_should_fail() ? MAP_FAILED :
			 mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
			      0);

	if (header == MAP_FAILED)
		return NULL;
	*header = length;
	return (char *)header + HEADER;
}

void vfree(const void *memory)
{
	size_t *header = memory ? (size_t *)((char *)memory - HEADER) : NULL;

	if (header)
		munmap(header, *header);
}
