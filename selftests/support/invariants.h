/* SPDX-License-Identifier: GPL-2.0 */
#ifndef INVARIANTS_H
#define INVARIANTS_H

#include "backends.h"

/* The first thing that is wrong with @arena or its pools, or NULL. Takes no lock. */
const char *broken_invariant(struct z88_arena *arena);

#endif
