/* SPDX-License-Identifier: GPL-2.0 */
/* z88ctl replay. It returns an exit status. */
#ifndef REPLAY_COMMAND_H
#define REPLAY_COMMAND_H

#include "base/options.h"

int cmd_replay(const struct options *options);

#endif
