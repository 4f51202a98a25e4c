/* SPDX-License-Identifier: GPL-2.0 */
/* Arguments: reading them when parsing, and their values when running. */
#ifndef SCRIPT_OPERAND_H
#define SCRIPT_OPERAND_H

#include "state.h"

bool parse_real(const char *text, double *number);
int parse_operand(struct script *script, const struct statement *st, struct operand *operand,
		  const struct word *word, char type);
int get_range(const struct script *script, const struct statement *st,
	      const struct operand *operand, struct range *range);
int get_real(struct script *script, const struct statement *st, const struct operand *operand,
	     double *number);
int get_numbers(struct script *script, const struct statement *st, size_t first, uint32_t *numbers,
		size_t count);
int get_pointer(const struct statement *st, const struct operand *operand, struct z88_ptr *ptr);
uint32_t remembered_size(const struct operand *operand);
void add_number(struct result *result, const char *key, double number, int hex_digits);
void add_pointer(struct result *result, struct z88_ptr ptr);
int complain_of_usage(const struct statement *st);

#endif
