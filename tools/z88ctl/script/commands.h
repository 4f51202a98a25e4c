/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that run statements. */
#ifndef SCRIPT_COMMANDS_H
#define SCRIPT_COMMANDS_H

#include "base/options.h"

extern const struct command run_command;
extern const struct command shell_command;

/* What runs if the first argument names no command: the arguments are one statement. */
extern const struct command statement_command;

#endif
