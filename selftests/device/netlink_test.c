// SPDX-License-Identifier: GPL-2.0
#include <sched.h>
#include <sys/socket.h>

#include "device.h"
#include "harness.h"

static struct genl genl;
static struct message message;

static uint64_t attr(enum z88_attr which)
{
	return attr_number(&message, which);
}

static int ask(uint8_t cmd, uint16_t flags, const void *payload, size_t length)
{
	genl_open(&genl);
	genl_send(&genl, cmd, flags, payload, length);
	return genl_receive(&genl, &message);
}

static bool totals_equal_the_ioctls(struct z88 *z)
{
	const struct z88_stats expected = stats_of(z);
	struct z88_stats got;

	CHECK(ask(Z88_CMD_GET_STATS, 0, NULL, 0) == 1);
	got = (struct z88_stats) {
		.metadata = attr(Z88_A_METADATA), .arena = attr(Z88_A_ARENA),
		.reserved = attr(Z88_A_RESERVED), .swap = attr(Z88_A_SWAP),
		.free = attr(Z88_A_FREE),
		.held = attr(Z88_A_HELD), .granted = attr(Z88_A_GRANTED),
		.requested = attr(Z88_A_REQUESTED), .spare = attr(Z88_A_SPARE),
		.largest_run = attr(Z88_A_LARGEST_RUN), .free_runs = attr(Z88_A_FREE_RUNS),
		.clients = attr(Z88_A_CLIENTS), .pools = attr(Z88_A_POOLS),
		.allocations = attr(Z88_A_ALLOCATIONS), .peak_held = attr(Z88_A_PEAK_HELD),
		.refused = attr(Z88_A_REFUSED),
	};
	memcpy(got.ram, attr_array(&message, Z88_A_RAM, 4), sizeof(got.ram));
	memcpy(got.unusable, attr_array(&message, Z88_A_UNUSABLE, 4), sizeof(got.unusable));
	return !memcmp(&expected, &got, sizeof(got));
}

TEST(anyone_sees_the_totals_of_an_empty_a_used_and_a_full_arena)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0);

	become_nobody();
	EXPECT_TRUE(totals_equal_the_ioctls(z));
	EXPECT_EQ(3584 << 10, attr(Z88_A_FREE));
	ASSERT_GT(mal(z, pool, 1), 0);
	EXPECT_TRUE(totals_equal_the_ioctls(z));
	EXPECT_EQ(253, attr(Z88_A_SPARE));
	ASSERT_EQ(223, fill(z, pool, 16384, NULL));
	ASSERT_EQ(63, fill(z, pool, 256, NULL));
	EXPECT_TRUE(totals_equal_the_ioctls(z));
	EXPECT_EQ(0, attr(Z88_A_FREE));
	EXPECT_EQ(3584 << 10, attr(Z88_A_HELD));
}

TEST(a_dump_has_each_pools_refusals)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL | SLT, 0x40);

	need_root();
	ASSERT_EQ(1, fill(z, pool, 16384, NULL));
	ASSERT_EQ(-ENOSPC, mal(z, pool, 256));
	ASSERT_EQ(1, ask(Z88_CMD_GET_POOLS, NLM_F_DUMP, NULL, 0));
	EXPECT_EQ(2, attr(Z88_A_REFUSED));
}

TEST(pools_banks_and_events_need_privilege)
{
	become_nobody();
	EXPECT_EQ(-EPERM, ask(Z88_CMD_GET_POOLS, NLM_F_DUMP, NULL, 0));
	EXPECT_EQ(-EPERM, ask(Z88_CMD_GET_BANKS, NLM_F_DUMP, NULL, 0));
	EXPECT_EQ(-EPERM, genl_join(&genl));
	EXPECT_EQ(-1, bind(genl.fd, (struct sockaddr *)&(struct sockaddr_nl) {
		AF_NETLINK, .nl_groups = 1U << (genl.group - 1) % 32
	}, sizeof(struct sockaddr_nl)));
}

TEST(privilege_in_a_namespace_of_ones_own_hears_nothing)
{
	DEFINE_CLIENT(z, open_shared());

	genl_open(&genl);
	become_nobody();
	ASSERT_EQ(0, unshare(CLONE_NEWUSER | CLONE_NEWNET));
	genl.fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);
	genl_join(&genl);
	ASSERT_GT(mop(z, S1, 0), 0);
	EXPECT_EQ(-EAGAIN, genl_receive(&genl, &message));
	genl_send(&genl, Z88_CMD_GET_POOLS, NLM_F_DUMP, NULL, 0);
	EXPECT_EQ(-ENOENT, genl_receive(&genl, &message));
}

TEST(a_long_dump_has_each_lasting_pool_once_while_others_close)
{
	struct z88 *files[] = { open_shared(), open_shared(), open_shared() };
	int handles[900], seen[900] = {}, result, i;

	need_root();
	for (i = 0; i < 900; i++) {
		handles[i] = mop(files[i / 300], S2 | MUL, 0);
		ASSERT_GT(mal(files[i / 300], handles[i], 257 + i), 0);
	}
	for (result = ask(Z88_CMD_GET_POOLS, NLM_F_DUMP, NULL, 0); result == 1;
	     result = genl_receive(&genl, &message)) {
		i = (int)attr(Z88_A_REQUESTED) - 257;
		seen[i]++;
		EXPECT_EQ((uint64_t)handles[i], attr(Z88_A_HANDLE));
		EXPECT_EQ((uint64_t)getpid(), attr(Z88_A_PID));
		EXPECT_EQ(roundup(257ULL + i, 256), attr(Z88_A_HELD));
		EXPECT_EQ(attr(Z88_A_HELD), attr(Z88_A_GRANTED));
		EXPECT_EQ(2, attr(Z88_A_SEGMENT));
		EXPECT_EQ(MUL, attr(Z88_A_FLAGS));
		EXPECT_EQ(3, attr(Z88_A_RUNS) + attr(Z88_A_BANKS) + attr(Z88_A_ALLOCATIONS));
		ASSERT_EQ(0, mcl(files[i / 300], handles[i]));
		if (i % 300 == 299)
			z88_close(files[i / 300]);
	}
	EXPECT_EQ(0, result);
	EXPECT_GT(genl.datagrams, 10);
	for (i = 0; i < 900; i++)
		EXPECT_EQ(1, seen[i]);
}

TEST(the_bank_dump_names_every_files_pages)
{
	DEFINE_CLIENT(first, open_shared());
	DEFINE_CLIENT(second, open_shared());
	const uint32_t pools[] = { mop(first, S1 | MUL, 0), mop(second, S1 | MUL, 0) };
	uint32_t bank;
	int result;

	need_root();
	for (bank = 0x20; bank < 0x100; bank++)
		ASSERT_GT(axm(bank % 2 ? second : first, pools[bank % 2], bank, bank % 64, 1), 0);
	bank = 0x20;
	for (result = ask(Z88_CMD_GET_BANKS, NLM_F_DUMP, NULL, 0); result == 1;
	     result = genl_receive(&genl, &message), bank++) {
		EXPECT_EQ(bank, attr(Z88_A_BANK));
		EXPECT_EQ(~(1ULL << bank % 64), attr(Z88_A_FREE_MASK));
		EXPECT_EQ(0, attr(Z88_A_RESERVED_MASK));
		EXPECT_EQ(bank == 0x20 || bank == 0x41 || bank == 0x42, !!attr(Z88_A_SWAP_MASK));
		EXPECT_EQ(pools[bank % 2], attr_array(&message, Z88_A_OWNERS, 64)[bank % 64]);
	}
	EXPECT_EQ(0, result);
	EXPECT_EQ(0x100, bank);
	EXPECT_GT(genl.datagrams, 5);
}

TEST(events_tell_of_opening_running_out_and_closing)
{
	static const uint8_t expected[] = { Z88_CMD_POOL_OPENED, Z88_CMD_NO_ROOM,
					    Z88_CMD_POOL_CLOSED };
	struct z88 *z = open_machine(16, 0, 0, 0);
	const uint32_t arena = stats_of(z).arena;
	int pool;
	size_t i;

	need_root();
	genl_open(&genl);
	ASSERT_EQ(0, genl_join(&genl));
	pool = mop_any(z, Z88_POLICY_EXEC);
	ASSERT_EQ(1, fill(z, pool, 9000, NULL));
	z88_close(z);

	for (i = 0; i < ARRAY_SIZE(expected); i++) {
		ASSERT_EQ(1, genl_receive(&genl, &message));
		EXPECT_EQ(expected[i], message.cmd);
		EXPECT_EQ((uint64_t)pool, attr(Z88_A_HANDLE));
		EXPECT_EQ(arena, attr(Z88_A_ARENA));
		EXPECT_EQ(Z88_POLICY_EXEC, attr(Z88_A_POLICY));
		if (message.cmd == Z88_CMD_NO_ROOM)
			EXPECT_EQ(9000, attr(Z88_A_SIZE));
	}
	EXPECT_EQ(-EAGAIN, genl_receive(&genl, &message));
}

TEST(a_listener_that_falls_behind_is_told)
{
	DEFINE_CLIENT(z, open_shared());
	int i;

	need_root();
	genl_open(&genl);
	ASSERT_EQ(0, genl_join(&genl));
	for (i = 0; i < 1000; i++)
		ASSERT_EQ(0, mcl(z, mop(z, S1, 0)));
	EXPECT_EQ(-ENOBUFS, genl_receive(&genl, &message));
	EXPECT_EQ(1, genl_receive(&genl, &message));
}

TEST(malformed_messages_are_refused)
{
	const struct nlattr attrs[][2] = {
		{ { 8, Z88_A_HANDLE } }, { { 8, 999 } }, { { 200, Z88_A_RAM } },
		{ { 1, Z88_A_RAM } },
	};
	struct nlmsghdr bare = { sizeof(bare), .nlmsg_flags = NLM_F_REQUEST };
	size_t i;

	need_root();
	for (i = 0; i < ARRAY_SIZE(attrs); i++) {
		EXPECT_EQ(-EINVAL, ask(Z88_CMD_GET_STATS, 0, attrs[i], 8));
		EXPECT_EQ(-EINVAL, ask(Z88_CMD_GET_POOLS, NLM_F_DUMP, attrs[i], 8));
		EXPECT_EQ(-EINVAL, ask(Z88_CMD_GET_BANKS, NLM_F_DUMP, attrs[i], 8));
	}
	EXPECT_EQ(-EOPNOTSUPP, ask(Z88_CMD_GET_STATS, NLM_F_DUMP, NULL, 0));
	EXPECT_EQ(-EOPNOTSUPP, ask(Z88_CMD_GET_POOLS, 0, NULL, 0));
	EXPECT_EQ(-EOPNOTSUPP, ask(Z88_CMD_POOL_OPENED, 0, NULL, 0));
	EXPECT_EQ(-EOPNOTSUPP, ask(255, 0, NULL, 0));

	bare.nlmsg_type = genl.family;
	ASSERT_EQ((ssize_t)sizeof(bare), send(genl.fd, &bare, sizeof(bare), 0));
	EXPECT_EQ(-EINVAL, genl_receive(&genl, &message));
}

TEST_HARNESS_MAIN
