// SPDX-License-Identifier: GPL-2.0
/* A platform that reports each of its heap calls to the trace hooks in the manual. */
#include <stddef.h>

void on_alloc(void *block, size_t size);
void on_free(void *block);

int main(void)
{
	void *block = (void *)0x20001000;

	on_alloc(block, 40);
	on_alloc(NULL, 5000);
	on_free(block);
	return 0;
}
