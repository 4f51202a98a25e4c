// SPDX-License-Identifier: GPL-2.0
/*
 * The init and exit of a module that holds a user's allocator: register the allocator with z88mem
 * for as long as the module is loaded. z88mem's functions are looked up with symbol_get() at load
 * time, so this builds without z88mem.ko's Module.symvers.
 */
#include <linux/module.h>

#include <z88mem/allocator.h>

extern const struct z88_allocator *const z88_allocator;

static typeof(z88_allocator_unregister) *unregister;

static int __init allocator_init(void)
{
	typeof(z88_allocator_register) *add = symbol_get(z88_allocator_register);
	int result;

	if (!add) {
		pr_err("%s: load z88mem first\n", KBUILD_MODNAME);
		return -ENODEV;
	}
	result = add(z88_allocator, THIS_MODULE);
	/* Holding the unregister symbol until allocator_exit() keeps z88mem loaded. */
	if (result >= 0)
		unregister = symbol_get(z88_allocator_unregister);
	else
		pr_err("%s: z88mem refuses the allocator: %pe\n", KBUILD_MODNAME, ERR_PTR(result));
	symbol_put(z88_allocator_register);
	return min(result, 0);
}
module_init(allocator_init);

static void __exit allocator_exit(void)
{
	unregister(z88_allocator);
	symbol_put(z88_allocator_unregister);
}
module_exit(allocator_exit);

MODULE_DESCRIPTION("An allocator for z88mem");
MODULE_LICENSE("GPL");
MODULE_SOFTDEP("pre: z88mem");
