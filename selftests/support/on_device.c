// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <grp.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "device.h"

#define NOBODY	65534

/* The exit status by which a kselftest says that it was skipped. */
#define SKIPPED	4

static int fail_nth_fd = -1;
static bool shared_arena_is_fresh;

_Noreturn void skip(const char *reason)
{
	printf("# SKIP %s\n", reason);
	exit(SKIPPED);
}

/* On a user's machine the module may be absent, in use, or loaded with parameters. */
static __attribute__((__constructor__)) void look_at_the_device(void)
{
	struct z88 *z = z88_open(Z88_DEVICE);
	struct z88_stats stats;

	if (!z) {
		printf("1..0 # SKIP %s: %s\n", Z88_DEVICE_PATH, strerror(errno));
		exit(SKIPPED);
	}
	stats = stats_of(z);
	shared_arena_is_fresh = stats.clients == 1 && stats.ram[0] == 512 << 10 &&
				stats.free == 3584 << 10 && stats.swap == 40 << 10;
	z88_close(z);
}

void need_root(void)
{
	if (getuid())
		skip("needs root");
}

void need_tracefs(void)
{
	need_root();
	if (access("/sys/kernel/tracing/events/z88mem", F_OK))
		skip("needs tracefs, at /sys/kernel/tracing");
}

void need_spinning_locks(void)
{
	if (strstr(read_file("/proc/sys/kernel/version"), "PREEMPT_RT"))
		skip("spinlocks sleep under PREEMPT_RT");
}

/* No test may take away a module that it cannot put back. */
const char *need_module_file(void)
{
	const char *path = getenv("Z88_MODULE");

	if (!path)
		skip("would unload the module; set Z88_MODULE to the file to load");
	need_root();
	return path;
}

static void need_fresh_shared_arena(void)
{
	if (!shared_arena_is_fresh)
		skip("needs the default shared arena to itself");
}

struct z88 *open_shared(void)
{
	need_fresh_shared_arena();
	return open_client();
}

struct z88 *open_client(void)
{
	struct z88 *z = z88_open(Z88_DEVICE);

	CHECK(z);
	return z;
}

/* The module's insides are for KASAN and lockdep to check. */
void after_call(struct z88 *z)
{
}

/*
 * kmemleak allocates a record after each of our allocations, and gets by if that
 * fails. The call would then succeed before its later allocations got their turn.
 */
static void spare_kmemleak(void)
{
	FILE *symbols = fopen("/proc/kallsyms", "r");
	char start[32] = "0x", end[32] = "0x", name[128];

	CHECK(symbols);
	do
		CHECK(fscanf(symbols, "%16s %*c %127[^\n]", start + 2, name) == 2);
	while (strcmp(name, "__alloc_object") != 0);
	CHECK(fscanf(symbols, "%16s", end + 2) == 1);
	fclose(symbols);
	CHECK(!write_file("/sys/kernel/debug/failslab/reject-start", start));
	CHECK(!write_file("/sys/kernel/debug/failslab/reject-end", end));
}

/* Only on the debug kernel. By default it spares allocations that may sleep, as ours do. */
void fail_nth(unsigned int nth)
{
	char text[16];
	const int length = snprintf(text, sizeof(text), "%u", nth);

	if (fail_nth_fd < 0) {
		CHECK(!write_file("/sys/kernel/debug/failslab/ignore-gfp-wait", "N"));
		CHECK(!write_file("/sys/kernel/debug/failslab/verbose", "0"));
		CHECK(!write_file("/sys/kernel/debug/fail_page_alloc/ignore-gfp-wait", "N"));
		CHECK(!write_file("/sys/kernel/debug/fail_page_alloc/ignore-gfp-highmem", "N"));
		CHECK(!write_file("/sys/kernel/debug/fail_page_alloc/min-order", "0"));
		CHECK(!write_file("/sys/kernel/debug/fail_page_alloc/verbose", "0"));
		CHECK(!write_file("/sys/kernel/debug/fail_usercopy/verbose", "0"));
		spare_kmemleak();
		fail_nth_fd = open("/proc/thread-self/fail-nth", O_RDWR);
	}
	CHECK(pwrite(fail_nth_fd, text, length, 0) == length);
}

/* Returns whether the failure had happened. */
bool stop_failing(void)
{
	char left[16] = "";
	/* Reading the count copies to us, and so may itself be what fails. */
	const bool happened = pread(fail_nth_fd, left, sizeof(left) - 1, 0) > 0 && left[0] == '0';

	while (pwrite(fail_nth_fd, "0", 1, 0) != 1)
		;
	return happened;
}

int open_device(void)
{
	const int fd = open(Z88_DEVICE_PATH, O_RDWR);

	need_fresh_shared_arena();
	CHECK(fd >= 0);
	return fd;
}

int write_file(const char *path, const char *text)
{
	const int fd = open(path, O_WRONLY | O_TRUNC);
	const int result = fd < 0 || write(fd, text, strlen(text)) < 0 ? -errno : 0;

	close(fd);
	return result;
}

/* The text is good until the next call. */
const char *read_file(const char *format, ...)
{
	static char text[1 << 16];
	char path[128];
	va_list args;
	FILE *file;

	va_start(args, format);
	vsnprintf(path, sizeof(path), format, args);
	va_end(args);
	file = fopen(path, "r");
	CHECK(file);
	text[fread(text, 1, sizeof(text) - 1, file)] = 0;
	fclose(file);
	return text;
}

void become_nobody(void)
{
	need_root();
	CHECK(!setgroups(0, NULL) && !setgid(NOBODY) && !setuid(NOBODY));
}

bool exited_cleanly(pid_t child)
{
	int status;

	return waitpid(child, &status, 0) == child && !status;
}

int load_module(const char *params)
{
	const int fd = open(need_module_file(), O_RDONLY);
	const int result = fd < 0 || syscall(SYS_finit_module, fd, params, 0) ? -errno : 0;

	close(fd);
	return result;
}

int unload_module(void)
{
	need_module_file();
	return syscall(SYS_delete_module, "z88mem", O_NONBLOCK) ? -errno : 0;
}
