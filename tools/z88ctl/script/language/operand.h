/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Operands, the arguments of a statement: parsing them, and evaluating them when it runs. The
 * get_*() functions evaluate. They return 0, a negative errno for the caller to report, or
 * ERROR_PRINTED if they have printed a message themselves.
 */
#ifndef SCRIPT_OPERAND_H
#define SCRIPT_OPERAND_H

#include "state.h"

/*
 * Parse @text as a whole number or a decimal fraction such as 0.5. Return false if it is neither.
 */
bool parse_real(const char *text, double *number);

/*
 * Parse @word into @operand. @type is the kind of argument that is wanted, as a letter of
 * verb.signature: 'n' for a number, 'p' for a pointer, and so on. Return 0, or -1 after an error
 * message.
 */
int parse_operand(struct script *script, const struct statement *st, struct operand *operand,
		  const struct word *word, char type);

/*
 * Get the current bounds of a range such as "8..hi". Return 0, or ERROR_PRINTED after an error
 * message if its variables do not make a valid range.
 */
int get_range(const struct script *script, const struct statement *st,
	      const struct operand *operand, struct range *range);

/*
 * Evaluate a numeric @operand into *@number. It may be a constant, a variable, a statistic such
 * as arena.free, or a range to draw a random number from. Return 0, a negative errno or
 * ERROR_PRINTED.
 */
int get_real(struct script *script, const struct statement *st, const struct operand *operand,
	     double *number);

/*
 * Evaluate @count arguments of @st, from number @first on, into @numbers. Each must be a whole
 * number that fits 32 bits. If the statement has fewer arguments, the remaining @numbers are left
 * unchanged, so they can hold defaults. Return 0, a negative errno or ERROR_PRINTED.
 */
int get_numbers(struct script *script, const struct statement *st, size_t first, uint32_t *numbers,
		size_t count);

/*
 * Evaluate a pointer @operand, such as 7F:4000 or x+16, into *@ptr. Return 0, or ERROR_PRINTED if
 * the variable x holds no pointer. The offset may lead into a later bank only if x's block reaches
 * that far; otherwise return -EINVAL.
 */
int get_pointer(const struct statement *st, const struct operand *operand, struct z88_ptr *ptr);

/*
 * Return the size to use when a statement such as "mfr" or "read" is given none. After "x = mal
 * ...", the variable x holds the block's size as well as its pointer. So for an @operand such as x
 * or x+16, return the bytes from there to the block's end. For any other, return 0.
 */
uint32_t remembered_size(const struct operand *operand);

/* Append @number to @result. @key is its name in JSON, and @hex_digits is 0 to print in decimal. */
void add_number(struct result *result, const char *key, double number, int hex_digits);
void add_pointer(struct result *result, struct z88_ptr ptr);

/* Print the usage of @st's verb as an error message, and return -1. */
int complain_of_usage(const struct statement *st);

#endif
