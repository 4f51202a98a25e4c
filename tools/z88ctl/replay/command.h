/* SPDX-License-Identifier: GPL-2.0 */
/* The entry point of z88ctl replay, which returns the exit status. */
#ifndef REPLAY_COMMAND_H
#define REPLAY_COMMAND_H

#include "lab/options.h"

extern const struct command replay_command;

#endif
