/* SPDX-License-Identifier: GPL-2.0 */
/* A stand-in for FreeRTOS's header, with only what concerns its heap. */
#ifndef INC_FREERTOS_H
#define INC_FREERTOS_H

#include <stddef.h>

#define configUSE_MALLOC_FAILED_HOOK	1

void *pvPortMalloc(size_t size);
void *pvPortCalloc(size_t count, size_t size);
void vPortFree(void *block);
void vApplicationMallocFailedHook(void);

#endif
