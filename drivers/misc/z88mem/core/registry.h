/* SPDX-License-Identifier: GPL-2.0 */
/* The policies that there are, by number. */
#ifndef Z88_REGISTRY_H
#define Z88_REGISTRY_H

#include "policy.h"

#define Z88_MAX_POLICIES	64

void z88_policy_install(const struct z88_policy *policy);
int z88_policy_register(struct z88_policy *policy);
const struct z88_policy *z88_policy_unregister(const struct z88_allocator *allocator);

u32 z88_policy_count(void);
int z88_policy_describe(struct z88_policy_info *info);
const struct z88_policy *z88_policy_get(u32 number);
void z88_policy_put(const struct z88_policy *policy);

#endif
