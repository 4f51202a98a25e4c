/* SPDX-License-Identifier: GPL-2.0 */
/* The least heap in which a trace runs on a subject. */
#ifndef Z88_SEARCH_H
#define Z88_SEARCH_H

#include "outcome.h"

/* Fill in the outcome from "heap" to "machine_metadata", after its asked pass. */
void find_least_heap(struct outcome *outcome, bool in_banks_too);

#endif
