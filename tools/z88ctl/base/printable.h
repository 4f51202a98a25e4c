/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping text from a file or a user from controlling the terminal that shows it. */
#ifndef Z88_PRINTABLE_H
#define Z88_PRINTABLE_H

#include <err.h>
#include <errno.h>
#include <stdlib.h>

/*
 * Make @text, which came from a file or a user, safe to show on one line of a terminal or a page.
 * Each control character, each that hides or reorders text, and each byte that is not UTF-8 is
 * replaced in place by "?". Return @text.
 */
char *make_printable(char *text);

/* Like make_printable(), but keep tabs and newlines. */
char *make_lines_printable(char *text);

/* Like warnx(), but make the message printable, and add the meaning of @error unless it is 0. */
__attribute__((__format__(printf, 2, 3))) void warn_printable(int error, const char *format, ...);

/* Most messages quote a file's name or an argument, so all those of <err.h> are made printable. */
#define warn(...)		warn_printable(errno, __VA_ARGS__)
#define warnx(...)		warn_printable(0, __VA_ARGS__)
#define err(status, ...)	(warn(__VA_ARGS__), exit(status))
#define errx(status, ...)	(warnx(__VA_ARGS__), exit(status))

#endif
