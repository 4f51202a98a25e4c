/* SPDX-License-Identifier: GPL-2.0 */
#ifndef Z88_TABLE_H
#define Z88_TABLE_H

#include "core/pool.h"

extern const struct z88_policy z88_oz_policy;
extern const struct z88_policy z88_exec_policy;
extern const struct z88_policy z88_puddle_policy;
extern const struct z88_policy z88_osmem_policy;
extern const struct z88_policy z88_fast_policy;

#endif
