/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers as people type them and read them. */
#ifndef Z88_NUMBER_H
#define Z88_NUMBER_H

#include "util.h"

#define NUMBER_FORMS	"64, 0x40, $40, &40, 40h, %1000000 or 16K"
#define RANGE_FORMS	"8..40 or log:2..16K"

struct range {
	uint32_t low, high;
	bool logarithmic;
};

struct number_text {
	char text[48];
};

bool scan_digits(const char **text, unsigned int base, uint64_t *value);
bool parse_number(const char *text, uint32_t *value);
/* Whether a uint32_t can hold it exactly. */
bool fits_32_bits(double number);
bool parse_range(const char *text, struct range *range);
uint32_t random_in(uint64_t *state, struct range range);

/* "1,234,567" */
struct number_text with_commas(uint64_t number);
/* "1 request", "2 requests" */
struct number_text counted(uint64_t number, const char *noun);
/* "1,206K", rounded up */
struct number_text in_kib(double bytes);
/* Exactly: "40K", or "49,920 bytes" */
struct number_text in_bytes(uint64_t bytes);
/* To so many significant @digits, but with all those before the point */
struct number_text to_digits(double number, int digits);

#endif
