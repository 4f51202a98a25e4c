/* SPDX-License-Identifier: GPL-2.0 */
/* The tables of verbs, and the calls that several of them make. */
#ifndef SCRIPT_VERBS_H
#define SCRIPT_VERBS_H

#include "script/language/state.h"

extern const struct verb call_verbs[];		/* the machine, pools, allocating and freeing */
extern const struct verb data_verbs[];		/* binding banks, reading and writing */
extern const struct verb experiment_verbs[];	/* loops, arithmetic, and many calls at once */
extern const struct verb report_verbs[];	/* printing */

/* Add a verb to @script for each extra command that a policy declares, such as exec's "avail". */
void load_policy_verbs(struct script *script);

/*
 * Make one allocation for a statement whose arguments are POOL SIZE [FLAGS], and leave the
 * driver's reply in @req. If the size is refused, explain that in @result->meaning. Return 0, a
 * negative errno or ERROR_PRINTED.
 */
int allocate(struct script *script, struct statement *st, struct z88_mal *req,
	     struct result *result);

/*
 * Free the @size bytes at @ptr in @pool, or the whole block if @size is 0, and count the call in
 * the script's statistics. The caller must update the list of live allocations, with
 * live_remove(). Return 0 or a negative errno.
 */
int release(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size);

#endif
