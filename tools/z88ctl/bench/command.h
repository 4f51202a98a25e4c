/* SPDX-License-Identifier: GPL-2.0 */
/* z88ctl bench. It returns an exit status. */
#ifndef BENCH_COMMAND_H
#define BENCH_COMMAND_H

#include "base/options.h"

int cmd_bench(const struct options *options);

#endif
