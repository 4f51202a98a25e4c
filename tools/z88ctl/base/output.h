/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writing a file that the user has named, without ever losing one. An existing regular file is
 * replaced only if it is empty or of the kind being written, and only once the new contents are
 * complete. Pipes, devices and "-" (standard output) are written directly.
 */
#ifndef Z88_BASE_OUTPUT_H
#define Z88_BASE_OUTPUT_H

#include "util.h"

/**
 * struct file_kind - a kind of file that z88ctl writes
 * @name: for messages, as in "a trace"
 * @matches: returns true if the regular file at @path, which is not empty, is of this kind, as
 *	written by this release or any earlier one
 */
struct file_kind {
	const char *name;
	bool (*matches)(const char *path);
};

/* The HTML page that --report writes. */
extern const struct file_kind report_file;

/* Return true if the first kilobyte of the file at @path matches the shell @pattern. */
bool file_head_matches(const char *path, const char *pattern);

struct output {
	FILE *file;		/* write here; it may be replaced by a stream that closes it */
	const char *path;	/* as the user gave it */

	/* Private */
	char *target;		/* @path with its links followed; NULL if written directly */
	int spool;		/* with a @target, the unnamed file that holds the new contents */
};

/* Return true if a file of @kind may be written to @path. Otherwise print why not. */
bool output_check(const char *path, const struct file_kind *kind);

/*
 * Start writing a file of @kind to @path, or exit with EXIT_USAGE if output_check() fails. Call
 * this before any long work. A regular file does not change until output_commit(), so exiting,
 * forking or being killed in between leaves nothing behind. Return NULL if @path is NULL.
 */
struct output *output_open(const char *path, const struct file_kind *kind);

/*
 * Exit with EXIT_USAGE if @output, which may be NULL, would replace the file @input that the
 * command reads. An @input of "-" is standard input.
 */
void output_spare_input(const struct output *output, const char *input);

/*
 * Close @output->file, put its contents in place and free @output. Return 0, or EXIT_FAILED after
 * a message if any write failed, in which case an earlier file is unchanged.
 */
int output_commit(struct output *output);

/* Close and free @output, and leave an earlier file unchanged. */
void output_discard(struct output *output);

/* Flush @file, which is standard output or stands for it. Exit if any write to it has failed. */
void flush_output(FILE *file);

#endif
