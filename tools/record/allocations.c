// SPDX-License-Identifier: GPL-2.0
/*
 * z88record.so: logs a program's allocations. Each line is one write to a file
 * in append mode, so nothing is lost or doubled by fork, exec, _exit or a crash.
 * A free is logged before it happens and an allocation after, so the order is
 * right among threads; realloc does both at once, and so holds the lock.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "format.h"

/* Above the descriptors that programs choose for themselves. */
#define HIGH_FD	900

#define NEXT(name) ({						\
	static typeof(name) *next;				\
								\
	if (!next)						\
		next = dlsym(RTLD_NEXT, #name);			\
	next;							\
})

static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static char path[PATH_MAX];
static int trace = -1;

static void reopen(void)
{
	const int fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);

	trace = fd < 0 ? fd : fcntl(fd, F_DUPFD_CLOEXEC, HIGH_FD);
	if (trace < 0)
		trace = fd;
	else
		close(fd);
}

static void write_line(const char *call)
{
	char line[128];
	const int length = snprintf(line, sizeof(line), "--%d-- %s\n", getpid(), call);

	/* Daemons close every descriptor. */
	if (write(trace, line, length) >= 0 || errno != EBADF)
		return;
	reopen();
	if (write(trace, line, length) < 0)
		trace = -1;
}

/* Other libraries' constructors may allocate before ours runs. */
static void start(void)
{
	const char *wanted = getenv(RECORD_VARIABLE);

	if (*path || !wanted || strlen(wanted) >= sizeof(path))
		return;
	memcpy(path, wanted, strlen(wanted) + 1);
	write_line(RECORD_END "(0)");
}

static __attribute__((__format__(printf, 1, 2))) void note(const char *format, ...)
{
	const int saved_errno = errno;
	char call[96];
	va_list args;
	int cancel;

	va_start(args, format);
	vsnprintf(call, sizeof(call), format, args);
	va_end(args);

	/* write() is a cancellation point, but malloc() must not be one. */
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel);
	pthread_mutex_lock(&lock);
	start();
	if (*path)
		write_line(call);
	pthread_mutex_unlock(&lock);
	pthread_setcancelstate(cancel, NULL);
	errno = saved_errno;
}

static void *allocated(size_t size, void *memory)
{
	note("malloc(%zu) = 0x%lX", size, (unsigned long)memory);
	return memory;
}

void *malloc(size_t size)
{
	return allocated(size, NEXT(malloc)(size));
}

void *calloc(size_t nmemb, size_t size)
{
	return allocated(nmemb * size, NEXT(calloc)(nmemb, size));
}

void *memalign(size_t alignment, size_t size)
{
	return allocated(size, NEXT(memalign)(alignment, size));
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return allocated(size, NEXT(aligned_alloc)(alignment, size));
}

void *valloc(size_t size)
{
	return allocated(size, NEXT(valloc)(size));
}

void *pvalloc(size_t size)
{
	return allocated(size, NEXT(pvalloc)(size));
}

int posix_memalign(void **memptr, size_t alignment, size_t size)
{
	const int error = NEXT(posix_memalign)(memptr, alignment, size);

	allocated(size, error ? NULL : *memptr);
	return error;
}

void *realloc(void *ptr, size_t size)
{
	const unsigned long old = (unsigned long)ptr;
	typeof(realloc) *next_realloc = NEXT(realloc);
	void *memory;

	pthread_mutex_lock(&lock);
	memory = next_realloc(ptr, size);
	note("%s(0x%lX,%zu) = 0x%lX", __func__, old, size, (unsigned long)memory);
	pthread_mutex_unlock(&lock);
	return memory;
}

void free(void *ptr)
{
	if (ptr)
		note("%s(0x%lX)", __func__, (unsigned long)ptr);
	NEXT(free)(ptr);
}

/* Another thread may have held the lock, and does not exist in the child. */
static void after_fork(void)
{
	lock = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
}

static __attribute__((__constructor__)) void on_load(void)
{
	const int saved_errno = errno;

	start();
	pthread_atfork(NULL, NULL, after_fork);
	errno = saved_errno;
}

static __attribute__((__destructor__)) void on_exit_or_unload(void)
{
	note(RECORD_END "(0)");
}
