/* SPDX-License-Identifier: GPL-2.0 */
/* Finding out whether a trace fits, and the smallest heap in which it does. */
#ifndef Z88_HEAP_SEARCH_H
#define Z88_HEAP_SEARCH_H

#include "run.h"

/*
 * Decide whether every process of the trace of @run fits in its memory, and if not, why. If the
 * method asks for it, also find the smallest heap. @run->pass must already have been measured.
 */
void size_heap(struct run *run);

#endif
