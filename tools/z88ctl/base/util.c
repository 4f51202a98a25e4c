// SPDX-License-Identifier: GPL-2.0
/* Helpers for memory, strings, time and random numbers. */
#include <math.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "util.h"

void *checked(void *memory)
{
	if (!memory)
		errx(EXIT_FAILED, "out of memory");
	return memory;
}

void *xcalloc(size_t count, size_t size)
{
	return checked(calloc(count ?: 1, size));
}

char *xstrdup(const char *text)
{
	return checked(strdup(text));
}

char *xasprintf(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return checked(text);
}

void append_text(char **text, const char *format, ...)
{
	char *before = *text, *more;
	va_list args;

	va_start(args, format);
	if (vasprintf(&more, format, args) < 0)
		more = NULL;
	va_end(args);
	*text = xasprintf("%s%s", before ?: "", (char *)checked(more));
	free(before);
	free(more);
}

void append_lines(char **text, const char *label, const char *lines)
{
	while (lines && *lines) {
		const size_t length = strcspn(lines, "\n");

		append_text(text, "%s%s%.*s\n", label ?: "", label ? ": " : "", (int)length, lines);
		lines += length;
		if (*lines)
			lines++;
	}
}

void *shared_alloc(size_t size)
{
	void *memory = mmap(NULL, size ?: 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
			    -1, 0);

	return checked(memory == MAP_FAILED ? NULL : memory);
}

void shared_free(void *memory, size_t size)
{
	munmap(memory, size ?: 1);
}

/*
 * Make room in @array, which has @count elements of @size bytes, for one more, and zero that one.
 * Return the array, which may have moved. It is doubled whenever @count is 0 or a power of two,
 * so its capacity need not be stored.
 */
void *grow_array(void *array, size_t count, size_t size)
{
	if (!(count & (count - 1)))
		array = checked(reallocarray(array, count ? 2 * count : 1, size));
	memset((char *)array + count * size, 0, size);
	return array;
}

void add_once(char ***texts, size_t *count, const char *text)
{
	size_t i;

	for (i = 0; i < *count; i++)
		if (!strcmp((*texts)[i], text))
			return;
	*APPEND(*texts, *count) = xstrdup(text);
}

const char *short_name(const char *path, const char *const *others, size_t count)
{
	size_t i;

	for (i = 0; i < count; i++)
		if (others[i] && strcmp(others[i], path) != 0 &&
		    !strcmp(basename(others[i]), basename(path)))
			return strncmp(path, "./", 2) ? path : path + 2;
	return basename(path);
}

uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

double wall_clock(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

size_t count_cpus(void)
{
	cpu_set_t allowed;

	return sched_getaffinity(0, sizeof(allowed), &allowed) ? 1 : CPU_COUNT(&allowed);
}

/* Return 32 random bits: the top half of a 64-bit linear congruential generator (Knuth's). */
static uint32_t next_random(uint64_t *state)
{
	*state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
	return *state >> 32;
}

uint32_t random_between(uint64_t *state, uint32_t low, uint32_t high)
{
	return low + (next_random(state) * (high - low + 1ULL) >> 32);
}

uint32_t random_log_between(uint64_t *state, uint32_t low, uint32_t high)
{
	const double value = low * pow((high + 1.0) / low, ldexp(next_random(state), -32));

	return (uint32_t)fmin(value, high);
}

void pin_to_cpu(uint32_t number)
{
	cpu_set_t allowed, one;
	int cpu, skip;

	if (sched_getaffinity(0, sizeof(allowed), &allowed))
		return;
	skip = (int)number % CPU_COUNT(&allowed);
	for (cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (!CPU_ISSET(cpu, &allowed))
			continue;
		if (!skip)
			break;
		skip--;
	}
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	sched_setaffinity(0, sizeof(one), &one);
}
