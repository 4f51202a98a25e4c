/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_MODULE_H
#define SHIM_MODULE_H

/* The library never unloads an allocator, so references to modules need not be counted. */
struct module;

/* A library has no log. Its callers have the errno. */
#define pr_err(...)	((void)0)

#define EXPORT_SYMBOL_GPL(symbol)	struct shim_unused
#define try_module_get(module)	((void)(module), 1)
#define module_put(module)	((void)(module))

#endif
