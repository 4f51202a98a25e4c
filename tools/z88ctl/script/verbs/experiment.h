/* SPDX-License-Identifier: GPL-2.0 */
/* The statements for experiments: loops, arithmetic, and making many calls at once. */
#ifndef SCRIPT_EXPERIMENT_H
#define SCRIPT_EXPERIMENT_H

#include "script/language/state.h"

extern const struct verb experiment_verbs[];

#endif
