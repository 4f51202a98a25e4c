/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The time that a client's OZ calls would take on a Z88. Each function is told of a call that
 * has been made, with its result, and makes it again in the model of oz.h. A NULL clock is
 * one that nobody has asked for. Failures other than RC_ROOM add nothing.
 */
#ifndef Z80_CLOCK_H
#define Z80_CLOCK_H

#include "base/util.h"

struct z80_clock;

/* @z must not have opened a pool yet. */
struct z80_clock *z80_clock_new(struct z88 *z);
void z80_clock_free(struct z80_clock *clock);

/* Why the time cannot be known, or NULL. */
const char *z80_clock_invalid_reason(const struct z80_clock *clock);
uint64_t z80_clock_tstates(const struct z80_clock *clock);

/* These take what z88_mop() does, and an OZ pool's calls. They return the result. */
int z80_clock_mop(struct z80_clock *clock, uint32_t a, uint32_t c, int result);
int z80_clock_mal(struct z80_clock *clock, const struct z88_mal *req, int result);
int z80_clock_mfr(struct z80_clock *clock, const struct z88_mfr *req, int result);
int z80_clock_mcl(struct z80_clock *clock, uint32_t handle, int result);
int z80_clock_pages(struct z80_clock *clock, const struct z88_pages *req, bool take, int result);
/* A pool of another policy has been opened. */
void z80_clock_note_other_policy(struct z80_clock *clock);

#endif
