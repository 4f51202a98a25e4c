/* SPDX-License-Identifier: GPL-2.0 */
/* The entry point of z88ctl bench, which returns the exit status. */
#ifndef BENCH_COMMAND_H
#define BENCH_COMMAND_H

#include "lab/options.h"

extern const struct command bench_command;

#endif
