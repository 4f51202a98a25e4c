/* SPDX-License-Identifier: GPL-2.0 */
/* What --z88-time adds to replay and bench. */
#ifndef Z88_Z88_TIME_H
#define Z88_Z88_TIME_H

#include "base/row.h"
#include "play/allocator.h"

#define Z88_TIME_COLUMN	{ "z88_seconds", "Z88 s", THREE_DIGITS }

/* Exits if the option was given and no time can come of it. */
void check_z88_time(const struct options *options, const struct allocators *subjects);
/* These add nothing for 0, or without the option. */
void z88_time_cells(struct row *row, uint64_t tstates);
void note_z88_time(char **notes, const struct options *options);

#endif
