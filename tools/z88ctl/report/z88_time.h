/* SPDX-License-Identifier: GPL-2.0 */
/* Support for --z88-time, which reports how long OZ's calls would take on a real Z88. */
#ifndef Z88_Z88_TIME_H
#define Z88_Z88_TIME_H

#include "base/row.h"
#include "play/allocator.h"

/* Exit if --z88-time was given, but none of @allocators is a policy of OZ. */
void check_z88_time(const struct lab_options *options, const struct allocators *allocators);

/* Add a time of @tstates Z80 clock cycles to @row, as cycles and as seconds. Add nothing for 0. */
void z88_time_cells(struct row *row, uint64_t tstates);

/*
 * Return true if tables should show the time per call on this machine. It is left out only if
 * --z88-time was given and all of @allocators are OZ's.
 */
bool shows_host_time(const struct lab_options *options, const struct allocators *allocators);

/* With --z88-time, add a line to *@notes that says what the time on a Z88 includes. */
void note_z88_time(char **notes, const struct lab_options *options);

#endif
