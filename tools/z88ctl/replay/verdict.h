/* SPDX-License-Identifier: GPL-2.0 */
/* replay's answer, in a few sentences. */
#ifndef Z88_REPLAY_VERDICT_H
#define Z88_REPLAY_VERDICT_H

#include "replay.h"

/* This marks the outcomes that it names as best. The caller frees it; NULL if nothing ran. */
char *replay_verdict(const struct replay *replay);

#endif
