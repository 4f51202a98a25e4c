// SPDX-License-Identifier: GPL-2.0
/* Programs for "z88ctl record", chosen by name. Their sizes say who allocated. */
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sandbox.h"

#define THREADS	4

static void *churn(void *unused)
{
	int i;

	for (i = 0; i < 1000; i++)
		free(realloc(malloc(1001), 2000));
	return NULL;
}

static int threads_fork_and_exec(char *self)
{
	pthread_t threads[THREADS];
	int i;

	for (i = 0; i < THREADS; i++)
		pthread_create(&threads[i], NULL, churn, NULL);
	if (!fork()) {
		free(aligned_alloc(2, 1002));
		_exit(0);
	}
	wait(NULL);
	for (i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	return execve(self, (char *[]) { self, "close", NULL }, (char *[]) { NULL });
}

static int close_everything(char *self)
{
	int fd;

	for (fd = 0; fd < 1024; fd++)
		close(fd);
	free(calloc(1, 1003));
	return 3;
}

static int environment_and_dlerror(char *self)
{
	char name[16];
	int i;

	for (i = 0; i < 300; i++) {
		snprintf(name, sizeof(name), "NAME%d", i);
		setenv(name, name, 1);
	}
	if (!dlopen("absent.so", RTLD_NOW))
		free(aligned_alloc(64, 64));
	printf("%s %s\n", getenv("NAME299"), dlerror());
	return clearenv();
}

static void *kept;

/* None of them runs an exit handler. */
static int workers(char *self)
{
	int i;

	for (i = 0; i < 30; i++) {
		if (!fork()) {
			kept = malloc(100000);
			if (i % 3)
				raise(i % 3 == 1 ? SIGKILL : SIGTERM);
			_exit(0);
		}
		wait(NULL);
	}
	return 0;
}

static int outlive(char *self)
{
	const pid_t parent = getpid();

	if (fork())
		return 0;
	setsid();
	while (getppid() == parent)
		usleep(1000);
	usleep(300000);
	kept = malloc(1004);
	return 0;
}

static int stay(char *self)
{
	kept = malloc(1005);
	puts("ready");
	fflush(stdout);
	return pause();
}

static void *allocate_together(void *ready)
{
	for (++*(_Atomic int *)ready; *(_Atomic int *)ready % 2;)
		;
	free(malloc(1007));
	return NULL;
}

/* After the first round a child finds a stack cached, so both threads make its first call. */
static int race_in_children(char *self)
{
	static _Atomic int ready;
	pthread_t thread;
	int round;

	for (round = 0; round <= 100; round++) {
		if (round && fork()) {
			wait(NULL);
			continue;
		}
		pthread_create(&thread, NULL, allocate_together, &ready);
		allocate_together(&ready);
		pthread_join(thread, NULL);
		if (round)
			_exit(0);
	}
	return 0;
}

static int fork_in_a_sandbox(char *self)
{
	int status;

	die_of(SYS_shmget);
	die_of(SYS_shmctl);
	die_of(SYS_shmat);
	if (!fork()) {
		kept = malloc(1008);
		_exit(execl("/bin/true", "true", NULL));
	}
	wait(&status);
	return status;
}

/* A daemon forks twice. Its second child holds 300,000 bytes of its ancestors', and 100,001. */
static int daemonize(char *self)
{
	static void *dropped;

	dropped = malloc(50000);
	kept = malloc(200000);
	if (fork())
		return 0;
	free(dropped);
	kept = malloc(100000);
	if (fork())
		_exit(0);
	usleep(100000);
	kept = malloc(100001);
	return 0;
}

/* The child's first call comes after its parent has freed what the child still holds. */
static int free_after_fork(char *self)
{
	int done[2];
	char byte;

	kept = malloc(70000);
	if (pipe(done))
		return 1;
	if (fork()) {
		free(kept);
		return write(done[1], "", 1) != 1 || wait(NULL) < 0;
	}
	kept = read(done[0], &byte, 1) ? malloc(30000) : NULL;
	return 0;
}

static int clone_without_fork(char *self)
{
	kept = malloc(70000);
	if (!syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0))
		kept = malloc(30000);
	wait(NULL);
	return 0;
}

static int idle_children(char *self)
{
	int i;

	for (i = 0; i < 10; i++) {
		kept = malloc(10);
		if (!fork())
			_exit(0);
		wait(NULL);
	}
	return 0;
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		int (*run)(char *self);
	} programs[] = {
		{ "threads", threads_fork_and_exec }, { "close", close_everything },
		{ "environment", environment_and_dlerror }, { "workers", workers },
		{ "outlive", outlive }, { "stay", stay }, { "race", race_in_children },
		{ "sandbox", fork_in_a_sandbox }, { "daemon", daemonize },
		{ "free-after-fork", free_after_fork }, { "clone", clone_without_fork },
		{ "idle", idle_children },
	};
	size_t i;

	for (i = 0; argc == 2 && i < sizeof(programs) / sizeof(programs[0]); i++)
		if (!strcmp(argv[1], programs[i].name))
			return programs[i].run(argv[0]);
	return 2;
}
