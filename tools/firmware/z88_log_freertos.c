// SPDX-License-Identifier: GPL-2.0
/*
 * Log FreeRTOS's heap in place of the C library's. Link with the options in freertos.wrap,
 * and compile z88_log.c with -DZ88_LOG_NO_WRAPPERS.
 */
#include <stdbool.h>

#include "FreeRTOS.h"
#include "task.h"

#include "z88_log.h"

/* Link-time optimisation sees no call of a wrapper, and would otherwise drop it. */
#define WRAPPER	__attribute__((__used__))
#define WEAK	__attribute__((__weak__))

/* No header declares the wrappers, since only the linker refers to them. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#pragma GCC diagnostic ignored "-Wmissing-declarations"

void *__real_pvPortMalloc(size_t size);
void __real_vPortFree(void *block);
/* Older versions of FreeRTOS have not got this one. */
WEAK void *__real_pvPortCalloc(size_t count, size_t size);

struct request {
	size_t count;		/* for pvPortCalloc(); 1 for pvPortMalloc() */
	size_t size;
	const void *caller;
	bool logged;
};

/* The request that the heap is working on. Only the task that holds the lock uses this. */
static struct request *current_request;

/* FreeRTOS locks its heap by suspending the scheduler, which may be done more than once. */
void z88_log_lock(void)
{
	vTaskSuspendAll();
}

void z88_log_unlock(void)
{
	(void)xTaskResumeAll();
}

static void begin_request(struct request *request)
{
	z88_log_enter();
	current_request = request;
}

/* Log @request, unless that has been done already, and release the lock. Return @result. */
static void *end_request(struct request *request, void *result)
{
	if (!request->logged) {
		if (request->count == 1)
			z88_log_malloc(request->size, result, request->caller);
		else
			z88_log_calloc(request->count, request->size, result, request->caller);
	}
	request->logged = true;
	current_request = NULL;
	z88_log_leave();
	return result;
}

WRAPPER void *__wrap_pvPortMalloc(size_t size)
{
	struct request request = { 1, size, Z88_LOG_CALLER, false };

	begin_request(&request);
	return end_request(&request, __real_pvPortMalloc(size));
}

WRAPPER void *__wrap_pvPortCalloc(size_t count, size_t size)
{
	struct request request = { count, size, Z88_LOG_CALLER, false };

	begin_request(&request);
	return end_request(&request, __real_pvPortCalloc(count, size));
}

WRAPPER void __wrap_vPortFree(void *block)
{
	z88_log_enter();
	z88_log_free(block, Z88_LOG_CALLER);
	__real_vPortFree(block);
	z88_log_leave();
}

#if configUSE_MALLOC_FAILED_HOOK
void __real_vApplicationMallocFailedHook(void);

/*
 * The heap calls the application's hook from inside a request that has failed, and most hooks
 * never return. So log the request first. The hook then runs without our lock, as it would
 * without the logger.
 */
WRAPPER void __wrap_vApplicationMallocFailedHook(void)
{
	struct request *request;

	z88_log_lock();
	request = current_request;
	z88_log_unlock();

	if (request)
		end_request(request, NULL);
	__real_vApplicationMallocFailedHook();
	if (request)
		begin_request(request);
}
#endif
