// SPDX-License-Identifier: GPL-2.0
/* Fail each allocation in turn in the entry points that only the module has. */
#include <fcntl.h>
#include <sys/syscall.h>

#include "device.h"
#include "harness.h"

static struct genl genl;

TEST(loading_survives_every_failure)
{
	const int fd = open(MODULE_PATH, O_RDONLY);
	unsigned int nth, failures = 0;
	bool injected = true;

	for (nth = 1; injected; nth++) {
		int error;

		unload_module();
		fail_nth(nth);
		error = syscall(SYS_finit_module, fd, "reserve=0x40:0:1 swap=0x41:0:1", 0) ?
			errno : 0;
		injected = stop_failing();
		failures += !!error;
		/* The loader and the driver core have their own names for running out. */
		EXPECT_TRUE(!error || error == ENOMEM || error == EFAULT || error == ENOSPC ||
			    error == EINVAL || error == ENOENT)
			TH_LOG("failure %u gave %s", nth, strerror(error));
		EXPECT_EQ(!error, !access("/sys/module/z88mem", F_OK));
		if (error)
			EXPECT_EQ(-1, access(Z88_DEVICE_PATH, F_OK));
	}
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
