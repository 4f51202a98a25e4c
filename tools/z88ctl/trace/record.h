/* SPDX-License-Identifier: GPL-2.0 */
/* z88ctl record. It returns an exit status. */
#ifndef RECORD_H
#define RECORD_H

#include "base/options.h"

int cmd_record(const struct options *options);

#endif
