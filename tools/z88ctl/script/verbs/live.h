/* SPDX-License-Identifier: GPL-2.0 */
/* What a script has allocated and not freed. */
#ifndef SCRIPT_LIVE_H
#define SCRIPT_LIVE_H

#include "script/language/state.h"

struct live {
	uint64_t order;
	uint32_t pool;
	uint32_t size;
	struct z88_ptr ptr;
};

void live_add(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size);
void live_remove(struct script *script, struct z88_ptr ptr, uint32_t size);
uint32_t live_size(const struct script *script, struct z88_ptr ptr);
void live_free(struct script *script);
struct live *live_list(const struct script *script, uint32_t pool, size_t *count);

#endif
