// SPDX-License-Identifier: GPL-2.0
/* The module's parameters: the RAM and marked pages of the shared arena, and the users' limits. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/moduleparam.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "module.h"

static unsigned int ram_kb[Z88_SLOTS] = Z88_DEFAULT_RAM_KB;
static unsigned int nr_slots = Z88_SLOTS;
module_param_array(ram_kb, uint, &nr_slots, 0444);
MODULE_PARM_DESC(ram_kb, "KiB of RAM in slots 0-3 (default 512,1024,1024,1024)");

static char *reserve;
module_param(reserve, charp, 0444);
MODULE_PARM_DESC(reserve, "Pages never handed out: BANK:PAGE:COUNT,... (default none)");

static char *swap_pages;
module_param_named(swap, swap_pages, charp, 0444);
MODULE_PARM_DESC(swap, "Swap pages, likewise, or none (default 0x20:32:32,0x41:0:64,0x42:0:64)");

/* A member of z88_limits, and the range of values that its module parameter accepts. */
struct limit {
	unsigned int *value;
	unsigned int min;
	unsigned int max;
};

static int set_limit(const char *text, const struct kernel_param *kp)
{
	const struct limit *limit = kp->arg;
	unsigned int value;

	if (kstrtouint(text, 0, &value) || value < limit->min || value > limit->max) {
		pr_err("%s: must be from %u to %u\n", kp->name, limit->min, limit->max);
		return -EINVAL;
	}
	WRITE_ONCE(*limit->value, value);
	return 0;
}

static int get_limit(char *buffer, const struct kernel_param *kp)
{
	const struct limit *limit = kp->arg;

	return scnprintf(buffer, PAGE_SIZE, "%u\n", *limit->value);
}

static const struct kernel_param_ops limit_ops = {
	.set = set_limit,
	.get = get_limit,
};

static struct limit max_pools = { &z88_limits.pools, 1, SZ_64K };
module_param_cb(max_pools, &limit_ops, &max_pools, 0644);
MODULE_PARM_DESC(max_pools, "Pools that a file may have open (default 16384)");

static struct limit max_pages = { &z88_limits.pages, 1, Z88_ARENA_PAGES };
module_param_cb(max_pages, &limit_ops, &max_pages, 0644);
MODULE_PARM_DESC(max_pages, "Pages of 256 bytes that a file may hold (default 16384, all)");

static struct limit max_metadata = { &z88_limits.metadata, SZ_16K, SZ_1G };
module_param_cb(max_metadata, &limit_ops, &max_metadata, 0644);
MODULE_PARM_DESC(max_metadata, "Bytes of bookkeeping that a file may have (default 64 MiB)");

static struct limit max_private = { &z88_limits.private_arenas, 0, SZ_4K };
module_param_cb(max_private, &limit_ops, &max_private, 0644);
MODULE_PARM_DESC(max_private, "Private arenas of 4 MiB, in all (default 1024)");

static struct limit max_private_per_user = { &z88_limits.private_per_user, 0, SZ_4K };
module_param_cb(max_private_per_user, &limit_ops, &max_private_per_user, 0644);
MODULE_PARM_DESC(max_private_per_user, "Private arenas for each user (default 64)");

static struct limit max_batch = { &z88_limits.batch, 1, SZ_64K };
module_param_cb(max_batch, &limit_ops, &max_batch, 0644);
MODULE_PARM_DESC(max_batch, "Operations in a batch (default 4096)");

/*
 * Parse the number before the next colon in *@rest, and move *@rest past it. Return 0 on
 * success.
 */
static int __init parse_field(char **rest, u32 *value)
{
	const char *field = strsep(rest, ":");

	return field ? kstrtou32(field, 0, value) : -EINVAL;
}

/*
 * Mark the pages in @list, which has the form "BANK:PAGE:COUNT,...", as reserved or swap
 * according to @kind. @name is the module parameter that @list came from, for the error
 * message. Return 0, -EINVAL or -ENOMEM.
 */
static int __init mark_ranges(struct z88_arena *arena, u32 kind, const char *name, const char *list)
{
	struct z88_mark mark = { .kind = kind };
	const char *error = NULL;
	char *copy, *rest, *range;

	if (!list || !*list || !strcmp(list, "none"))
		return 0;
	copy = kstrdup(list, GFP_KERNEL);
	if (!copy)
		return -ENOMEM;
	for (rest = copy; !error && (range = strsep(&rest, ","));) {
		if (parse_field(&range, &mark.bank) || parse_field(&range, &mark.page) ||
		    parse_field(&range, &mark.count) || range)
			error = "expected BANK:PAGE:COUNT,...";
		else if (z88_arena_mark(arena, &mark))
			error = "the machine has no such pages";
	}
	kfree(copy);

	if (error)
		pr_err("%s=%s: %s\n", name, list, error);
	return error ? -EINVAL : 0;
}

/* Create the shared arena as the module's parameters describe it. Return it, or an ERR_PTR(). */
struct z88_arena * __init z88_arena_from_params(void)
{
	struct z88_machine machine = {};
	struct z88_arena *arena;
	const char *error;
	u32 slot;
	int err;

	for (slot = 0; slot < nr_slots; slot++)
		machine.ram[slot] = min_t(u64, (u64)ram_kb[slot] * SZ_1K, U32_MAX);
	error = z88_machine_error(&machine);
	if (error) {
		pr_err("ram_kb: %s\n", error);
		return ERR_PTR(-EINVAL);
	}

	arena = z88_arena_create(&machine, 0);
	if (!arena)
		return ERR_PTR(-ENOMEM);
	if (!swap_pages)
		z88_arena_default_swap(arena);
	err = mark_ranges(arena, Z88_MARK_SWAP, "swap", swap_pages);
	if (!err)
		err = mark_ranges(arena, Z88_MARK_RESERVED, "reserve", reserve);
	if (err) {
		z88_arena_put(arena);
		return ERR_PTR(err);
	}
	return arena;
}
