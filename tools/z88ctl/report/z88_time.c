// SPDX-License-Identifier: GPL-2.0
/* The option check, JSON keys and notes for --z88-time. */
#include "z80/cycle_costs.h"
#include "z88_time.h"

void check_z88_time(const struct lab_options *options, const struct allocators *allocators)
{
	size_t i = 0;

	while (i < allocators->count && !is_oz(&allocators->at[i]))
		i++;
	if (options->z88_time && i == allocators->count)
		errx(EXIT_USAGE, "--z88-time is for the policies oz-bank, oz-mul and oz-exc");
}

void z88_time_cells(struct row *row, uint64_t tstates)
{
	if (!tstates)
		return;
	row_int(row, "tstates", tstates);
	row_real(row, "z88_seconds", (double)tstates / TSTATES_A_SECOND);
}

bool shows_host_time(const struct lab_options *options, const struct allocators *allocators)
{
	size_t i;

	for (i = 0; i < allocators->count; i++)
		if (!is_oz(&allocators->at[i]))
			return true;
	return !options->z88_time;
}

void note_z88_time(char **notes, const struct lab_options *options)
{
	if (options->z88_time)
		append_text(notes, "Z88 s is the seconds in OZ's calls, %s.\n",
			    "without bank switching or copying");
}
