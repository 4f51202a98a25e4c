// SPDX-License-Identifier: GPL-2.0
/* __vcalloc() and vfree() for userspace, on top of mmap(). */
#include <sys/mman.h>

#include <linux/vmalloc.h>

/*
 * Each mapping starts with a header that stores its length, for vfree(). The header is 64K
 * so that the memory after it is page-aligned whatever the host's page size.
 */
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
