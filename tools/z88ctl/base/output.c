// SPDX-License-Identifier: GPL-2.0
/*
 * Replacing a file safely. The new contents are spooled to an unlinked file in the target's
 * directory, which the kernel removes however the process ends. A temporary name exists only while
 * they are copied out and renamed over the target, and signals are blocked for that time.
 */
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <signal.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "output.h"

bool file_head_matches(const char *path, const char *pattern)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	char head[1024] = "";
	bool matches;

	if (fd < 0)
		return false;
	matches = read(fd, head, sizeof(head) - 1) > 0 && !fnmatch(pattern, head, 0);
	close(fd);
	return matches;
}

static bool is_report(const char *path)
{
	return file_head_matches(path, "<!DOCTYPE html>*<title>z88mem report</title>*");
}

const struct file_kind report_file = { "a report of z88ctl's", is_report };

/* Return true if @path exists and is the file that @file describes. */
static bool is_same_file(const char *path, const struct stat *file)
{
	struct stat other;

	return !stat(path, &other) && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

/* Return true if @path is "-", or another name for standard output, such as /dev/stdout. */
static bool is_stdout(const char *path)
{
	struct stat out;

	return !strcmp(path, "-") || (!fstat(STDOUT_FILENO, &out) && is_same_file(path, &out));
}

/* Return the path of @name in the directory that holds @path. The caller frees it. */
static char *path_beside(const char *path, const char *name)
{
	return xasprintf("%.*s%s", (int)(basename(path) - path), path, name);
}

/*
 * Return the path that the symbolic links at @path lead to, which the caller frees. Unlike
 * realpath(), this works if no file is there yet.
 */
static char *follow_links(const char *path)
{
	char *target = xstrdup(path);
	int depth;

	for (depth = 0; depth < MAXSYMLINKS; depth++) {
		char link[PATH_MAX] = "", *next;

		if (readlink(target, link, sizeof(link) - 1) < 0)
			break;
		next = *link == '/' ? xstrdup(link) : path_beside(target, link);
		free(target);
		target = next;
	}
	return target;
}

/* Return 0 if a file can be created where the links at @path lead, or else an errno. */
static int check_directory(const char *path)
{
	char *target = follow_links(path), *directory = path_beside(target, ".");
	const int error = !*path ? ENOENT : access(directory, W_OK | X_OK) ? errno : 0;

	free(directory);
	free(target);
	return error;
}

bool output_check(const char *path, const struct file_kind *kind)
{
	struct stat old;
	int error;

	if (!strcmp(path, "-"))
		return true;
	if (stat(path, &old)) {
		error = errno == ENOENT ? check_directory(path) : errno;
	} else if (S_ISREG(old.st_mode) && old.st_size && !kind->matches(path)) {
		warnx("will not replace %s, which is not %s; remove it, or choose another name",
		      path, kind->name);
		return false;
	} else if (is_stdout(path)) {
		error = 0;
	} else if (S_ISDIR(old.st_mode)) {
		error = EISDIR;
	} else if (access(path, W_OK)) {
		error = errno;
	} else {
		error = S_ISREG(old.st_mode) ? check_directory(path) : 0;
	}
	if (error)
		warnx("cannot write %s: %s", path, strerror(error));
	return !error;
}

/*
 * Create a temporary file beside @output->target, and call @use with its name and descriptor. Then
 * remove it, unless @use has renamed it. No signal is delivered meanwhile. Return what @use
 * returns: 0, or -1 with errno set.
 */
static int with_temporary(struct output *output,
			  int (*use)(struct output *output, const char *name, int fd))
{
	char *name = path_beside(output->target, ".z88ctl-XXXXXX");
	int fd, result, error;
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	fd = mkostemp(name, O_CLOEXEC);
	result = fd < 0 ? -1 : use(output, name, fd);
	error = errno;
	if (fd >= 0) {
		close(fd);
		unlink(name);
	}
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	free(name);
	errno = error;
	return result;
}

/* Keep the file @fd as @output's spool, and open @output->file on it. Return 0 or -1. */
static int start_spool(struct output *output, const char *name, int fd)
{
	output->spool = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	output->file = fdopen(fcntl(output->spool, F_DUPFD_CLOEXEC, 0), "w");
	return output->file ? 0 : -1;
}

struct output *output_open(const char *path, const struct file_kind *kind)
{
	struct output *output;
	struct stat old;

	if (!path)
		return NULL;
	if (!output_check(path, kind))
		exit(EXIT_USAGE);
	output = xcalloc(1, sizeof(*output));
	output->path = path;
	if (is_stdout(path)) {
		output->file = stdout;
	} else if (!stat(path, &old) && !S_ISREG(old.st_mode)) {
		output->file = fopen(path, "we");
	} else {
		output->target = follow_links(path);
		with_temporary(output, start_spool);
	}
	if (!output->file)
		err(EXIT_USAGE, "cannot write %s", path);
	return output;
}

void output_spare_input(const struct output *output, const char *input)
{
	struct stat file;

	if (!output || !output->target)
		return;
	if (strcmp(input, "-") ? stat(input, &file) : fstat(STDIN_FILENO, &file))
		return;
	if (is_same_file(output->target, &file))
		errx(EXIT_USAGE, "will not replace %s, which is also an input", output->path);
}

/*
 * Give the file @fd the mode of the file at @target, and its owner and group as far as we may. If
 * there is no such file, give it the mode of any new file.
 */
static void copy_permissions(int fd, const char *target)
{
	const mode_t mask = umask(0);
	struct stat old;

	umask(mask);
	if (stat(target, &old))
		old.st_mode = 0666 & ~mask;
	else if (fchown(fd, old.st_uid, old.st_gid) && fchown(fd, -1, old.st_gid))
		old.st_mode &= ~0070 | old.st_mode << 3; /* our group gets what others had */
	fchmod(fd, old.st_mode & ACCESSPERMS);
}

/* Copy @output's spool to the file @fd, called @name, and rename it to the target. */
static int replace_target(struct output *output, const char *name, int fd)
{
	off_t offset = 0;
	ssize_t copied;

	do {
		copied = sendfile(fd, output->spool, &offset, 1 << 30);
	} while (copied > 0);
	if (copied < 0)
		return -1;
	copy_permissions(fd, output->target);
	return fsync(fd) ?: rename(name, output->target);
}

/* Close @output->file, or only flush it if it is stdout. Return true if every write succeeded. */
static bool close_stream(struct output *output)
{
	const bool written = !fflush(output->file) && !ferror(output->file);

	return (output->file == stdout || !fclose(output->file)) && written;
}

static void output_free(struct output *output)
{
	if (output->target)
		close(output->spool);
	free(output->target);
	free(output);
}

int output_commit(struct output *output)
{
	const bool done = close_stream(output) &&
			  (!output->target || !with_temporary(output, replace_target));

	if (!done)
		warn("cannot write %s", output->path);
	output_free(output);
	return done ? 0 : EXIT_FAILED;
}

void output_discard(struct output *output)
{
	close_stream(output);
	output_free(output);
}

void flush_output(FILE *file)
{
	if (fflush(file) || ferror(file))
		err(EXIT_FAILED, "cannot write the output");
}
