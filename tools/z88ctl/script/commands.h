/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that run statements. Each returns an exit status. */
#ifndef SCRIPT_COMMANDS_H
#define SCRIPT_COMMANDS_H

#include "base/options.h"

int cmd_run(const struct options *options);
int cmd_shell(const struct options *options);
int cmd_statement(const struct options *options);

#endif
