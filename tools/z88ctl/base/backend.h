/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Opening a backend, and turning its errors and pointers into text. A backend is where the
 * allocator runs: in the kernel module ("device"), or in this process ("embedded").
 */
#ifndef BACKEND_H
#define BACKEND_H

#include "options.h"

/* A pointer as text, such as "7F:40F6". It is a struct so that it can be returned by value. */
struct ptr_text {
	char text[8];
};

/*
 * Return the backend that @options ask for. "auto" means the device if /dev/z88mem exists, and
 * otherwise the embedded backend, with a warning the first time.
 */
enum z88_backend backend_choose(const struct options *options);

/*
 * Return a client of the backend that @options ask for, or of the descriptor given with --fd. On
 * failure, print what the user can do about it and exit.
 */
struct z88 *backend_open(const struct options *options);

/* Return a new client of @backend, whether or not --fd was given. Exit with advice on failure. */
struct z88 *backend_open_new(enum z88_backend backend);
const char *backend_name(enum z88_backend backend);

/*
 * Return true if @error, the errno from opening /dev/z88mem, means that the module is not loaded.
 */
bool means_no_module(int error);

/* Tell the user how to load the module, and exit. */
_Noreturn void explain_no_module(void);

/* Return "ok" for 0. For a negative errno, return OZ's name ("RC_ROOM") or else C's ("EDQUOT"). */
const char *error_name(int error);

/* Return a phrase that tells the user what the negative errno @error means in z88mem. */
const char *error_meaning(int error);

/* If @result is a negative errno, report that the operation called @what failed, and exit. */
void must(int result, const char *what);
struct ptr_text ptr_text(struct z88_ptr ptr);

#endif
