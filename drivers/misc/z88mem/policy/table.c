// SPDX-License-Identifier: GPL-2.0
/* Every policy, by its number in the ABI. */
#include <linux/nospec.h>

#include "amiga/amiga.h"
#include "fast/fast.h"
#include "oz/oz.h"
#include "tos/osmem.h"

static const struct z88_policy *const policies[] = {
	[Z88_POLICY_OZ]		= &z88_oz_policy,
	[Z88_POLICY_EXEC]	= &z88_exec_policy,
	[Z88_POLICY_PUDDLE]	= &z88_puddle_policy,
	[Z88_POLICY_OSMEM]	= &z88_osmem_policy,
	[Z88_POLICY_FAST]	= &z88_fast_policy,
};

const struct z88_policy *z88_policy(u32 number)
{
	if (number >= ARRAY_SIZE(policies))
		return NULL;
	return policies[array_index_nospec(number, ARRAY_SIZE(policies))];
}
