/* SPDX-License-Identifier: GPL-2.0 */
/* bench's results on one screen: a line for each policy, a column for each workload. */
#ifndef Z88_SUMMARY_H
#define Z88_SUMMARY_H

#include "report/output.h"

/* The rows come workload by workload, @each to a workload. */
void print_summary(const struct results *results, size_t each);

#endif
