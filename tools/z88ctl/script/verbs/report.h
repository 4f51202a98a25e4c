/* SPDX-License-Identifier: GPL-2.0 */
/* The statements that show the script's arena. */
#ifndef SCRIPT_REPORT_H
#define SCRIPT_REPORT_H

#include "script/language/state.h"

extern const struct verb report_verbs[];

#endif
