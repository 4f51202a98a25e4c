// SPDX-License-Identifier: GPL-2.0
/* Loading, unloading, parameters and limits. */
#include <sys/ioctl.h>
#include <sys/klog.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "device.h"
#include "harness.h"

#define PARAMETERS	"/sys/module/z88mem/parameters/"
#define READ_AND_CLEAR	4

FIXTURE(module) {
};

FIXTURE_SETUP(module)
{
	if (!getenv("Z88_MODULE"))
		SKIP(return, "would unload the module; set Z88_MODULE to the file to load");
	ASSERT_EQ(0, unload_module());
}

/* In the parent, so that the test's files are closed by then. */
FIXTURE_TEARDOWN_PARENT(module)
{
	unload_module();
	ASSERT_EQ(0, load_module(""));
}

static const char *kernel_log(void)
{
	static char log[1 << 16];
	const int length = klogctl(READ_AND_CLEAR, log, sizeof(log) - 1);

	log[MAX(length, 0)] = 0;
	return log;
}

TEST_F(module, parameters_shape_the_shared_arena)
{
	struct z88_stats stats;
	struct z88 *z;

	ASSERT_EQ(0, load_module("ram_kb=1024,32 reserve=0x41:0:3,0:0:64 swap=0x41:3:1"));
	z = open_shared();
	stats = stats_of(z);
	EXPECT_EQ(1024 << 10, stats.ram[0]);
	EXPECT_EQ(0, stats.ram[2]);
	EXPECT_EQ(67 * 256, stats.reserved);
	EXPECT_EQ(256, stats.swap);
	EXPECT_EQ(0x414400, mal(z, mop(z, S1 | MUL | FIX, 0), 256));
	EXPECT_EQ(0x414300, mal(z, mop(z, S1 | MUL, 0), 256));
	EXPECT_EQ(0x014000, mal(z, mop(z, S1 | MUL, 0), 512));
}

TEST_F(module, the_default_swap_follows_the_ram)
{
	struct z88 *z;

	ASSERT_EQ(0, load_module("ram_kb=32"));
	z = open_shared();
	EXPECT_EQ(8192, stats_of(z).swap);
	z88_close(z);
	ASSERT_EQ(0, unload_module());
	ASSERT_EQ(0, load_module("swap=none"));
	EXPECT_EQ(0, stats_of(open_shared()).swap);
}

TEST_F(module, impossible_parameters_are_refused_with_the_reason)
{
	static const char *const cases[][2] = {
		{ "ram_kb=0", "no RAM" }, { "ram_kb=768", "slot 0 holds" },
		{ "ram_kb=512,2048", "at most 1024K" }, { "ram_kb=512,4194320", "at most 1024K" },
		{ "ram_kb=100", "whole banks" }, { "ram_kb=16,16,16,16,16", "4 arguments" },
		{ "ram_kb=lots", "invalid for parameter" }, { "reserve=0x10:0:1", "no such pages" },
		{ "reserve=0x40:60:5", "no such pages" }, { "swap=0x40:0", "BANK:PAGE:COUNT" },
		{ "swap=0x40:0:1:2", "BANK:PAGE:COUNT" }, { "swap=0x40:0:1,", "BANK:PAGE:COUNT" },
		{ "max_pools=0", "from 1 to 65536" }, { "max_pages=16385", "from 1 to 16384" },
		{ "max_private=-1", "from 0 to 4096" }, { "max_batch=65537", "from 1 to 65536" },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		kernel_log();
		EXPECT_EQ(-EINVAL, load_module(cases[i][0]));
		EXPECT_NE(NULL, strstr(kernel_log(), cases[i][1]))
			TH_LOG("%s", cases[i][0]);
		EXPECT_EQ(-1, access(Z88_DEVICE_PATH, F_OK));
	}
}

TEST_F(module, each_limit_has_its_own_errno)
{
	struct z88_machine machine = { { 16384 } };
	struct z88_op ops[4] = {};
	struct z88 *z, *private;
	int pool;

	ASSERT_EQ(0, load_module("max_pools=1 max_pages=2 max_private=1 max_batch=3"));
	z = open_shared();
	private = open_machine(16, 0, 0, 0);
	EXPECT_EQ(-87, call(z, Z88_IOC_PRIVATE, &machine));
	z88_close(private);
	EXPECT_EQ(0, call(z, Z88_IOC_PRIVATE, &machine));
	pool = mop(z, S1 | MUL, 0);
	EXPECT_EQ(-24, mop(z, S1 | MUL, 0));
	EXPECT_EQ(-122, mal(z, pool, 768));
	EXPECT_GT(mal(z, pool, 512), 0);
	EXPECT_EQ(-7, batch(z, ops, 4, 0));
	EXPECT_EQ(3, batch(z, ops, 3, 0));

	EXPECT_EQ(-EINVAL, write_file(PARAMETERS "max_pages", "0"));
	EXPECT_STREQ("2\n", read_file(PARAMETERS "max_pages"));
	EXPECT_EQ(0, write_file(PARAMETERS "max_pages", "3\n"));
	EXPECT_GT(mal(z, pool, 256), 0);
}

TEST_F(module, bookkeeping_has_a_limit)
{
	struct z88 *z;
	int pools = 0, result;

	ASSERT_EQ(0, load_module("max_metadata=65536"));
	z = open_shared();
	while ((result = mop(z, S1 | MUL, 0)) > 0)
		pools++;
	EXPECT_EQ(-122, result);
	EXPECT_GT(pools, 64);
	EXPECT_GT(mop(open_shared(), S1 | MUL, 0), 0);
	EXPECT_EQ(0, write_file(PARAMETERS "max_metadata", "131072"));
	EXPECT_GT(mop(z, S1 | MUL, 0), 0);
}

static int private_arena_of(uid_t user)
{
	int fd;

	CHECK(!seteuid(user));
	fd = open_device();
	CHECK(!seteuid(0));
	return ioctl(fd, Z88_IOC_PRIVATE, &(struct z88_machine) { { 16384 } }) ? -errno : 0;
}

TEST_F(module, one_user_cannot_take_every_private_arena)
{
	ASSERT_EQ(0, load_module(""));
	EXPECT_STREQ("64\n", read_file(PARAMETERS "max_private_per_user"));
	EXPECT_STREQ("1024\n", read_file(PARAMETERS "max_private"));
	ASSERT_EQ(0, write_file(PARAMETERS "max_private_per_user", "2"));
	ASSERT_EQ(0, chmod(Z88_DEVICE_PATH, 0666));
	EXPECT_EQ(0, private_arena_of(1000));
	EXPECT_EQ(0, private_arena_of(1000));
	EXPECT_EQ(-EUSERS, private_arena_of(1000));
	EXPECT_EQ(0, private_arena_of(1001));
}

TEST_F(module, a_socket_that_joined_before_loading_hears_no_event)
{
	static struct genl early, privileged;
	struct message message;
	int joined;

	ASSERT_EQ(0, load_module(""));
	genl_open(&early);
	ASSERT_EQ(0, unload_module());

	ASSERT_EQ(0, seteuid(65534));
	early.fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);
	ASSERT_EQ(0, bind(early.fd, (struct sockaddr *)&(struct sockaddr_nl) { AF_NETLINK },
			  sizeof(struct sockaddr_nl)));
	joined = genl_join(&early);
	ASSERT_EQ(0, seteuid(0));
	/*
	 * Newer kernels refuse to join a multicast group that no netlink family has yet. Older ones
	 * allow it, and the module itself must then keep its events from this unprivileged socket.
	 */
	ASSERT_TRUE(!joined || joined == -ENOENT);

	ASSERT_EQ(0, load_module(""));
	genl_open(&privileged);
	ASSERT_EQ(early.group, privileged.group);
	ASSERT_EQ(0, genl_join(&privileged));
	ASSERT_GT(mop(open_shared(), S1, 0), 0);
	EXPECT_EQ(1, genl_receive(&privileged, &message));
	EXPECT_EQ(-EAGAIN, genl_receive(&early, &message));
}

TEST_F(module, rmmod_is_refused_while_a_file_or_a_mapping_lives)
{
	char *mapping;
	int fd;

	ASSERT_EQ(0, load_module(""));
	fd = open_device();
	EXPECT_EQ(-EWOULDBLOCK, unload_module());
	mapping = mmap(NULL, 4096, PROT_WRITE, MAP_SHARED, fd, 0);
	close(fd);
	EXPECT_EQ(-EWOULDBLOCK, unload_module());
	*mapping = 1;
	munmap(mapping, 4096);
	EXPECT_EQ(0, unload_module());
	EXPECT_EQ(-1, access(Z88_DEVICE_PATH, F_OK));
	EXPECT_EQ(NULL, strstr(read_file("/proc/vmallocinfo"), "z88"));
}

TEST_F(module, rmmod_is_refused_in_the_middle_of_a_dump)
{
	static struct genl genl;

	ASSERT_EQ(0, load_module(""));
	genl_open(&genl);
	genl_send(&genl, Z88_CMD_GET_BANKS, NLM_F_DUMP, NULL, 0);
	EXPECT_EQ(-EWOULDBLOCK, unload_module());
	while (genl_receive(&genl, &(struct message) {}) == 1)
		;
	EXPECT_EQ(0, unload_module());
}

TEST_F(module, loads_and_unloads_again_and_again)
{
	unsigned long round;

	for (round = 0; round < setting("Z88_RELOADS", 3); round++) {
		struct z88 *z;

		ASSERT_EQ(0, load_module(""));
		z = open_shared();
		EXPECT_GT(mal(z, mop_any(z, round % nr_kinds(z)), 32), 0);
		z88_close(z);
		ASSERT_EQ(0, unload_module());
	}
	printf("# %lu rounds\n", round);
}

TEST_HARNESS_MAIN
