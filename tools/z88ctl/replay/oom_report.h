/* SPDX-License-Identifier: GPL-2.0 */
/* Why a request failed. */
#ifndef Z88_SHORTAGE_H
#define Z88_SHORTAGE_H

#include "outcome.h"

/*
 * Fill in the shortage of a @pass whose tally has a failure. With @blockers, which needs
 * its memory to be a heap, find the blocks in the way too.
 */
void explain_failure(struct pass *pass, bool blockers);

static inline bool is_fragmented(const struct shortage *shortage)
{
	return shortage->holes >= shortage->more;
}

/* A sentence or two, with no last full stop. The caller frees it. */
char *describe_oom(const struct shortage *shortage);

#endif
