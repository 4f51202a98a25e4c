/* SPDX-License-Identifier: GPL-2.0 */
/* Reaching the allocator, and putting its answers into words. */
#ifndef BACKEND_H
#define BACKEND_H

#include "options.h"

/* Room for "7F:40F6". */
struct ptr_text {
	char text[8];
};

enum z88_backend backend_choose(const struct options *options);
struct z88 *backend_open(const struct options *options);
/* The same, where there is no --fd to consider. */
struct z88 *backend_open_new(enum z88_backend backend);
const char *backend_name(enum z88_backend backend);
bool means_no_module(int error);
_Noreturn void explain_no_module(void);

const char *error_name(int error);
const char *error_meaning(int error);
void must(int result, const char *what);
struct ptr_text ptr_text(struct z88_ptr ptr);

#endif
