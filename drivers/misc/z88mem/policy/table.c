// SPDX-License-Identifier: GPL-2.0
/* The policies that are built into the driver. */
#include "amiga/heap.h"
#include "core/registry.h"
#include "fast/fast.h"
#include "oz/oz.h"
#include "tos/osmem.h"

void z88_install_policies(void)
{
	z88_policy_install(&z88_oz_policy);
	z88_policy_install(&z88_exec_policy);
	z88_policy_install(&z88_puddle_policy);
	z88_policy_install(&z88_osmem_policy);
	z88_policy_install(&z88_fast_policy);
}
