// SPDX-License-Identifier: GPL-2.0
/*
 * An application for the stand-in of FreeRTOS, with its scheduler: a second task runs each
 * time that the scheduler is resumed. Two requests fail. The hook returns from the first, and
 * ends the firmware at the second.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "FreeRTOS.h"
#include "task.h"

static unsigned int suspensions, second_task_requests;

static void run_second_task(void)
{
	static bool running;
	static void *block;

	if (running)
		return;
	running = true;
	if (block) {
		vPortFree(block);
		block = NULL;
	} else {
		block = pvPortMalloc(77);
		second_task_requests++;
	}
	running = false;
}

void vTaskSuspendAll(void)
{
	suspensions++;
}

long xTaskResumeAll(void)
{
	if (!--suspensions)
		run_second_task();
	return 0;
}

/* The exit status is 1 if the hook finds the scheduler suspended. */
void vApplicationMallocFailedHook(void)
{
	static unsigned int failures;

	if (suspensions || ++failures == 2) {
		printf("%u\n", second_task_requests);
		exit(suspensions != 0);
	}
}

int main(void)
{
	void *block = pvPortMalloc(40);

	/* This comes from the other heap, and does not belong in the log. */
	void *volatile other = malloc(999);

	free(other);
	vPortFree(pvPortCalloc(3, 20));
	pvPortMalloc(500);
	vPortFree(block);
	pvPortCalloc(2, 300);
	return 2;
}
