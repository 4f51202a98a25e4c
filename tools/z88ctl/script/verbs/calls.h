/* SPDX-License-Identifier: GPL-2.0 */
/* The statements that shape a machine, allocate and free. */
#ifndef SCRIPT_CALLS_H
#define SCRIPT_CALLS_H

#include "script/language/state.h"

extern const struct verb call_verbs[];

void load_policy_verbs(struct script *script);
int allocate(struct script *script, struct statement *st, struct z88_mal *req,
	     struct result *result);
int release(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size);

#endif
