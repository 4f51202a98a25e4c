/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Log a firmware's heap calls, as lines that "z88ctl replay" reads. The manual's page
 * "Size the heap of a firmware" says how to build with the logger.
 */
#ifndef Z88_LOG_H
#define Z88_LOG_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * The firmware supplies this function, which sends one line to a UART, RTT or semihosting.
 * @text ends with a newline, and not with a null. The function runs with the heap locked,
 * perhaps before main(), and must not allocate.
 */
void z88_log_write(const char *text, size_t length);

/*
 * The lock that keeps the log in the order in which the heap changed. A task must be able to
 * take it again while holding it. By default it is the C library's own lock for its heap. A
 * firmware whose heap has another lock defines both functions itself.
 */
void z88_log_lock(void);
void z88_log_unlock(void);

/* The rest is for a platform that has its own wrappers or trace hooks. */

/* The address that the current function will return to, for the @caller of a call. */
#define Z88_LOG_CALLER	__builtin_return_address(0)

/*
 * A wrapper calls z88_log_enter(), makes the real call, logs it, and calls z88_log_leave().
 * The lock is held in between, and what the real call asks of other wrapped functions is
 * left out of the log. A trace hook that runs under the heap's lock needs neither.
 */
void z88_log_enter(void);
void z88_log_leave(void);

/* Log one call. @result is NULL if the request failed, and @caller is NULL if unknown. */
void z88_log_malloc(size_t size, const void *result, const void *caller);
void z88_log_calloc(size_t count, size_t size, const void *result, const void *caller);
void z88_log_realloc(const void *block, size_t size, const void *result, const void *caller);
void z88_log_memalign(size_t alignment, size_t size, const void *result, const void *caller);
void z88_log_free(const void *block, const void *caller);

#ifdef __cplusplus
}
#endif

#endif
