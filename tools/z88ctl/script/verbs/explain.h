/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Explanations of why a call was refused, which tell the user what to change. The caller frees
 * the text.
 */
#ifndef SCRIPT_EXPLAIN_H
#define SCRIPT_EXPLAIN_H

#include "base/util.h"

/* Explain why the request @req for a pool of the policy @info got @error. Return NULL if unsure. */
char *explain_mop(const struct z88_policy_info *info, const struct z88_mop *req, int error);

/* Explain why the policy @info refused an allocation of @size bytes with RC_ERR (-ERANGE). */
char *explain_size(const struct z88_policy_info *info, uint32_t size);

#endif
