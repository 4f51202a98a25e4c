// SPDX-License-Identifier: GPL-2.0
/*
 * Following the programs that a recorded process starts.
 *
 * The recorder removes itself from the environment before the program can look at it. The
 * wrappers of execve() and related functions put it back for each program that is started. They
 * may run in the child of a vfork(), so they use no memory but the stack.
 */
#include <alloca.h>
#include <dlfcn.h>
#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <wordexp.h>

#include "launch.h"
#include "sender.h"

/* The real functions, which the program would have called without the recorder. */
static struct {
	typeof(execve) *execve;
	typeof(execvpe) *execvpe;
	typeof(fexecve) *fexecve;
	typeof(posix_spawn) *posix_spawn;
	typeof(posix_spawnp) *posix_spawnp;
	typeof(system) *system;
	typeof(popen) *popen;
	typeof(wordexp) *wordexp;
	typeof(_exit) *_exit;
} next;

/* The path of the recorder's own shared object, as LD_PRELOAD gave it. */
static const char *library;

/*
 * Fill in @next and @library, unless that has been done. The wrappers call this too, because
 * another library's constructor may call one of them before the recorder's constructor has run.
 */
static void find_next(void)
{
	Dl_info ours;

	if (next._exit)
		return;
	library = dladdr(&next, &ours) ? ours.dli_fname : "";
#define FIND(name)	(next.name = dlsym(RTLD_NEXT, #name))
	FIND(execve), FIND(execvpe), FIND(fexecve), FIND(posix_spawn), FIND(posix_spawnp);
	FIND(system), FIND(popen), FIND(wordexp), FIND(_exit);
}

/*
 * Remove @entry from the environment, by moving the later entries down. Return the address that
 * the terminating NULL had before, which is spare afterwards.
 */
static char **remove_entry(char **entry)
{
	for (; *entry; entry++)
		entry[0] = entry[1];
	return entry;
}

/* Remove Z88_RECORD, and the recorder's part of LD_PRELOAD, so that the program sees neither. */
static void remove_from_environment(void)
{
	char **preload, **variable = (char **)find_variable_entry(environ, RECORD_VARIABLE "=");
	char *value;

	if (!variable)
		return;
	remove_entry(variable);
	preload = (char **)find_variable_entry(environ, PRELOAD_PREFIX);
	value = preload ? *preload + strlen(PRELOAD_PREFIX) : NULL;
	if (!value || strncmp(value, library, strlen(library)) != 0)
		return;
	if (value[strlen(library)] == ':')
		memmove(value, value + strlen(library) + 1, strlen(value + strlen(library)));
	else if (!value[strlen(library)])
		/*
		 * Some runtimes look for the auxiliary vector just after the environment's NULL.
		 * Make the gap that two removed variables leave there an entry to be ignored.
		 */
		*remove_entry(preload) = (char *)AT_IGNORE;
}

static __attribute__((__constructor__)) void on_load(void)
{
	const int saved_errno = errno;

	find_next();
	/* Send EVENT_START, so that z88ctl knows of this process even if it never allocates. */
	if (is_recording()) {
		release_events(hold_events());
		send_forks();
	}
	remove_from_environment();
	errno = saved_errno;
}

static __attribute__((__destructor__)) void on_unload(void)
{
	if (is_recording())
		send_exit();
}

WRAPPER void _exit(int status)
{
	find_next();
	on_unload();
	next._exit(status);
	__builtin_unreachable();
}

/*
 * Return true if a program that is started with the environment @env belongs in this recording.
 * It does not if @env already has Z88_RECORD, which means that another z88ctl is recording it.
 */
static bool should_follow(char *const *env)
{
	find_next();
	return is_recording() && !find_variable_entry(env, RECORD_VARIABLE "=");
}

/*
 * Return true if a new program could still open the recorder's library and the ring. After a
 * chroot or a change of user it may not, and the loader would then print an error that the
 * program might notice.
 */
static bool is_in_reach(void)
{
	struct shmid_ds status;

	return !access(library, R_OK) && !shmctl(ring_id(), IPC_STAT, &status);
}

/*
 * Tell z88ctl that this process is about to start @program, which is looked up in PATH if
 * @search. Set *@preload to whether the program should get the recorder. Return the unique number
 * that identifies this launch in later events.
 */
static uint32_t announce(const char *program, bool search, bool *preload)
{
	const int saved_errno = errno;
	const enum obstacle obstacle = is_sandboxed() ? OBSTACLE_SANDBOXED :
				       !is_in_reach() ? OBSTACLE_UNREACHABLE :
				       obstacle_of(program, search);
	const uint32_t launch = next_unique_number();

	send_with_text(EVENT_LAUNCH, launch, obstacle, program);
	*preload = should_inject(obstacle);
	errno = saved_errno;
	return launch;
}

/*
 * Start @program by evaluating @call, an exec or a spawn that gives 0 on success, and evaluate to
 * its result. Before that, tell z88ctl, and point the variable @env, which @call uses, at an
 * environment that loads the recorder. Tell z88ctl too if @call fails.
 */
#define LAUNCH(program, search, env, call) ({						\
	bool _preload = false;								\
	const uint32_t _launch = should_follow(env) ?					\
				 announce(program, search, &_preload) : 0;		\
	int _result;									\
											\
	if (_preload)									\
		(env) = inject(alloca(injected_size(env, library)), env, library,	\
			       ring_id(), _launch);					\
	_result = (call);								\
	if (_result && _launch)								\
		send_event(EVENT_LAUNCH_FAILED, _launch, 0, 0);				\
	_result;									\
})

WRAPPER int execve(const char *path, char *const argv[], char *const envp[])
{
	return LAUNCH(path, false, envp, next.execve(path, argv, envp));
}

WRAPPER int execvpe(const char *file, char *const argv[], char *const envp[])
{
	return LAUNCH(file, true, envp, next.execvpe(file, argv, envp));
}

WRAPPER int fexecve(int fd, char *const argv[], char *const envp[])
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	return LAUNCH(path, false, envp, next.fexecve(fd, argv, envp));
}

WRAPPER int execveat(int fd, const char *path, char *const argv[], char *const envp[], int flags)
{
	return LAUNCH(path, false, envp, (int)syscall(SYS_execveat, fd, path, argv, envp, flags));
}

WRAPPER int posix_spawn(pid_t *pid, const char *path,
			const posix_spawn_file_actions_t *file_actions,
			const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
	return LAUNCH(path, false, envp,
		      next.posix_spawn(pid, path, file_actions, attrp, argv, envp));
}

WRAPPER int posix_spawnp(pid_t *pid, const char *file,
			 const posix_spawn_file_actions_t *file_actions,
			 const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
	return LAUNCH(file, true, envp,
		      next.posix_spawnp(pid, file, file_actions, attrp, argv, envp));
}

/*
 * glibc has had the next two since 2.39, and they differ from posix_spawn() only in giving a
 * descriptor for a PID. They are looked up late, since a dlsym() that fails would allocate.
 */
WRAPPER typeof(posix_spawn) pidfd_spawn, pidfd_spawnp;

WRAPPER int pidfd_spawn(int *fd, const char *path, const posix_spawn_file_actions_t *actions,
			const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
	typeof(posix_spawn) *spawn = dlsym(RTLD_NEXT, __func__);

	return spawn ? LAUNCH(path, false, envp, spawn(fd, path, actions, attrp, argv, envp)) :
		       ENOSYS;
}

WRAPPER int pidfd_spawnp(int *fd, const char *file, const posix_spawn_file_actions_t *actions,
			 const posix_spawnattr_t *attrp, char *const argv[], char *const envp[])
{
	typeof(posix_spawn) *spawn = dlsym(RTLD_NEXT, __func__);

	return spawn ? LAUNCH(file, true, envp, spawn(fd, file, actions, attrp, argv, envp)) :
		       ENOSYS;
}

/*
 * libc's execv(), execl() and the like call its execve() or execvpe() directly, which bypasses
 * the wrappers above. So they need wrappers of their own.
 */
WRAPPER int execv(const char *path, char *const argv[])
{
	return execve(path, argv, environ);
}

WRAPPER int execvp(const char *file, char *const argv[])
{
	return execvpe(file, argv, environ);
}

/*
 * Do the work of execl(), execle() and execlp(): collect @first and the arguments in @rest into
 * an array, and call @exec. With @has_env, the environment follows the NULL that ends the
 * arguments.
 */
static int exec_list(typeof(execve) *exec, const char *program, const char *first, va_list rest,
		     bool has_env)
{
	size_t count = 1, i;
	const char *word;
	const char **argv;
	va_list copy;

	va_copy(copy, rest);
	for (word = first; word; word = va_arg(copy, const char *))
		count++;
	va_end(copy);
	argv = alloca(count * sizeof(*argv));
	for (argv[0] = first, i = 1; i < count; i++)
		argv[i] = va_arg(rest, const char *);
	return exec(program, (char *const *)argv, has_env ? va_arg(rest, char *const *) : environ);
}

#define EXEC_LIST(exec, program, first, has_env) ({			\
	va_list _rest;							\
	int _result;							\
									\
	va_start(_rest, first);						\
	_result = exec_list(exec, program, first, _rest, has_env);	\
	va_end(_rest);							\
	_result;							\
})

WRAPPER int execl(const char *path, const char *arg, ...)
{
	return EXEC_LIST(execve, path, arg, false);
}

WRAPPER int execle(const char *path, const char *arg, ...)
{
	return EXEC_LIST(execve, path, arg, true);
}

WRAPPER int execlp(const char *file, const char *arg, ...)
{
	return EXEC_LIST(execvpe, file, arg, false);
}

/* Store @text at @to, quoted for the shell. Return the address of the NUL that ends it. */
static char *put_quoted(char *to, const char *text)
{
	for (*to++ = '\''; *text; text++)
		to = *text == '\'' ? stpcpy(to, "'\\''") : mempcpy(to, text, 1);
	return stpcpy(to, "'");
}

/*
 * Rewrite the shell @command of system() or popen() so that it is recorded. Those functions start
 * their shell without calling the exec wrappers, and changing our own environment for them would
 * be visible to other threads. So the new command sets the variables itself, and then execs a
 * second shell that runs @command.
 *
 * Return a mapping of *@size bytes, which the caller unmaps, or @command itself if it cannot be
 * recorded.
 */
static const char *recorded_command(const char *command, size_t *size)
{
	bool preload = false;
	const uint32_t launch = should_follow(environ) && command ?
				announce("/bin/sh", false, &preload) : 0;
	char *text, *at;

	*size = preload ? 4 * (strlen(command) + strlen(library)) + 160 : 0;
	text = !preload ? MAP_FAILED :
	       mmap(NULL, *size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (text == MAP_FAILED)
		return command;
	at = text + sprintf(text, "export " RECORD_VARIABLE "=%d:%u " PRELOAD_PREFIX, ring_id(),
			    launch);
	at = stpcpy(put_quoted(at, library), "\"${LD_PRELOAD+:$LD_PRELOAD}\"; exec /bin/sh -c -- ");
	stpcpy(put_quoted(at, command), " sh");
	return text;
}

WRAPPER int system(const char *command)
{
	size_t size;
	const char *text = recorded_command(command, &size);
	const int status = next.system(text);

	if (text != command)
		munmap((void *)text, size);
	return status;
}

WRAPPER FILE *popen(const char *command, const char *modes)
{
	size_t size;
	const char *text = recorded_command(command, &size);
	FILE *stream = next.popen(text, modes);

	if (text != command)
		munmap((void *)text, size);
	return stream;
}

/*
 * wordexp() runs a shell for a command substitution, but its @words cannot be rewritten to load
 * the recorder, as the command of system() can. So just tell z88ctl that something went
 * unrecorded.
 */
WRAPPER int wordexp(const char *words, wordexp_t *pwordexp, int flags)
{
	if (should_follow(environ) && !(flags & WRDE_NOCMD) &&
	    (strstr(words, "$(") || strchr(words, '`')))
		send_with_text(EVENT_LAUNCH, next_unique_number(), OBSTACLE_WORDEXP, words);
	return next.wordexp(words, pwordexp, flags);
}
