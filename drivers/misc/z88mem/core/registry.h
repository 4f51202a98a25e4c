/* SPDX-License-Identifier: GPL-2.0 */
/* The registry of policies, built-in and loaded, which finds a policy by its number. */
#ifndef Z88_REGISTRY_H
#define Z88_REGISTRY_H

#include "policy.h"

#define Z88_MAX_POLICIES	64

static_assert(Z88_MAX_POLICIES - 1 <= U8_MAX, "z88_mop.policy is a u8");

/* Install the built-in policies, which policy/table.c lists. Call it once, before any client. */
void z88_install_policies(void);

void z88_policy_install(const struct z88_policy *policy);
int z88_policy_register(struct z88_policy *policy);
const struct z88_policy *z88_policy_unregister(const struct z88_allocator *allocator);

u32 z88_policy_count(void);
int z88_policy_describe(struct z88_policy_info *info);
const struct z88_policy *z88_policy_get(u32 number);
void z88_policy_put(const struct z88_policy *policy);

#endif
