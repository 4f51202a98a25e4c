// SPDX-License-Identifier: GPL-2.0
/* Fail each allocation in turn in the entry points that only the module has. */
#include <fcntl.h>

#include "device.h"
#include "harness.h"

/* Where x86-64 puts modules, of which the guest has only ours. */
#define MODULES_START	"0xffffffffa0000000"

static struct genl genl;

/* Fail only what is called from code at or above @start. */
static void fail_only_from(const char *start)
{
	static const char *const kinds[] = { "failslab", "fail_page_alloc", "fail_usercopy" };
	char path[64];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++) {
		snprintf(path, sizeof(path), "/sys/kernel/debug/%s/require-start", kinds[i]);
		CHECK(!write_file(path, start));
	}
}

TEST(loading_survives_every_failure)
{
	unsigned int nth, failures = 0;
	bool injected = true;

	/* The kernel's loader and tracing core warn when their own allocations fail. */
	fail_only_from(MODULES_START);
	for (nth = 1; injected; nth++) {
		int error;

		unload_module();
		fail_nth(nth);
		error = -load_module("reserve=0x40:0:1 swap=0x41:0:1");
		injected = stop_failing();
		failures += !!error;
		EXPECT_TRUE(!error || error == ENOMEM)
			TH_LOG("failure %u gave %s", nth, strerror(error));
		EXPECT_EQ(!error, !access("/sys/module/z88mem", F_OK));
		if (error)
			EXPECT_EQ(-1, access(Z88_DEVICE_PATH, F_OK));
	}
	fail_only_from("0");
	printf("# %u of %u failures made loading fail\n", failures, nth - 2);
	EXPECT_GT(failures, 10);
	ASSERT_EQ(0, unload_module());
	ASSERT_EQ(0, load_module(""));
	EXPECT_EQ(3584 << 10, stats_of(open_shared()).free);
}

/* How many messages the reply has, or a negative errno. */
static int count_replies(uint8_t cmd)
{
	const struct {
		struct nlmsghdr header;
		struct genlmsghdr genl;
	} request = {
		{ sizeof(request), genl.family,
		  NLM_F_REQUEST | (cmd == Z88_CMD_GET_STATS ? 0 : NLM_F_DUMP) },
		{ cmd, Z88_GENL_VERSION },
	};
	struct message message;
	int count = 0, result;

	if (write(genl.fd, &request, sizeof(request)) < 0)
		return -errno;
	while ((result = genl_receive(&genl, &message)) == 1)
		count++;
	return result && !(result == -EAGAIN && cmd == Z88_CMD_GET_STATS) ? result : count;
}

TEST(netlink_requests_survive_every_failure)
{
	static const int replies[] = {
		[Z88_CMD_GET_STATS] = 1, [Z88_CMD_GET_POOLS] = 100, [Z88_CMD_GET_BANKS] = 224,
	};
	DEFINE_CLIENT(z, open_shared());
	unsigned int nth;
	int cmd;

	for (nth = 0; nth < 100; nth++)
		ASSERT_GT(mop(z, S1, 0), 0);
	for (cmd = Z88_CMD_GET_STATS; cmd <= Z88_CMD_GET_BANKS; cmd++) {
		unsigned int failures = 0;
		bool injected = true;

		for (nth = 1; injected; nth++) {
			int result;

			genl_open(&genl);
			fail_nth(nth);
			result = count_replies(cmd);
			injected = stop_failing();
			close(genl.fd);
			failures += result < 0;
			EXPECT_TRUE(result == replies[cmd] || result == -ENOMEM ||
				    result == -ENOBUFS || result == -EFAULT)
			TH_LOG("command %d, failure %u gave %d", cmd, nth, result);
		}
		EXPECT_GT(failures, 0);
	}
}

TEST(an_event_that_cannot_be_sent_is_reported_as_lost)
{
	DEFINE_CLIENT(z, open_shared());
	unsigned int nth, losses = 0;
	struct message message;
	bool injected = true;

	for (nth = 1; injected; nth++) {
		const int pool = mop(z, S1, 0);
		int closed, heard;

		genl_open(&genl);
		ASSERT_EQ(0, genl_join(&genl));
		fail_nth(nth);
		closed = z88_mcl(z, pool);
		injected = stop_failing();
		heard = genl_receive(&genl, &message);
		close(genl.fd);
		losses += heard == -ENOBUFS;
		EXPECT_TRUE(closed ? heard == -EAGAIN : heard == 1 || heard == -ENOBUFS);
	}
	EXPECT_GT(losses, 0);
}

TEST(mmap_and_fdinfo_survive_every_failure)
{
	unsigned int nth, failures = 0;
	bool injected = true;

	for (nth = 1; injected; nth++) {
		const int fd = open_device();
		char text[512], *mapping;
		int info, error = 0;

		snprintf(text, sizeof(text), "/proc/self/fdinfo/%d", fd);
		info = open(text, O_RDONLY);
		fail_nth(nth);
		mapping = mmap(NULL, 4096, PROT_WRITE, MAP_SHARED, fd, 0);
		if (mapping == MAP_FAILED || read(info, text, sizeof(text)) < 0)
			error = errno;
		injected = stop_failing();
		failures += !!error;
		EXPECT_TRUE(!error || error == ENOMEM || error == EFAULT);
		if (mapping != MAP_FAILED) {
			*mapping = 1;
			munmap(mapping, 4096);
		}
		close(info);
		close(fd);
	}
	EXPECT_GT(failures, 1);
	EXPECT_EQ(1, stats_of(open_shared()).clients);
}

TEST_HARNESS_MAIN
