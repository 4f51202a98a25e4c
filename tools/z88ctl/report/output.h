/* SPDX-License-Identifier: GPL-2.0 */
/* Sending the results of replay or bench to wherever the options ask. */
#ifndef Z88_OUTPUT_H
#define Z88_OUTPUT_H

#include "results.h"

/*
 * Exit if the file that --report names cannot be written, or is the trace at the path @input,
 * which the report would overwrite. @input may be NULL.
 */
void check_report(const struct options *options, const char *input);

/* Print @results as text, JSON or CSV, write any report, free them, and return the exit status. */
int output_results(struct results *results);

#endif
