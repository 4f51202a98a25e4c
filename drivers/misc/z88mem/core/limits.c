// SPDX-License-Identifier: GPL-2.0
/* The default limits on the resources that users may take. */
#include <linux/z88mem.h>

#include "limits.h"

struct z88_limits z88_limits = {
	.pools = Z88_ARENA_PAGES,
	.pages = Z88_ARENA_PAGES,
	.metadata = 64 << 20,
	.private_arenas = 1024,
	.private_per_user = 64,
	.batch = 4096,
};
