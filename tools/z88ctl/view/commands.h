/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that show an arena. Each returns an exit status. */
#ifndef VIEW_COMMANDS_H
#define VIEW_COMMANDS_H

#include "base/options.h"

int cmd_map(const struct options *options);
int cmd_monitor(const struct options *options);
int cmd_policies(const struct options *options);
int cmd_pools(const struct options *options);
int cmd_stats(const struct options *options);
int cmd_top(const struct options *options);

#endif
