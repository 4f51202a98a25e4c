/* SPDX-License-Identifier: GPL-2.0 */
/* Explaining why a request in a trace failed for lack of memory. */
#ifndef Z88_OOM_REPORT_H
#define Z88_OOM_REPORT_H

#include "pass.h"

/*
 * Fill in @pass->oom with the state of the heap at the first failed request of @pass, which must
 * have had one. With @blockers, also find the live blocks that were in the request's way; that
 * needs the pass's memory to be a contiguous heap. @pass->oom is left alone if the pool never
 * opened, or if the allocator goes wrong while it is probed.
 */
void explain_failure(struct pass *pass, bool blockers);

/* Return true if the request failed although the holes, added together, had room for it. */
static inline bool is_fragmented(const struct oom_report *oom)
{
	return oom->holes >= oom->more;
}

/* Return @oom as one or two sentences without the final full stop. The caller frees the text. */
char *describe_oom(const struct op_log *log, const struct oom_report *oom);

#endif
