/* SPDX-License-Identifier: GPL-2.0 */
#ifndef INVARIANTS_H
#define INVARIANTS_H

#include "backends.h"

/* The first thing that is wrong with @client or its arena, or NULL. Takes no lock. */
const char *broken_invariant(const struct z88_client *client);

#endif
