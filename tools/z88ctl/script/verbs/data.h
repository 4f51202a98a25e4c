/* SPDX-License-Identifier: GPL-2.0 */
/* The statements that bind banks, read and write. */
#ifndef SCRIPT_DATA_H
#define SCRIPT_DATA_H

#include "script/language/state.h"

extern const struct verb data_verbs[];

#endif
