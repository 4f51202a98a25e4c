/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_VMALLOC_H
#define SHIM_VMALLOC_H

#include <linux/slab.h>

#define __vmalloc	kvzalloc
#define vfree		kvfree

#endif
