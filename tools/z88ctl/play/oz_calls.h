/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Wrappers for a runner's OS_Mop, OS_Mal, OS_Mfr and OS_Mcl calls on OZ pools. Each also reports
 * the call to runner.clock, if there is one, which adds up the cycle cost on a real Z88.
 */
#ifndef Z88_OZ_CALLS_H
#define Z88_OZ_CALLS_H

#include "state.h"
#include "z80/clock.h"

static inline int runner_mop(struct runner *runner, uint32_t a)
{
	return z80_clock_mop(runner->clock, a, 0, z88_mop(runner->z, a, 0));
}

static inline int runner_mal(struct runner *runner, uint32_t pool, uint32_t size,
			     struct z88_ptr *ptr)
{
	const int granted = z88_mal(runner->z, pool, size, 0, ptr);

	if (runner->clock)
		z80_clock_mal(runner->clock, &(struct z88_mal) { pool, size, .ptr = *ptr },
			      granted);
	return granted;
}

static inline int runner_mfr(struct runner *runner, uint32_t pool, struct z88_ptr ptr)
{
	const int error = z88_mfr(runner->z, pool, ptr, 0);

	if (runner->clock)
		z80_clock_mfr(runner->clock, &(struct z88_mfr) { pool, 0, ptr }, error);
	return error;
}

static inline int runner_mcl(struct runner *runner, uint32_t pool)
{
	return z80_clock_mcl(runner->clock, pool, z88_mcl(runner->z, pool));
}

#endif
