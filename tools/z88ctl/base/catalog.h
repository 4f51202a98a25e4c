/* SPDX-License-Identifier: GPL-2.0 */
/* The policies that a backend has, as they describe themselves. */
#ifndef Z88_CATALOG_H
#define Z88_CATALOG_H

#include "backend.h"

#define MAX_POLICIES	64

/* OZ grants only 253 bytes for this. */
#define OZ_SHORT_CHUNK	254

/* By number. A vacant one has an empty name. */
struct catalog {
	struct z88_policy_info policies[MAX_POLICIES];
	uint32_t count;
};

void catalog_load(struct catalog *catalog, struct z88 *z);
const struct catalog *catalog_of(enum z88_backend backend);
const struct z88_policy_info *catalog_find(const struct catalog *catalog, const char *name);

/* Set NAME=VALUE in @mop. Returns NULL, or a message to be freed. */
char *set_param(struct z88_mop *mop, const struct z88_policy_info *info, const char *text);

#endif
