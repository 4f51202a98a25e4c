/* SPDX-License-Identifier: GPL-2.0 */
/* The results of replay or bench, for a person at a terminal. */
#ifndef Z88_TERMINAL_H
#define Z88_TERMINAL_H

#include "results.h"

/*
 * Print @results on stdout: the heading, the table, the notes, any errors and warnings and, last
 * of all, the lines that name the winners. --verbose adds further tables and details.
 */
void print_results(const struct results *results);

#endif
