/* SPDX-License-Identifier: GPL-2.0 */
/* The policies that imitate AmigaOS: exec (AllocMem) and puddle (CreatePool). */
#ifndef Z88_AMIGA_H
#define Z88_AMIGA_H

#include "core/policy.h"

extern const struct z88_policy z88_exec_policy;
extern const struct z88_policy z88_puddle_policy;

#endif
