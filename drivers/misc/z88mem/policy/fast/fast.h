/* SPDX-License-Identifier: GPL-2.0 */
/* The project's own policy. */
#ifndef Z88_FAST_H
#define Z88_FAST_H

#include "core/policy.h"

extern const struct z88_policy z88_fast_policy;

#endif
