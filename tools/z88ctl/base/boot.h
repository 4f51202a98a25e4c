/* SPDX-License-Identifier: GPL-2.0 */
/* A Z88 just after it has booted: the pages that OZ 5.0 keeps for itself. */
#ifndef Z88_BOOT_H
#define Z88_BOOT_H

#include "util.h"

/* Return NULL if OZ 5.0 can boot @machine, or else a sentence that says why not. */
const char *boot_obstacle(const struct z88_machine *machine);

/*
 * Make the private arena of @z look like a Z88 that has just booted. Mark the pages that OZ keeps
 * for itself as reserved, and its swap area, which pools with the flag FIX cannot use. The arena
 * must have the same RAM as @machine, and no pool yet. Return 0 or a negative errno. If OZ cannot
 * boot @machine, return -EINVAL with nothing marked; boot_obstacle() gives the reason.
 */
int boot_machine(struct z88 *z, const struct z88_machine *machine);

#endif
