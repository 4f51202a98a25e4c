// SPDX-License-Identifier: GPL-2.0
/*
 * The module that gives z88vm's guests the textbook allocators. It registers them whenever z88mem
 * is loaded. It holds no reference to z88mem, so it never stands in the way of "rmmod z88mem".
 */
#include <linux/module.h>
#include <linux/string.h>

#include "textbook.h"

/*
 * z88mem's z88_allocator_unregister() while the allocators are registered, and otherwise NULL.
 * This needs no lock, since our guests load and unload one module at a time.
 */
static typeof(z88_allocator_unregister) *unregister;

/*
 * Register the allocators, if z88mem is loaded. Errors are ignored: a name that is taken belongs
 * to a user's own allocator, which should win, or was registered by an earlier call.
 */
static void register_all(void)
{
	typeof(z88_allocator_register) *add = symbol_get(z88_allocator_register);
	size_t i;

	if (!add)
		return;
	for (i = 0; i < NR_TEXTBOOK_ALLOCATORS; i++)
		add(textbook_allocators[i], THIS_MODULE);
	unregister = symbol_get(z88_allocator_unregister);
	symbol_put(z88_allocator_unregister);
	symbol_put(z88_allocator_register);
}

static void unregister_all(void)
{
	size_t i;

	for (i = 0; unregister && i < NR_TEXTBOOK_ALLOCATORS; i++)
		unregister(textbook_allocators[i]);
	unregister = NULL;
}

/*
 * Follow z88mem's loading and unloading. In the state GOING its exit function has run, but its
 * code and data are still there, so it is safe to call.
 */
static int module_changed(struct notifier_block *block, unsigned long state, void *data)
{
	const struct module *module = data;

	if (strcmp(module->name, "z88mem") != 0)
		return NOTIFY_DONE;
	if (state == MODULE_STATE_LIVE)
		register_all();
	else if (state == MODULE_STATE_GOING)
		unregister_all();
	return NOTIFY_DONE;
}

static struct notifier_block notifier = { .notifier_call = module_changed };

static int __init textbook_init(void)
{
	const int err = register_module_notifier(&notifier);

	if (!err)
		register_all();
	return err;
}
module_init(textbook_init);

static void __exit textbook_exit(void)
{
	unregister_module_notifier(&notifier);
	unregister_all();
}
module_exit(textbook_exit);

MODULE_DESCRIPTION("Textbook allocators for z88mem");
MODULE_LICENSE("GPL");
