// SPDX-License-Identifier: GPL-2.0
/* Memory, numbers, output files, time and chance. */
#include <ctype.h>
#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <time.h>
#include <unistd.h>

#include "util.h"

static void *checked(void *memory)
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

/* An array doubles whenever its length is a power of two, so needs no capacity. */
void *grow_array(void *array, size_t count, size_t size)
{
	if (!(count & (count - 1)))
		array = checked(reallocarray(array, count ? 2 * count : 1, size));
	memset((char *)array + count * size, 0, size);
	return array;
}

/* Read digits and move *@text past them. Fails if there are none, or too many. */
bool scan_digits(const char **text, unsigned int base, uint64_t *value)
{
	const char *at = *text;

	for (*value = 0; base == 16 ? isxdigit((uint8_t)*at) : isdigit((uint8_t)*at); at++) {
		const unsigned int digit = *at <= '9' ? *at - '0' : tolower(*at) - 'a' + 10;

		if (__builtin_mul_overflow(*value, base, value) ||
		    __builtin_add_overflow(*value, digit, value))
			return false;
	}
	if (at == *text)
		return false;
	*text = at;
	return true;
}

/* Decimal, 0x or $, with an optional K or M, up to 32 bits. */
bool parse_number(const char *text, uint32_t *value)
{
	const size_t prefix = *text == '$' ? 1 : strncasecmp(text, "0x", 2) ? 0 : 2;
	uint64_t number;

	text += prefix;
	if (!scan_digits(&text, prefix ? 16 : 10, &number) || number > UINT32_MAX)
		return false;
	if (*text && strchr("KkMm", *text))
		number <<= tolower(*text++) == 'k' ? 10 : 20;
	*value = number;
	return !*text && number <= UINT32_MAX;
}

/* "-" is standard output. */
FILE *create_file(const char *path)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "we") : stdout;

	if (!file)
		err(EXIT_USAGE, "cannot write %s", path);
	return file;
}

void finish_file(FILE *file, const char *path)
{
	if (fflush(file) || ferror(file) || (file != stdout && fclose(file)))
		err(EXIT_FAILED, "cannot write %s", path);
}

/* Find out before a long run, not after it, and leave no trace of having asked. */
void check_writable(const char *path)
{
	const bool existed = path && !access(path, F_OK);
	int fd;

	if (!path || !strcmp(path, "-"))
		return;
	fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666);
	if (fd < 0 && errno != ENXIO)
		err(EXIT_USAGE, "cannot write %s", path);
	close(fd);
	if (!existed)
		unlink(path);
}

uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

/* The high half of a 64-bit linear congruential generator, with Knuth's constants. */
static uint32_t next_random(uint64_t *state)
{
	*state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
	return *state >> 32;
}

uint32_t random_between(uint64_t *state, uint32_t low, uint32_t high)
{
	return low + (next_random(state) * (high - low + 1ULL) >> 32);
}

/* As likely from n to 2n as from 2n to 4n. @low must be at least 1. */
uint32_t random_log_between(uint64_t *state, uint32_t low, uint32_t high)
{
	const double value = low * pow((high + 1.0) / low, ldexp(next_random(state), -32));

	return (uint32_t)fmin(value, high);
}
