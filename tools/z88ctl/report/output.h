/* SPDX-License-Identifier: GPL-2.0 */
/* Sending the results of replay or bench to wherever the options ask. */
#ifndef Z88_OUTPUT_H
#define Z88_OUTPUT_H

#include "results.h"

/* Print @results as text, JSON or CSV, write any report, free them, and return the exit status. */
int output_results(struct results *results);

#endif
