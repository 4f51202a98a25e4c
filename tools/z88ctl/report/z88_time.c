// SPDX-License-Identifier: GPL-2.0
/* The time on a Z88, in rows and notes. */
#include "z80/cycle_costs.h"
#include "z88_time.h"

void check_z88_time(const struct options *options, const struct allocators *subjects)
{
	size_t i = 0;

	while (i < subjects->count && !is_oz(&subjects->at[i]))
		i++;
	if (options->z88_time && i == subjects->count)
		errx(EXIT_USAGE, "--z88-time is for the policies oz-bank, oz-mul and oz-exc");
}

void z88_time_cells(struct row *row, uint64_t tstates)
{
	if (!tstates)
		return;
	row_int(row, "tstates", tstates);
	row_real(row, "z88_seconds", (double)tstates / TSTATES_A_SECOND);
}

void note_z88_time(char **notes, const struct options *options)
{
	if (options->z88_time)
		append_text(notes, "%s %s %s\n",
			    "Z88 s is the seconds that OZ would spend in those calls.",
			    "Binding banks and copying for a realloc are not priced.",
			    "The other times, and the verdict, are of this machine.");
}
