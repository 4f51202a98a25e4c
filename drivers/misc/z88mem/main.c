// SPDX-License-Identifier: GPL-2.0
/* z88mem: the Cambridge Z88's memory-pool allocator as a character device. */
#include <linux/miscdevice.h>
#include <linux/module.h>

#include "core/registry.h"
#include "module.h"

#define CREATE_TRACE_POINTS
#include "core/trace.h"

struct z88_arena *z88_shared_arena;

static struct miscdevice z88_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= "z88mem",
	.fops	= &z88_fops,
	.mode	= 0660,
};

static int __init z88_init(void)
{
	int err;

	z88_install_policies();
	z88_shared_arena = z88_arena_from_params();
	if (IS_ERR(z88_shared_arena))
		return (int)PTR_ERR(z88_shared_arena);

	err = z88_genl_register();
	if (err)
		goto put_arena;
	err = misc_register(&z88_device);
	if (err)
		goto unregister_family;
	return 0;

unregister_family:
	z88_genl_unregister();
put_arena:
	z88_arena_put(z88_shared_arena);
	return err;
}
module_init(z88_init);

static void __exit z88_exit(void)
{
	misc_deregister(&z88_device);
	z88_genl_unregister();
	z88_arena_put(z88_shared_arena);
}
module_exit(z88_exit);

MODULE_DESCRIPTION("Cambridge Z88 memory-pool allocator");
MODULE_LICENSE("GPL");
