/* SPDX-License-Identifier: GPL-2.0 */
/* What the Linux side of the module shares. */
#ifndef Z88_MODULE_H
#define Z88_MODULE_H

#include <linux/fs.h>

#include "core/pool.h"

/* Exists for as long as the device and the netlink family do. */
extern struct z88_arena *z88_shared_arena;

extern const struct file_operations z88_fops;

struct z88_arena *z88_arena_from_params(void);
int z88_genl_register(void);
void z88_genl_unregister(void);
void z88_genl_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size);

#endif
