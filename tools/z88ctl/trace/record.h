/* SPDX-License-Identifier: GPL-2.0 */
/* The command z88ctl record, which runs a program and writes a trace of its allocations. */
#ifndef RECORD_H
#define RECORD_H

#include "base/options.h"

extern const struct command record_command;

#endif
