// SPDX-License-Identifier: GPL-2.0
/* Every request, wrong in one way with all else right. */
#include <stddef.h>

#include "harness.h"
#include "requests.h"

#define RESIZED(cmd, size)	_IOC(_IOC_DIR(cmd), _IOC_TYPE(cmd), _IOC_NR(cmd), size)

/* Setting this field to @value must be refused with @error. */
#define WRONG(name, type, field, value, error) \
	{ Z88_IOC_##name, offsetof(struct type, field), sizeof(((struct type *)0)->field),	\
	  value, error }

static const struct {
	unsigned long cmd;
	size_t offset, size;
	uint32_t value;
	int error;
} wrong_fields[] = {
	WRONG(POLICY, z88_policy_info, policy, 200, EINVAL),
	WRONG(PRIVATE, z88_machine, ram[0], 528 << 10, EINVAL),
	WRONG(PRIVATE, z88_machine, ram[1], 1040 << 10, EINVAL),
	WRONG(PRIVATE, z88_machine, ram[2], 1000, EINVAL),
	WRONG(PRIVATE, z88_machine, ram[0], 0, EINVAL),
	WRONG(MARK, z88_mark, kind, 3, EINVAL),
	WRONG(MARK, z88_mark, bank, 0x30, ENXIO),
	WRONG(MARK, z88_mark, count, 65, ENXIO),
	WRONG(MOP, z88_mop, flags, 0x80000000, EINVAL),
	WRONG(MOP, z88_mop, policy, 200, EINVAL),
	WRONG(MOP, z88_mop, segment, 0, EINVAL),
	WRONG(MOP, z88_mop, segment, 4, EINVAL),
	WRONG(MOP, z88_mop, slot, 1, EINVAL),
	WRONG(MOP, z88_mop, bank, 0x20, EINVAL),
	WRONG(MOP, z88_mop, given, 0x09, EINVAL),
	WRONG(MOP, z88_mop, given, 0x21, EINVAL),
	WRONG(MOP, z88_mop, params[0], 3, EINVAL),
	WRONG(MOP, z88_mop, params[1], 1, EINVAL),
	WRONG(MOP, z88_mop, pad, 1, EINVAL),
	WRONG(MAL, z88_mal, flags, 1, EINVAL),
	WRONG(MAL, z88_mal, slot, 4, EINVAL),
	WRONG(MFR, z88_mfr, ptr.pad, 1, EINVAL),
	WRONG(MFR, z88_mfr, pad, 1, EINVAL),
	WRONG(MCL, z88_mcl, pad, 1, EINVAL),
	WRONG(AXM, z88_pages, pad, 1, EINVAL),
	WRONG(FXM, z88_pages, pad, 1, EINVAL),
	WRONG(FMA, z88_fma, flags, 0x100, EINVAL),
	WRONG(FMA, z88_fma, slot, 4, EINVAL),
	WRONG(COMMAND, z88_ctl, op, 3, EINVAL),
	WRONG(COMMAND, z88_ctl, op, 4, EINVAL),
	WRONG(COMMAND, z88_ctl, op, Z88_OSMEM_IDLE, EINVAL),
	WRONG(COMMAND, z88_ctl, ptr.pad, 1, EINVAL),
	WRONG(QUERY, z88_ctl, value, 0x8, EINVAL),
	WRONG(MPB, z88_binding, pad, 1, EINVAL),
	WRONG(MGB, z88_binding, bank, 1, EINVAL),
	WRONG(BIX, z88_bix, ptr.hl, 0x1fff, EINVAL),
	WRONG(BIX, z88_bix, ptr.pad, 1, EINVAL),
	WRONG(PEEK, z88_access, buffer, 0, EFAULT),
	WRONG(POKE, z88_access, buffer, 0, EFAULT),
	WRONG(BATCH, z88_batch, ops, 0, EFAULT),
	WRONG(BATCH, z88_batch, op_size, 40, EINVAL),
	WRONG(BATCH, z88_batch, op_size, 52, EINVAL),
	WRONG(BATCH, z88_batch, op_size, 264, EINVAL),
	WRONG(BATCH, z88_batch, count, UINT32_MAX, E2BIG),
	WRONG(BATCH, z88_batch, flags, 2, EINVAL),
	WRONG(POOL, z88_pool_info, select, 2, EINVAL),
	WRONG(POOL, z88_pool_info, pad, 1, EINVAL),
	WRONG(BANK, z88_bank_info, bank, 256, EINVAL),
};

TEST(one_wrong_field_is_refused_and_changes_nothing)
{
	struct scene scene;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(wrong_fields); i++) {
		const uint64_t value = wrong_fields[i].value;
		union argument wrong;

		set_scene(&scene, wrong_fields[i].cmd);
		wrong = scene.arg;
		memcpy(wrong.bytes + wrong_fields[i].offset, &value, wrong_fields[i].size);
		EXPECT_EQ(-wrong_fields[i].error, call(scene.z, wrong_fields[i].cmd, &wrong))
			TH_LOG("row %zu", i);
		EXPECT_TRUE(scene_unchanged(&scene));
		EXPECT_EQ(0, call(scene.z, wrong_fields[i].cmd, &scene.arg));
		z88_close(scene.z);
	}
}

/* The size that the struct of @cmd was first released with. */
static unsigned long first_size(unsigned long cmd)
{
	return cmd == Z88_IOC_STATS ? 96 : cmd == Z88_IOC_POOL ? 56 : _IOC_SIZE(cmd);
}

TEST(structs_shorter_than_ever_released_are_refused_and_long_ones_must_end_in_zeroes)
{
	struct scene scene;
	size_t i;

	for (i = 0; i < NR_REQUESTS; i++) {
		const unsigned long cmd = all_requests[i], size = _IOC_SIZE(cmd);
		const bool reads_argument = _IOC_DIR(cmd) & _IOC_WRITE;

		set_scene(&scene, cmd);
		EXPECT_EQ(-EINVAL, call(scene.z, RESIZED(cmd, 0), &scene.arg));
		EXPECT_EQ(-EINVAL, call(scene.z, RESIZED(cmd, first_size(cmd) - 1), &scene.arg));
		EXPECT_EQ(-EFAULT, call(scene.z, cmd, NULL));
		EXPECT_EQ(-EFAULT, call(scene.z, RESIZED(cmd, size + 8), NULL));
		scene.arg.bytes[size + 7] = 1;
		if (reads_argument)
			EXPECT_EQ(-EINVAL, call(scene.z, RESIZED(cmd, size + 8), &scene.arg));
		EXPECT_TRUE(scene_unchanged(&scene));

		scene.arg.bytes[size + 7] = !reads_argument;
		EXPECT_EQ(0, call(scene.z, RESIZED(cmd, size + 8), &scene.arg));
		EXPECT_EQ(0, scene.arg.bytes[size + 7]);
		z88_close(scene.z);
	}
}

TEST(unknown_requests_are_enotty)
{
	DEFINE_CLIENT(z, open_shared());
	struct z88_mal req = {};

	EXPECT_EQ(-ENOTTY, call(z, _IOWR('Z', 0x7f, struct z88_mal), &req));
	EXPECT_EQ(-ENOTTY, call(z, _IOWR('Z', 0xff, struct z88_mal), &req));
	EXPECT_EQ(-ENOTTY, call(z, _IOWR('Y', Z88_NR_MAL, struct z88_mal), &req));
	EXPECT_EQ(-ENOTTY, call(z, _IOW('Z', Z88_NR_MAL, struct z88_mal), &req));
}

/* Such a call may be valid. If it is not, it must say so with a documented error. */
TEST(extreme_values_in_any_word_do_no_harm)
{
	static const uint32_t extremes[] = { 0, 0xffff, 0x7fffffff, 0x80000000, UINT32_MAX };
	static const char errors[] = { EINVAL, ERANGE, ENOENT, ENXIO, ENOSPC, EACCES, E2BIG, 0 };
	size_t i, word, value;
	struct scene scene;

	for (i = 0; i < NR_REQUESTS; i++) {
		const unsigned long cmd = all_requests[i];
		/* A wild address is only harmless on the device, where its own test tries it. */
		const bool has_address = cmd == Z88_IOC_PEEK || cmd == Z88_IOC_POKE ||
					 cmd == Z88_IOC_BATCH;

		for (word = has_address ? 2 : 0; word < MIN(_IOC_SIZE(cmd) / 4, 10); word++) {
			set_scene(&scene, cmd);
			for (value = ARRAY_SIZE(extremes); value--;) {
				union argument arg = scene.arg;
				int result;

				memcpy(arg.bytes + 4 * word, &extremes[value], 4);
				result = call(scene.z, cmd, &arg);
				if (!result)
					break;
				EXPECT_NE(NULL, strchr(errors, -result));
				EXPECT_TRUE(scene_unchanged(&scene));
			}
			z88_close(scene.z);
		}
	}
}

TEST(the_oz_slot_and_bank_fields_go_with_slt_only)
{
	static const struct z88_mop wrong[] = {
		{ .slot = 1 }, { .bank = 0x40 }, { .flags = SLT, .slot = 4 },
		{ .flags = SLT, .bank = 0x1f }, { .flags = SLT, .slot = 1, .bank = 0x40 },
	};
	DEFINE_CLIENT(z, open_shared());
	size_t i;

	for (i = 0; i < ARRAY_SIZE(wrong); i++) {
		struct z88_mop req = wrong[i];

		EXPECT_EQ(-EINVAL, call(z, Z88_IOC_MOP, &req));
	}
	EXPECT_EQ(-EINVAL, mal_in_slot(z, mop_any(z, Z88_POLICY_FAST), 8, 1));
}

TEST(a_private_arena_comes_once_and_before_any_pool_or_mapping)
{
	struct z88_machine machine = { { 1 << 20 } };
	DEFINE_CLIENT(late, open_shared());
	DEFINE_CLIENT(mapped, open_shared());
	DEFINE_CLIENT(z, open_machine(1024, 0, 0, 0));

	EXPECT_EQ(-EPERM, mark(late, Z88_MARK_RESERVED, 0x40, 0, 1));
	ASSERT_EQ(0, mcl(late, mop(late, S1, 0)));
	EXPECT_EQ(-EBUSY, call(late, Z88_IOC_PRIVATE, &machine));
	ASSERT_NE(NULL, z88_map(mapped));
	EXPECT_EQ(-EBUSY, call(mapped, Z88_IOC_PRIVATE, &machine));

	EXPECT_EQ(-EBUSY, call(z, Z88_IOC_PRIVATE, &machine));
	EXPECT_EQ(0, mark(z, Z88_MARK_RESERVED, 0x00, 0, 1));
	EXPECT_EQ(0x004100, mal(z, mop(z, S1 | MUL, 0), 512));
	EXPECT_EQ(-EBUSY, mark(z, Z88_MARK_SWAP, 0x01, 0, 1));
	EXPECT_EQ(0, stats_of(late).held);
}

TEST_HARNESS_MAIN
