// SPDX-License-Identifier: GPL-2.0
/* Parsing numbers and ranges, and printing numbers for people. */
#include <ctype.h>
#include <math.h>
#include <time.h>

#include "number.h"

/*
 * Return the value of a hex @digit, or for any other character one that is too large for any
 * base.
 */
static unsigned int digit_value(char digit)
{
	if (!isxdigit((uint8_t)digit))
		return UINT8_MAX;
	return digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10;
}

bool scan_digits(const char **text, unsigned int base, uint64_t *value)
{
	const char *at = *text;

	for (*value = 0; digit_value(*at) < base; at++)
		if (__builtin_mul_overflow(*value, base, value) ||
		    __builtin_add_overflow(*value, digit_value(*at), value))
			return false;
	if (at == *text)
		return false;
	*text = at;
	return true;
}

/*
 * Return true if @text starts with hex digits and an "h", as 40h and FFh do. If it starts with a
 * letter, the digits must be upper case and the "h" lower case, so that words such as "each" and
 * "CH" are not taken for numbers.
 */
static bool has_hex_suffix(const char *text)
{
	if (isdigit((uint8_t)*text))
		return tolower((uint8_t)text[strspn(text, "0123456789abcdefABCDEF")]) == 'h';
	return text[strspn(text, "0123456789ABCDEF")] == 'h';
}

/* Read a binary, hex or decimal number and move *@text past it. Return false if there is none. */
static bool scan_number(const char **text, uint64_t *number)
{
	if (skip_text(text, "%"))
		return scan_digits(text, 2, number);
	if (skip_text(text, "$") || skip_text(text, "&") || skip_text(text, "0x"))
		return scan_digits(text, 16, number);
	if (has_hex_suffix(*text))
		return scan_digits(text, 16, number) && skip_text(text, "h");
	return scan_digits(text, 10, number);
}

bool parse_number(const char *text, uint32_t *value)
{
	uint64_t number;

	if (!scan_number(&text, &number) || number > UINT32_MAX)
		return false;
	if (strspn(text, "KkMm")) {
		number <<= tolower(*text++) == 'k' ? 10 : 20;
		if (!strcasecmp(text, "B") || !strcasecmp(text, "iB"))
			text += strlen(text);
	}
	*value = number;
	return !*text && number <= UINT32_MAX;
}

bool fits_32_bits(double number)
{
	return number >= 0 && number <= UINT32_MAX && number == floor(number);
}

bool parse_range(const char *text, struct range *range)
{
	const bool logarithmic = !strncasecmp(text, "log:", 4);
	char *low = xstrdup(logarithmic ? text + 4 : text), *dots = strstr(low, "..");
	bool valid;

	if (dots)
		*dots = 0;
	range->logarithmic = logarithmic;
	valid = parse_number(low, &range->low) && parse_number(dots ? dots + 2 : low, &range->high);
	free(low);
	return valid && range->low <= range->high && (!logarithmic || range->low > 0);
}

uint32_t random_in(uint64_t *state, struct range range)
{
	if (range.logarithmic)
		return random_log_between(state, range.low, range.high);
	return random_between(state, range.low, range.high);
}

struct number_text with_commas(uint64_t number)
{
	char digits[24];
	const int length = snprintf(digits, sizeof(digits), "%llu", (unsigned long long)number);
	struct number_text out = {};
	int from, to = 0;

	for (from = 0; from < length; from++) {
		if (from && (length - from) % 3 == 0)
			out.text[to++] = ',';
		out.text[to++] = digits[from];
	}
	return out;
}

struct number_text counted(uint64_t number, const char *noun)
{
	struct number_text out = with_commas(number);
	const size_t length = strlen(out.text);

	snprintf(out.text + length, sizeof(out.text) - length, " %s%s", noun,
		 number == 1 ? "" : "s");
	return out;
}

struct number_text in_kib(double bytes)
{
	struct number_text out = with_commas((uint64_t)ceil(bytes / 1024));

	out.text[strlen(out.text)] = 'K';
	return out;
}

struct number_text in_bytes(uint64_t bytes)
{
	return bytes && bytes % 1024 == 0 ? in_kib((double)bytes) : counted(bytes, "byte");
}

struct number_text to_digits(double number, int digits)
{
	struct number_text out;

	/* From 1e40 up, use an exponent, since all the digits might not fit in the buffer. */
	if (fabs(number) >= pow(10, digits - 1) && fabs(number) < 1e40)
		snprintf(out.text, sizeof(out.text), "%.0f", number);
	else
		snprintf(out.text, sizeof(out.text), "%.*g", digits, number);
	return out;
}

struct number_text time_of_day(double seconds)
{
	const time_t whole = (time_t)seconds;
	struct number_text out;
	struct tm local = {};

	localtime_r(&whole, &local);
	snprintf(out.text, sizeof(out.text), "%02d:%02d:%02d.%03d", local.tm_hour, local.tm_min,
		 local.tm_sec, (int)((seconds - (double)whole) * 1000));
	return out;
}
