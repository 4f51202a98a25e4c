// SPDX-License-Identifier: GPL-2.0
#include "requests.h"

#define BOUND_BANK	0x7f

const unsigned long all_requests[NR_REQUESTS] = {
	Z88_IOC_VERSION, Z88_IOC_POLICY, Z88_IOC_PRIVATE, Z88_IOC_MARK, Z88_IOC_MOP, Z88_IOC_MAL,
	Z88_IOC_MFR, Z88_IOC_MCL, Z88_IOC_AXM, Z88_IOC_FXM, Z88_IOC_FMA, Z88_IOC_COMMAND,
	Z88_IOC_QUERY, Z88_IOC_MPB, Z88_IOC_MGB, Z88_IOC_BIX, Z88_IOC_PEEK, Z88_IOC_POKE,
	Z88_IOC_BATCH, Z88_IOC_STATS, Z88_IOC_POOL, Z88_IOC_BANK,
};

/* It opens, allocates, frees a part and rebinds. The last operation is refused. */
static void prepare_batch(struct scene *scene, int pool)
{
	const struct z88_op ops[ARRAY_SIZE(scene->ops)] = {
		{ Z88_NR_MOP, .mop = { .policy = Z88_POLICY_FAST, .segment = 1 } },
		{ Z88_NR_MAL, .link = 1, .mal = { .size = 100 } },
		{ Z88_NR_MAL, .mal = { pool, 20 } },
		{ Z88_NR_MFR, .link = 3, .mfr = { .size = 6 } },
		{ Z88_NR_AXM, .pages = { pool, 0x50, 0, 3 } },
		{ Z88_NR_MPB, .binding = { 1, 0x50 } },
		{ Z88_NR_MOP, .mop = { .policy = UINT8_MAX, .handle = pool } },
	};

	memcpy(scene->ops, ops, sizeof(ops));
	scene->arg.batch = (struct z88_batch) { (uintptr_t)scene->ops, sizeof(*ops),
					       ARRAY_SIZE(ops) };
}

static void prepare_with_pool(struct scene *scene, unsigned long cmd)
{
	struct z88 *z = scene->z;
	const int pool = mop(z, S1 | MUL, 0), page = mal(z, pool, 256);
	union argument *arg = &scene->arg;

	CHECK(page == (BOUND_BANK << 16 | 0x4000));
	if (cmd == Z88_IOC_MOP)
		arg->mop = (struct z88_mop) {
			.policy = Z88_POLICY_OSMEM, .segment = 1, .given = 1,
		};
	else if (cmd == Z88_IOC_MAL)
		arg->mal = (struct z88_mal) { pool, 10 };
	else if (cmd == Z88_IOC_MFR)
		arg->mfr = (struct z88_mfr) { pool, 256, to_ptr(page) };
	else if (cmd == Z88_IOC_MCL || cmd == Z88_IOC_POOL)
		arg->handle = pool;
	else if (cmd == Z88_IOC_AXM || cmd == Z88_IOC_FXM)
		arg->pages = (struct z88_pages) { pool, BOUND_BANK, cmd == Z88_IOC_AXM, 1 };
	else if (cmd == Z88_IOC_FMA)
		arg->fma.count = 1;
	else if (cmd == Z88_IOC_COMMAND)
		arg->ctl = (struct z88_ctl) { mop_any(z, Z88_POLICY_OSMEM), Z88_OSMEM_EXTEND, 300 };
	else if (cmd == Z88_IOC_QUERY)
		arg->handle = mop_any(z, Z88_POLICY_EXEC);
	else if (cmd == Z88_IOC_MPB)
		arg->binding = (struct z88_binding) { 1, 0x20 };
	else if (cmd == Z88_IOC_BIX)
		arg->bix.ptr = to_ptr(0x204000);
	else if (cmd == Z88_IOC_PEEK || cmd == Z88_IOC_POKE)
		arg->access = (struct z88_access) { (uintptr_t)scene->data, 0x4000,
						   sizeof(scene->data) };
	else if (cmd == Z88_IOC_BATCH)
		prepare_batch(scene, pool);
}

void set_scene(struct scene *scene, unsigned long cmd)
{
	memset(scene, 0, sizeof(*scene));
	scene->z = cmd == Z88_IOC_MARK ? open_machine(32, 0, 0, 0) : open_shared();
	CHECK(!call(scene->z, Z88_IOC_MPB, &(struct z88_binding) { 1, BOUND_BANK }));
	if (cmd == Z88_IOC_PRIVATE)
		scene->arg.machine.ram[0] = 32768;
	else if (cmd == Z88_IOC_MARK)
		scene->arg.mark = (struct z88_mark) { Z88_MARK_RESERVED, 0x20, 0, 1 };
	else
		prepare_with_pool(scene, cmd);
	scene->before = stats_of(scene->z);
}

/* Tables that have grown may stay grown, and the peak and the refusals remember the attempt. */
bool scene_unchanged(const struct scene *scene)
{
	struct z88_stats now = stats_of(scene->z);
	struct z88_binding binding = { .segment = 1 };

	now.metadata = scene->before.metadata;
	now.refused = scene->before.refused;
	now.peak_held = scene->before.peak_held;
	return !memcmp(&now, &scene->before, sizeof(now)) &&
	       !call(scene->z, Z88_IOC_MGB, &binding) && binding.old_bank == BOUND_BANK;
}
