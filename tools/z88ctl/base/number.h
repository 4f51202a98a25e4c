/* SPDX-License-Identifier: GPL-2.0 */
/* Parsing numbers and ranges as users type them, and formatting numbers for people to read. */
#ifndef Z88_NUMBER_H
#define Z88_NUMBER_H

#include <strings.h>

#include "util.h"

#define NUMBER_FORMS	"64, 0x40, $40, &40, 40h, %1000000 or 16K"
#define RANGE_FORMS	"8..40 or log:2..16K"

/* The numbers from @low to @high inclusive, to draw from uniformly or on a logarithmic scale. */
struct range {
	uint32_t low, high;
	bool logarithmic;
};

/* A short string, in a struct so that it can be returned by value and needs no freeing. */
struct number_text {
	char text[48];
};

/* If *@text starts with @expected, in either case, move past it and return true. */
static inline bool skip_text(const char **text, const char *expected)
{
	const bool found = !strncasecmp(*text, expected, strlen(expected));

	if (found)
		*text += strlen(expected);
	return found;
}

/*
 * Read digits in @base from *@text into *@value, and move *@text past them. Return false, without
 * moving *@text, if there is no digit or the number needs more than 64 bits.
 */
bool scan_digits(const char **text, unsigned int base, uint64_t *value);

/* Parse all of @text as a 32-bit number such as 64, 0x40 or 16K. Return false if it is not one. */
bool parse_number(const char *text, uint32_t *value);

/* Return true if @number is a whole number that a uint32_t can hold. */
bool fits_32_bits(double number);

/*
 * Parse "LOW..HIGH", "log:LOW..HIGH" or a single number into @range. Return false if @text is
 * none of those, if LOW is above HIGH, or if a logarithmic range starts at 0.
 */
bool parse_range(const char *text, struct range *range);

/* Return a random number in @range, and advance the generator's *@state. */
uint32_t random_in(uint64_t *state, struct range range);

/* Format @number with commas between the thousands, as in "1,234,567". */
struct number_text with_commas(uint64_t number);

/* Format @number and @noun, in the plural if need be: "1 request" or "2 requests". */
struct number_text counted(uint64_t number, const char *noun);

/* Format @bytes in KiB, rounded up, as in "1,206K". */
struct number_text in_kib(double bytes);

/* Format @bytes without rounding: as "40K" if it is whole KiB, and otherwise as "49,920 bytes". */
struct number_text in_bytes(uint64_t bytes);

/* Format @number to @digits significant digits, but keep every digit before the decimal point. */
struct number_text to_digits(double number, int digits);

/* Format @seconds since 1970 as the local time of day, as in "14:03:07.250". */
struct number_text time_of_day(double seconds);

#endif
