// SPDX-License-Identifier: GPL-2.0
/*
 * Log every heap call of a firmware, without using stdio or the heap.
 *
 * The options in newlib.wrap and picolibc.wrap make the linker send each call of malloc() to
 * __wrap_malloc(), which reaches the C library's function as __real_malloc(), and likewise for
 * the other functions. Define Z88_LOG_NO_WRAPPERS to get only the functions of z88_log.h.
 *
 * The lock, the log's lines and the wrappers are in one file so that a firmware has only one
 * to add to its build.
 */
#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#include "z88_log.h"

/* Picolibc descends from newlib, and defines its macros too. */
#if defined(__PICOLIBC__) || defined(_PICOLIBC__)
#define ON_PICOLIBC
#include <sys/lock.h>
#elif defined(_NEWLIB_VERSION)
#define ON_NEWLIB
#include <malloc.h>
#endif

#define WEAK	__attribute__((__weak__))

/* With any other C library there is no default lock, and the firmware must define one. */
#ifdef ON_PICOLIBC
WEAK void z88_log_lock(void)
{
	__LIBC_LOCK();
}

WEAK void z88_log_unlock(void)
{
	__LIBC_UNLOCK();
}
#elif defined(ON_NEWLIB)
WEAK void z88_log_lock(void)
{
	__malloc_lock(_REENT);
}

WEAK void z88_log_unlock(void)
{
	__malloc_unlock(_REENT);
}
#endif

/* Only the task that holds z88_log_lock() uses these. */
static unsigned int holds;		/* calls of hold_lock() that are not yet undone */
static unsigned int depth;		/* how many wrapped calls are in progress */
static const void *outer_caller;	/* who called strdup() or the like, while that runs */
static bool writing;			/* z88_log_write() is running */
static bool writer_used_heap;		/* and has made a call that could not be logged */

/*
 * Take z88_log_lock(), but never keep it more than once, since some locks allow little nesting.
 * Only by taking it can we tell whether this task already holds it.
 */
static void hold_lock(void)
{
	z88_log_lock();
	if (holds++)
		z88_log_unlock();
}

static void release_lock(void)
{
	if (!--holds)
		z88_log_unlock();
}

void z88_log_enter(void)
{
	hold_lock();
	depth++;
}

void z88_log_leave(void)
{
	depth--;
	release_lock();
}

/* Write the digits of @value at @at, and return the position after them. */
static char *put_number(char *at, uintptr_t value, unsigned int base)
{
	uintptr_t rest;
	char *end = at + 1;

	for (rest = value / base; rest; rest /= base)
		end++;
	for (char *digit = end; digit > at; value /= base)
		*--digit = "0123456789abcdef"[value % base];
	return end;
}

/* Write @pointer in hex at @at, and return the position after it. */
static char *put_pointer(char *at, const void *pointer)
{
	*at++ = '0';
	*at++ = 'x';
	return put_number(at, (uintptr_t)pointer, 16);
}

/*
 * Pass a line to z88_log_write(), keeping the errno of the call that is being logged. If that
 * function uses the heap, the log is incomplete. Say so in the shape of a garbled call, about
 * which "z88ctl replay" warns.
 */
static void write_line(const char *line, size_t length)
{
	static const char complaint[] =
		"malloc(1 or more calls are missing, since z88_log_write() used the heap)\n";
	const int saved_errno = errno;

	writing = true;
	z88_log_write(line, length);
	if (writer_used_heap)
		z88_log_write(complaint, sizeof(complaint) - 1);
	writer_used_heap = false;
	writing = false;
	errno = saved_errno;
}

/*
 * Log a call, unless another allocator function made it. In @format, S stands for an argument
 * that is a size_t, and P for one that is a pointer.
 */
static void log_call(const void *caller, const char *format, ...)
{
	/* A line has at most four numbers, each with fewer than three digits for a byte. */
	char line[sizeof("memalign(0x, ) = 0x @0x\n") + sizeof(uintptr_t) * 3 * 4];
	char *at = line;
	va_list arguments;

	hold_lock();
	if (writing)
		writer_used_heap = true;
	if (writing || depth > 1) {
		release_lock();
		return;
	}

	va_start(arguments, format);
	for (; *format; format++) {
		if (*format == 'S')
			at = put_number(at, va_arg(arguments, size_t), 10);
		else if (*format == 'P')
			at = put_pointer(at, va_arg(arguments, const void *));
		else
			*at++ = *format;
	}
	va_end(arguments);

	if (outer_caller)
		caller = outer_caller;
	if (caller) {
		*at++ = ' ';
		*at++ = '@';
		at = put_pointer(at, caller);
	}
	*at++ = '\n';
	write_line(line, (size_t)(at - line));
	release_lock();
}

void z88_log_malloc(size_t size, const void *result, const void *caller)
{
	log_call(caller, "malloc(S) = P", size, result);
}

void z88_log_calloc(size_t count, size_t size, const void *result, const void *caller)
{
	log_call(caller, "calloc(S, S) = P", count, size, result);
}

void z88_log_realloc(const void *block, size_t size, const void *result, const void *caller)
{
	log_call(caller, "realloc(P, S) = P", block, size, result);
}

void z88_log_memalign(size_t alignment, size_t size, const void *result, const void *caller)
{
	log_call(caller, "memalign(S, S) = P", alignment, size, result);
}

void z88_log_free(const void *block, const void *caller)
{
	log_call(caller, "free(P)", block);
}

#ifndef Z88_LOG_NO_WRAPPERS

/* Link-time optimisation sees no call of a wrapper, and would otherwise drop it. */
#define WRAPPER		__attribute__((__used__))

/* No header declares the wrappers, since only the linker refers to them. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#pragma GCC diagnostic ignored "-Wmissing-declarations"

/* What valloc() and pvalloc() align to, in newlib and picolibc. */
#define VALLOC_ALIGNMENT	((size_t)4096)

/*
 * Make the request @call, log it with the function @log and the arguments that follow, and
 * give its result. These are macros because Z88_LOG_CALLER must be read in the wrapper itself.
 */
#define LOG_REQUEST(call, log, ...) __extension__({	\
	void *result;					\
							\
	z88_log_enter();				\
	result = (call);				\
	log(__VA_ARGS__, result, Z88_LOG_CALLER);	\
	z88_log_leave();				\
	result;						\
})

/* Log the freeing of @block before making @call, so that a free that crashes is in the log. */
#define LOG_FREE(call, block) do {			\
	z88_log_enter();				\
	z88_log_free(block, Z88_LOG_CALLER);		\
	(call);						\
	z88_log_leave();				\
} while (0)

/*
 * Make @call, to a function such as strdup() that uses the heap through other wrappers, and
 * give its result. Those wrappers then name our caller, and not a place in the C library.
 */
#define FOR_CALLER(call) __extension__({		\
	const void *previous;				\
	void *result;					\
							\
	hold_lock();					\
	previous = outer_caller;			\
	if (!previous)					\
		outer_caller = Z88_LOG_CALLER;		\
	result = (call);				\
	outer_caller = previous;			\
	release_lock();					\
	result;						\
})

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_reallocarray(void *block, size_t count, size_t size);
void *__real_reallocf(void *block, size_t size);
void *__real_memalign(size_t alignment, size_t size);
void *__real_valloc(size_t size);
void *__real_pvalloc(size_t size);
char *__real_strdup(const char *text);
char *__real_strndup(const char *text, size_t length);
void __real_free(void *block);

/*
 * Newlib has no posix_memalign(), and some versions have an aligned_alloc() that needs it.
 * Weak references keep the link from failing. Where these are NULL, memalign() stands in.
 */
WEAK void *__real_aligned_alloc(size_t alignment, size_t size);
WEAK int __real_posix_memalign(void **block, size_t alignment, size_t size);

/* Return @count * @size, or SIZE_MAX if that overflows. */
static size_t array_size(size_t count, size_t size)
{
	return size && count > SIZE_MAX / size ? SIZE_MAX : count * size;
}

/* Return @size rounded up as pvalloc() does, or SIZE_MAX if that overflows. */
static size_t whole_pages(size_t size)
{
	return array_size(size / VALLOC_ALIGNMENT + (size % VALLOC_ALIGNMENT != 0),
			  VALLOC_ALIGNMENT);
}

WRAPPER void *__wrap_malloc(size_t size)
{
	return LOG_REQUEST(__real_malloc(size), z88_log_malloc, size);
}

WRAPPER void *__wrap_calloc(size_t count, size_t size)
{
	return LOG_REQUEST(__real_calloc(count, size), z88_log_calloc, count, size);
}

WRAPPER void *__wrap_realloc(void *block, size_t size)
{
	return LOG_REQUEST(__real_realloc(block, size), z88_log_realloc, block, size);
}

WRAPPER void *__wrap_reallocarray(void *block, size_t count, size_t size)
{
	return LOG_REQUEST(__real_reallocarray(block, count, size), z88_log_realloc, block,
			   array_size(count, size));
}

WRAPPER void *__wrap_memalign(size_t alignment, size_t size)
{
	return LOG_REQUEST(__real_memalign(alignment, size), z88_log_memalign, alignment, size);
}

WRAPPER void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
	return LOG_REQUEST(__real_aligned_alloc ? __real_aligned_alloc(alignment, size) :
						  __real_memalign(alignment, size),
			   z88_log_memalign, alignment, size);
}

/* An invalid alignment is refused before the heap is asked, and so is not logged. */
WRAPPER int __wrap_posix_memalign(void **block, size_t alignment, size_t size)
{
	void *result = NULL;
	int error;

	if (alignment < sizeof(void *) || alignment & (alignment - 1))
		return EINVAL;

	z88_log_enter();
	if (__real_posix_memalign) {
		error = __real_posix_memalign(&result, alignment, size);
	} else {
		result = __real_memalign(alignment, size);
		error = result ? 0 : ENOMEM;
	}
	z88_log_memalign(alignment, size, error ? NULL : result, Z88_LOG_CALLER);
	z88_log_leave();

	if (!error)
		*block = result;
	return error;
}

WRAPPER void *__wrap_valloc(size_t size)
{
	return LOG_REQUEST(__real_valloc(size), z88_log_memalign, VALLOC_ALIGNMENT, size);
}

WRAPPER void *__wrap_pvalloc(size_t size)
{
	return LOG_REQUEST(__real_pvalloc(size), z88_log_memalign, VALLOC_ALIGNMENT,
			   whole_pages(size));
}

WRAPPER void __wrap_free(void *block)
{
	LOG_FREE(__real_free(block), block);
}

/* cfree() is an old name for free(), which newlib-nano has not got. */
WRAPPER void __wrap_cfree(void *block)
{
	LOG_FREE(__real_free(block), block);
}

/* A reallocf() that fails also frees the block, and then gets a line for each step. */
WRAPPER void *__wrap_reallocf(void *block, size_t size)
{
	return FOR_CALLER(__real_reallocf(block, size));
}

WRAPPER char *__wrap_strdup(const char *text)
{
	return FOR_CALLER(__real_strdup(text));
}

WRAPPER char *__wrap_strndup(const char *text, size_t length)
{
	return FOR_CALLER(__real_strndup(text, length));
}

#ifdef ON_NEWLIB
/* Newlib's own code, such as printf(), calls these reentrant forms, and never malloc(). */
void *__real__malloc_r(struct _reent *reent, size_t size);
void *__real__calloc_r(struct _reent *reent, size_t count, size_t size);
void *__real__realloc_r(struct _reent *reent, void *block, size_t size);
void *__real__memalign_r(struct _reent *reent, size_t alignment, size_t size);
void *__real__valloc_r(struct _reent *reent, size_t size);
void *__real__pvalloc_r(struct _reent *reent, size_t size);
void __real__free_r(struct _reent *reent, void *block);

WRAPPER void *__wrap__malloc_r(struct _reent *reent, size_t size)
{
	return LOG_REQUEST(__real__malloc_r(reent, size), z88_log_malloc, size);
}

WRAPPER void *__wrap__calloc_r(struct _reent *reent, size_t count, size_t size)
{
	return LOG_REQUEST(__real__calloc_r(reent, count, size), z88_log_calloc, count, size);
}

WRAPPER void *__wrap__realloc_r(struct _reent *reent, void *block, size_t size)
{
	return LOG_REQUEST(__real__realloc_r(reent, block, size), z88_log_realloc, block, size);
}

WRAPPER void *__wrap__memalign_r(struct _reent *reent, size_t alignment, size_t size)
{
	return LOG_REQUEST(__real__memalign_r(reent, alignment, size), z88_log_memalign,
			   alignment, size);
}

WRAPPER void *__wrap__valloc_r(struct _reent *reent, size_t size)
{
	return LOG_REQUEST(__real__valloc_r(reent, size), z88_log_memalign, VALLOC_ALIGNMENT, size);
}

WRAPPER void *__wrap__pvalloc_r(struct _reent *reent, size_t size)
{
	return LOG_REQUEST(__real__pvalloc_r(reent, size), z88_log_memalign, VALLOC_ALIGNMENT,
			   whole_pages(size));
}

WRAPPER void __wrap__free_r(struct _reent *reent, void *block)
{
	LOG_FREE(__real__free_r(reent, block), block);
}
#endif /* ON_NEWLIB */
#endif /* Z88_LOG_NO_WRAPPERS */
