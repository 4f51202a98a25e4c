/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that show an arena. */
#ifndef VIEW_COMMANDS_H
#define VIEW_COMMANDS_H

#include "base/options.h"

extern const struct command map_command;
extern const struct command monitor_command;
extern const struct command policies_command;
extern const struct command pools_command;
extern const struct command stats_command;
extern const struct command top_command;

#endif
