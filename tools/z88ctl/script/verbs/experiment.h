/* SPDX-License-Identifier: GPL-2.0 */
/* The statements that make many calls at once, or steer an experiment. */
#ifndef SCRIPT_EXPERIMENT_H
#define SCRIPT_EXPERIMENT_H

#include "script/language/state.h"

extern const struct verb experiment_verbs[];

#endif
