// SPDX-License-Identifier: GPL-2.0
/* The allocator, apart from the kernel's headers, whose names it may well use for its own. */
#include ALLOCATOR
