// SPDX-License-Identifier: GPL-2.0
/*
 * A stand-in for FreeRTOS's heap_4.c, with a few blocks of one size. Like the original, it
 * suspends the scheduler while it works, calls the failure hook once it has resumed it, and
 * has a pvPortCalloc() whose call of pvPortMalloc() the linker cannot wrap.
 */
#include <stdbool.h>
#include <string.h>

#include "FreeRTOS.h"
#include "task.h"

#define BLOCKS		8
#define BLOCK_SIZE	128

static char blocks[BLOCKS][BLOCK_SIZE];
static bool used[BLOCKS];

void *pvPortMalloc(size_t size)
{
	void *block = NULL;

	vTaskSuspendAll();
	for (size_t i = 0; i < BLOCKS && !block && size <= BLOCK_SIZE; i++) {
		if (!used[i]) {
			used[i] = true;
			block = blocks[i];
		}
	}
	xTaskResumeAll();
	if (!block)
		vApplicationMallocFailedHook();
	return block;
}

void *pvPortCalloc(size_t count, size_t size)
{
	void *block = pvPortMalloc(count * size);

	return block ? memset(block, 0, count * size) : NULL;
}

void vPortFree(void *block)
{
	vTaskSuspendAll();
	if (block)
		used[((char *)block - blocks[0]) / BLOCK_SIZE] = false;
	xTaskResumeAll();
}
