// SPDX-License-Identifier: GPL-2.0
/* Neighbours, and the control groups that throttle them. */
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "device.h"

#define CGROUPS	"/sys/fs/cgroup/"

static const char *path_of(const char *name, const char *file)
{
	static char path[128];

	snprintf(path, sizeof(path), CGROUPS "z88mem-%s/%s", name, file);
	return path;
}

void cgroup_create(const char *name, const char *file, const char *setting)
{
	need_root();
	if (write_file(CGROUPS "cgroup.subtree_control", "+cpu +memory"))
		skip("needs the cpu and memory controllers of cgroup v2");
	rmdir(path_of(name, ""));
	CHECK(!mkdir(path_of(name, ""), 0755) && !write_file(path_of(name, file), setting));
}

/* With NULL, the root. */
void cgroup_enter(const char *name)
{
	CHECK(!write_file(name ? path_of(name, "cgroup.procs") : CGROUPS "cgroup.procs", "0"));
}

long cgroup_figure(const char *name, const char *file, const char *key)
{
	const char *at = strstr(read_file("%s", path_of(name, file)), key);

	CHECK(at);
	return strtol(at + strlen(key), NULL, 10);
}

void cgroup_remove(const char *name)
{
	rmdir(path_of(name, ""));
}

pid_t start_neighbour(void (*run)(void), const char *cgroup)
{
	const pid_t child = fork();

	/* Both do so, as either may be the first to run. */
	setpgid(child, 0);
	if (!child) {
		if (cgroup)
			cgroup_enter(cgroup);
		run();
	}
	return child;
}

/* Says whether it was still running, and so had found nothing wrong. */
bool stop_neighbour(pid_t child)
{
	int status;

	kill(-child, SIGKILL);
	return waitpid(child, &status, 0) == child && WIFSIGNALED(status) &&
	       WTERMSIG(status) == SIGKILL;
}
