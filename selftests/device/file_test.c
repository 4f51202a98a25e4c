// SPDX-License-Identifier: GPL-2.0
/* What belongs to an open file: release, fork, read and write, mmap, fdinfo. */
#include <fcntl.h>
#include <linux/futex.h>
#include <pthread.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "device.h"
#include "harness.h"
#include "requests.h"

#define PAGE	sysconf(_SC_PAGESIZE)

static int map_error(int fd, size_t length, int flags, off_t offset)
{
	void *mapping = mmap(NULL, length, PROT_READ | PROT_WRITE, flags, fd, offset);

	return mapping == MAP_FAILED ? -errno : munmap(mapping, length);
}

TEST(the_last_close_frees_everything)
{
	DEFINE_CLIENT(watcher, open_shared());
	const struct z88_stats before = stats_of(watcher);
	const int fd = open_device();
	struct z88 *z = z88_open_fd(fd);
	uint32_t kind;

	for (kind = 0; kind < nr_kinds(z); kind++)
		ASSERT_GT(mal(z, mop_any(z, kind), 40), 0);
	z88_close(z);
	EXPECT_EQ(kind, stats_of(watcher).pools);
	close(fd);
	EXPECT_EQ(0, stats_of(watcher).pools);
	EXPECT_EQ(before.free, stats_of(watcher).free);
	EXPECT_EQ(before.metadata, stats_of(watcher).metadata);
}

TEST(a_forked_child_shares_the_file_and_its_own_dies_with_it)
{
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0), page = mal(z, pool, 256);
	const pid_t child = fork();

	if (!child) {
		struct z88 *own = open_shared();

		CHECK(!mfr(z, pool, page, 256) && mal(z, pool, 10) == 0x7f40f6);
		CHECK(mal(own, pool, 10) == -ENOENT && mal(own, mop(own, S1, 0), 256) > 0);
		_exit(0);
	}
	ASSERT_TRUE(exited_cleanly(child));
	EXPECT_EQ(256, stats_of(z).held);
	EXPECT_EQ(0, mfr(z, pool, 0x7f40f6, 10));
}

TEST(the_file_position_is_bank_times_16384_plus_offset)
{
	const int fd = open_device();
	DEFINE_CLIENT(z, z88_open_fd(fd));
	char text[8] = "";

	ASSERT_EQ(0x7f4000, mal(z, mop(z, S1 | MUL, 0), 256));
	EXPECT_EQ(3, pwrite(fd, "abc", 3, 0x7f * 16384 + 16));
	EXPECT_EQ(0x7f * 16384 + 19, lseek(fd, 0x7f * 16384 + 19, SEEK_SET));
	EXPECT_EQ(2, write(fd, "de", 2));
	EXPECT_EQ(0x7f * 16384 + 16, lseek(fd, -5, SEEK_CUR));
	EXPECT_EQ(5, read(fd, text, 5));
	EXPECT_STREQ("abcde", text);
	EXPECT_EQ(0, pread64(fd, text, 1, (1LL << 32) + 0x7f * 16384LL));
	EXPECT_EQ(-1, lseek(fd, 1, SEEK_END));
}

TEST(reading_and_writing_stop_at_the_end_of_the_arena)
{
	const int fd = open_device();
	DEFINE_CLIENT(z, z88_open_fd(fd));
	char text[8] = "";
	struct iovec halves[] = { { text, 2 }, { text + 2, 6 } };

	ASSERT_GT(axm(z, mop(z, S1 | MUL, 0), 0xff, 63, 1), 0);
	EXPECT_EQ(Z88_ARENA_SIZE - 3, lseek(fd, -3, SEEK_END));
	EXPECT_EQ(3, write(fd, "abcdef", 6));
	EXPECT_EQ(-1, write(fd, "def", 3));
	EXPECT_EQ(ENOSPC, errno);
	EXPECT_EQ(0, write(fd, "", 0));
	EXPECT_EQ(0, read(fd, text, sizeof(text)));
	EXPECT_EQ(3, preadv(fd, halves, 2, Z88_ARENA_SIZE - 3));
	EXPECT_STREQ("abc", text);
}

TEST(peek_and_poke_honour_the_open_mode)
{
	DEFINE_CLIENT(reader, z88_open_fd(open(Z88_DEVICE_PATH, O_RDONLY)));
	DEFINE_CLIENT(writer, z88_open_fd(open(Z88_DEVICE_PATH, O_WRONLY)));
	struct z88_access req = { .address = 0x4000 };

	EXPECT_EQ(-EBADF, call(reader, Z88_IOC_POKE, &req));
	EXPECT_EQ(-EBADF, call(writer, Z88_IOC_PEEK, &req));
	EXPECT_EQ(0, call(reader, Z88_IOC_PEEK, &req));
}

TEST(bad_user_pointers_are_efault_and_change_nothing)
{
	char *pages = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
			   0);
	struct scene scene;
	size_t i;

	for (i = 0; i < NR_REQUESTS; i++) {
		const unsigned long cmd = all_requests[i];
		char *straddling = pages + PAGE - _IOC_SIZE(cmd) + 4;

		set_scene(&scene, cmd);
		mprotect(pages + PAGE, PAGE, PROT_READ | PROT_WRITE);
		memcpy(straddling, &scene.arg, _IOC_SIZE(cmd));
		mprotect(pages + PAGE, PAGE, PROT_READ);
		if (_IOC_DIR(cmd) & _IOC_READ)
			EXPECT_EQ(-EFAULT, call(scene.z, cmd, straddling));
		mprotect(pages + PAGE, PAGE, PROT_NONE);
		EXPECT_EQ(-EFAULT, call(scene.z, cmd, straddling));
		EXPECT_EQ(-EFAULT, call(scene.z, cmd, (void *)-PAGE));

		/* These three start with the address of a buffer. */
		if (cmd == Z88_IOC_PEEK || cmd == Z88_IOC_POKE || cmd == Z88_IOC_BATCH) {
			scene.arg.access.buffer = (uintptr_t)pages + PAGE - 4;
			EXPECT_EQ(-EFAULT, call(scene.z, cmd, &scene.arg));
			scene.arg.access.buffer = 0xffffffff81000000ULL;
			EXPECT_EQ(-EFAULT, call(scene.z, cmd, &scene.arg));
		}
		EXPECT_TRUE(scene_unchanged(&scene));
		z88_close(scene.z);
	}
}

TEST(a_read_only_argument_does_not_even_move_the_recent_page)
{
	struct z88_mal *req = mmap(NULL, PAGE, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	DEFINE_CLIENT(z, open_shared());
	const int pool = mop(z, S1 | MUL, 0);

	ASSERT_EQ(0x7f409c, mal(z, pool, 100));
	ASSERT_EQ(0x7f4138, mal(z, pool, 200));
	ASSERT_EQ(0x7f4038, mal(z, pool, 100));
	*req = (struct z88_mal) { pool, 10 };
	mprotect(req, PAGE, PROT_READ);
	EXPECT_EQ(-EFAULT, call(z, Z88_IOC_MAL, req));
	EXPECT_EQ(0x7f402e, mal(z, pool, 10));
}

TEST(mapping_the_shared_arena_needs_an_opener_with_cap_sys_rawio)
{
	const int opened_by_root = open_device();
	struct z88_machine machine = { { 16384 } };
	struct stat node;
	int fd;

	need_root();
	ASSERT_EQ(0, fstat(opened_by_root, &node));
	ASSERT_EQ(0, chmod(Z88_DEVICE_PATH, 0666));
	ASSERT_EQ(0, seteuid(65534));
	fd = open_device();
	ASSERT_EQ(0, seteuid(0));
	ASSERT_EQ(0, chmod(Z88_DEVICE_PATH, node.st_mode));
	EXPECT_EQ(-EPERM, map_error(fd, PAGE, MAP_SHARED, 0));

	become_nobody();
	EXPECT_EQ(node.st_mode & 0002 ? 0 : -1, access(Z88_DEVICE_PATH, W_OK));
	EXPECT_EQ(0, map_error(opened_by_root, PAGE, MAP_SHARED, 0));
	EXPECT_EQ(-EPERM, map_error(fd, PAGE, MAP_SHARED, 0));
	ASSERT_EQ(0, ioctl(fd, Z88_IOC_PRIVATE, &machine));
	EXPECT_EQ(0, map_error(fd, Z88_ARENA_SIZE, MAP_SHARED, 0));
}

TEST(a_mapping_is_shared_and_within_the_arena)
{
	const int fd = open_device();

	EXPECT_EQ(-EINVAL, map_error(fd, PAGE, MAP_PRIVATE, 0));
	EXPECT_EQ(-EINVAL, map_error(fd, Z88_ARENA_SIZE + 1, MAP_SHARED, 0));
	EXPECT_EQ(-EINVAL, map_error(fd, 2 * PAGE, MAP_SHARED, Z88_ARENA_SIZE - PAGE));
	EXPECT_EQ(-EINVAL, map_error(fd, PAGE, MAP_SHARED, 1 << 30));
}

TEST(a_mapping_cannot_be_stretched_and_may_be_locked)
{
	const int fd = open_device();
	char *last;

	ASSERT_EQ(0, ioctl(fd, Z88_IOC_PRIVATE, &(struct z88_machine) { { 16384 } }));
	last = mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED | MAP_LOCKED, fd, Z88_ARENA_SIZE - PAGE);
	ASSERT_NE(MAP_FAILED, last);
	EXPECT_EQ(MAP_FAILED, mremap(last, PAGE, 2 * PAGE, MREMAP_MAYMOVE));
	EXPECT_EQ(EFAULT, errno);
	last[4095] = 1;
	EXPECT_EQ(0, munmap(last, PAGE));
	EXPECT_EQ(0, close(fd));
}

TEST(a_mapping_survives_madvise_and_has_private_futexes_only)
{
	DEFINE_CLIENT(z, open_machine(16, 0, 0, 0));
	int *word = z88_map(z);

	*word = 7;
	ASSERT_EQ(0, madvise(word, Z88_ARENA_SIZE, MADV_DONTNEED));
	EXPECT_EQ(7, *word);
	EXPECT_EQ(-1, syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, 0, NULL));
	EXPECT_EQ(EAGAIN, errno);
	EXPECT_EQ(-1, syscall(SYS_futex, word, FUTEX_WAIT, 0, NULL));
	EXPECT_EQ(EFAULT, errno);
}

TEST(arguments_and_buffers_may_lie_in_the_arenas_own_mapping)
{
	DEFINE_CLIENT(z, open_machine(0, 16, 0, 0));
	char *arena = z88_map(z);
	struct z88_mal *req = (struct z88_mal *)arena;

	*req = (struct z88_mal) { mop(z, S1, 0), 256 };
	ASSERT_EQ(0, call(z, Z88_IOC_MAL, req));
	EXPECT_EQ(0, z88_write(z, req->ptr, arena + 2 * PAGE, 256));
	EXPECT_EQ(0, z88_read(z, req->ptr, arena + 16384, 256));
}

TEST(fdinfo_has_the_files_totals)
{
	const int fd = open_device();
	DEFINE_CLIENT(z, z88_open_fd(fd));
	DEFINE_CLIENT(other, open_shared());

	ASSERT_GT(mal(other, mop(other, S1, 0), 9), 0);
	ASSERT_GT(mal(z, mop(z, S1 | MUL, 0), 300), 0);
	ASSERT_GT(mal(z, mop_any(z, Z88_POLICY_EXEC), 5), 0);
	EXPECT_NE(NULL, strstr(read_file("/proc/self/fdinfo/%d", fd),
			       "z88mem-arena:\t0\nz88mem-pools:\t2\nz88mem-allocations:\t2\n"
			       "z88mem-requested:\t305\nz88mem-granted:\t520\nz88mem-held:\t768\n"
			       "z88mem-metadata:\t"));
}

#define LONG_BATCH	4096
#define PATIENCE	2000

struct long_batch {
	struct z88_batch req;
	struct z88_op ops[LONG_BATCH];
};

static struct long_batch *new_long_batch(uint16_t nr)
{
	struct long_batch *b = mmap(NULL, sizeof(*b), PROT_READ | PROT_WRITE,
				    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	size_t i;

	b->req = (struct z88_batch) { (uintptr_t)b->ops, sizeof(*b->ops), LONG_BATCH };
	for (i = 0; i < LONG_BATCH; i++)
		b->ops[i].nr = nr;
	return b;
}

static void run_until_killed(struct z88_batch *req)
{
	for (;;) {
		DEFINE_CLIENT(z, open_shared());

		call(z, Z88_IOC_BATCH, req);
	}
}

TEST(a_fatal_signal_ends_a_batch_early)
{
	struct long_batch *b = new_long_batch(Z88_NR_MOP);
	bool cut_short = false;
	int attempt;

	for (attempt = 0; attempt < PATIENCE && !cut_short; attempt++) {
		const pid_t child = fork();

		if (!child)
			run_until_killed(&b->req);
		usleep(5000 + attempt % 50 * 2000);
		kill(child, SIGKILL);
		waitpid(child, NULL, 0);
		cut_short = b->req.done && b->req.done < LONG_BATCH;
	}
	EXPECT_TRUE(cut_short);
}

static _Atomic bool rebinding = true;

static void *rebind(void *z)
{
	uint32_t bank = 0;

	while (rebinding)
		call(z, Z88_IOC_MPB, &(struct z88_binding) { 0, ++bank % 256 });
	return NULL;
}

TEST(another_thread_gets_its_turn_during_a_batch)
{
	struct long_batch *b = new_long_batch(Z88_NR_MGB);
	DEFINE_CLIENT(z, open_shared());
	bool interleaved = false;
	pthread_t thread;
	int attempt;

	ASSERT_EQ(0, pthread_create(&thread, NULL, rebind, z));
	for (attempt = 0; attempt < 10 * PATIENCE && !interleaved; attempt++) {
		ASSERT_EQ(0, call(z, Z88_IOC_BATCH, &b->req));
		interleaved = b->ops[0].binding.old_bank != b->ops[LONG_BATCH - 1].binding.old_bank;
	}
	rebinding = false;
	pthread_join(thread, NULL);
	EXPECT_TRUE(interleaved);
}

TEST_HARNESS_MAIN
