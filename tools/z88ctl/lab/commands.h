/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that compare policies. Each returns an exit status. */
#ifndef LAB_COMMANDS_H
#define LAB_COMMANDS_H

#include "base/options.h"

int cmd_bench(const struct options *options);
int cmd_replay(const struct options *options);

#endif
