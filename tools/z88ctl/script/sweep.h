/* SPDX-License-Identifier: GPL-2.0 */
/* The option --sweep: names that each take several values, and the combinations of those. */
#ifndef SCRIPT_SWEEP_H
#define SCRIPT_SWEEP_H

#include "base/options.h"
#include "base/row.h"

#define MAX_COMBINATIONS	10000

/* One --sweep 'NAME=A B C'. */
struct sweep {
	char *name;
	char **values;
	size_t count;
};

struct sweeps {
	struct sweep *at;
	size_t count;
};

/* Parse the argument of --sweep, and add it to the struct sweeps at @member. */
void flag_sweep(const struct flag *flag, const char *text, void *member);
void sweeps_free(const struct sweeps *sweeps);

/* Return the number of combinations of values, which is 1 if there are no @sweeps. */
size_t count_combinations(const struct sweeps *sweeps);

/*
 * Return the value that the sweep at @index has in combination number @combination. The last
 * sweep changes fastest, like the innermost of nested loops.
 */
const char *sweep_value(const struct sweeps *sweeps, size_t index, size_t combination);

/* Return a row with each swept name's value in @combination, as a number if it is one. */
struct row sweep_cells(const struct sweeps *sweeps, size_t combination);

/* Return @combination as text, as in "policy=fast size=8K". The caller frees it. */
char *describe_combination(const struct sweeps *sweeps, size_t combination);

#endif
