/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_LOG2_H
#define SHIM_LOG2_H

#include <linux/bitmap.h>

static inline unsigned long roundup_pow_of_two(unsigned long n)
{
	return BIT(fls64(n - 1));
}

#endif
