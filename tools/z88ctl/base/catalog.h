/* SPDX-License-Identifier: GPL-2.0 */
/* The catalog: a list of a backend's policies, with the name, flags and parameters of each. */
#ifndef Z88_CATALOG_H
#define Z88_CATALOG_H

#include "backend.h"

#define MAX_POLICIES	64

/* OZ grants a request for this many bytes only 253. Every other size gets at least what it asks. */
#define OZ_SHORT_CHUNK	254

/* A backend's policies, indexed by policy number. An unused number has an empty name. */
struct catalog {
	struct z88_policy_info policies[MAX_POLICIES];
	uint32_t count;
};

/*
 * A "scheme": a name such as "oz-mul", which stands for the oz policy with the OS_Mop @flags that
 * select one of its ways of choosing banks.
 */
struct oz_scheme {
	const char *name;
	uint32_t flags;
};

/* oz-bank, oz-mul and oz-exc. The list ends with a NULL name. */
extern const struct oz_scheme oz_schemes[];

/* Return the entry of oz_schemes[] for a @name such as "oz-mul", in any letter case, or NULL. */
const struct oz_scheme *oz_scheme_find(const char *name);

/* Fill @catalog with the policies that are available to the client @z. */
void catalog_load(struct catalog *catalog, struct z88 *z);

/*
 * Return the policies of @backend, in storage that the next call for the same backend overwrites.
 * If the device cannot be opened, return just the built-in policies. Those have the same numbers
 * everywhere, so the embedded backend can describe them.
 */
const struct catalog *catalog_of(enum z88_backend backend);

/* Return the policy called @name, in any letter case, or NULL. */
const struct z88_policy_info *catalog_find(const struct catalog *catalog, const char *name);

/*
 * Parse @text as NAME=VALUE, where NAME is a parameter of the policy @info, and set that
 * parameter in the request @mop. Return NULL, or an error message that the caller frees.
 */
char *set_param(struct z88_mop *mop, const struct z88_policy_info *info, const char *text);

#endif
