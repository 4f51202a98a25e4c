/* SPDX-License-Identifier: GPL-2.0 */
/* bench's answer, in a few sentences. */
#ifndef Z88_BENCH_VERDICT_H
#define Z88_BENCH_VERDICT_H

#include "trial.h"

/* This marks the trials that it names as best. The caller frees it; NULL if nothing ran. */
char *bench_verdict(const struct bench *bench);

#endif
