/* SPDX-License-Identifier: GPL-2.0 */
/* The commands of the laboratory. */
#ifndef Z88_LAB_COMMAND_H
#define Z88_LAB_COMMAND_H

#include "base/options.h"

extern const struct command replay_command, bench_command, compare_command, keys_command;

#endif
