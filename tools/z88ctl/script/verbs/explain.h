/* SPDX-License-Identifier: GPL-2.0 */
/* What to change when a call is refused. The caller frees the text; NULL if none would help. */
#ifndef SCRIPT_EXPLAIN_H
#define SCRIPT_EXPLAIN_H

#include "base/util.h"

char *explain_mop(const struct z88_policy_info *info, const struct z88_mop *req, int error);
/* Of an OS_Mal that got RC_ERR. */
char *explain_size(const struct z88_policy_info *info, uint32_t size);

#endif
