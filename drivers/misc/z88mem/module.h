/* SPDX-License-Identifier: GPL-2.0 */
/* Declarations shared by the files that exist only in the kernel module, not in libz88mem. */
#ifndef Z88_MODULE_H
#define Z88_MODULE_H

#include <linux/fs.h>

#include "core/pool.h"

/* The arena that every client starts in. It outlives the device and the netlink family. */
extern struct z88_arena *z88_shared_arena;

extern const struct file_operations z88_fops;

struct z88_arena *z88_arena_from_params(void);
int z88_genl_register(void);
void z88_genl_unregister(void);
void z88_genl_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size);

#endif
