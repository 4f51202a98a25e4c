/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Estimating how long a client's OZ calls would take on a Z88, in T-states (Z80 clock cycles).
 *
 * After each real call, the caller passes the request and its result to the matching function
 * here, which repeats the call in the model of oz.h and so adds up its cost. Those functions
 * accept a NULL clock, for when nobody has asked for the time, and then do nothing. A call that
 * failed with an error other than RC_ROOM (-ENOSPC) adds no time.
 */
#ifndef Z80_CLOCK_H
#define Z80_CLOCK_H

#include "base/util.h"

struct z80_clock;

/* Return a clock for the calls of the client @z, which must not have opened a pool yet. */
struct z80_clock *z80_clock_new(struct z88 *z);
void z80_clock_free(struct z80_clock *clock);

/*
 * Return NULL if z80_clock_tstates() can be trusted. Otherwise return a message that says why
 * not, for example that other clients can take pages without the clock seeing it.
 */
const char *z80_clock_invalid_reason(const struct z80_clock *clock);

/* Return the T-states (Z80 clock cycles) that the calls so far would have taken on a Z88. */
uint64_t z80_clock_tstates(const struct z80_clock *clock);

/*
 * Each of the next four functions adds the time of a call that has just been made on an OZ pool.
 * @result is what the real call returned, and is returned unchanged. @a and @c are the arguments
 * that z88_mop() was given.
 */
int z80_clock_mop(struct z80_clock *clock, uint32_t a, uint32_t c, int result);
int z80_clock_mal(struct z80_clock *clock, const struct z88_mal *req, int result);
int z80_clock_mfr(struct z80_clock *clock, const struct z88_mfr *req, int result);
int z80_clock_mcl(struct z80_clock *clock, uint32_t handle, int result);

/*
 * Repeat in the model a call that allocates (OS_Axm, if @take) or frees (OS_Fxm) the particular
 * pages that @req names, so that the model knows which pages are free. The cost of these calls
 * is not known, so no time is added. Return @result, which is what the real call returned.
 */
int z80_clock_pages(struct z80_clock *clock, const struct z88_pages *req, bool take, int result);

/*
 * Tell @clock that a pool of a policy other than oz has been opened. The model cannot follow such
 * a pool, so the time on a Z88 is unknown from then on.
 */
void z80_clock_note_other_policy(struct z80_clock *clock);

#endif
