// SPDX-License-Identifier: GPL-2.0
/* Listing a backend's policies, and parsing a policy's parameters from text such as "size=64K". */
#include "catalog.h"

const struct oz_scheme oz_schemes[] = {
	{ "oz-bank", 0 },
	{ "oz-mul", Z88_MM_MUL },
	{ "oz-exc", Z88_MM_EXC | Z88_MM_MUL },
	{}
};

const struct oz_scheme *oz_scheme_find(const char *name)
{
	const struct oz_scheme *scheme;

	for (scheme = oz_schemes; scheme->name; scheme++)
		if (!strcasecmp(name, scheme->name))
			return scheme;
	return NULL;
}

void catalog_load(struct catalog *catalog, struct z88 *z)
{
	struct z88_version version;
	uint32_t i;

	must(z88_call(z, Z88_IOC_VERSION, &version), "version");
	catalog->count = MIN(version.policies, MAX_POLICIES);
	for (i = 0; i < catalog->count; i++) {
		catalog->policies[i] = (struct z88_policy_info) { .policy = i };
		/* This fails if the last policies were unloaded after we read their count. */
		if (z88_call(z, Z88_IOC_POLICY, &catalog->policies[i]))
			catalog->count = i;
		/* A user's allocator may give any summary. */
		make_printable(catalog->policies[i].summary);
	}
}

const struct catalog *catalog_of(enum z88_backend backend)
{
	static struct catalog device, embedded;
	struct catalog *catalog = backend == Z88_DEVICE ? &device : &embedded;
	struct z88 *z = backend == Z88_DEVICE ? z88_open(backend) : NULL;
	const bool refused = backend == Z88_DEVICE && !z;

	if (!z)
		z = backend_open_new(Z88_EMBEDDED);
	catalog_load(catalog, z);
	z88_close(z);
	if (refused)
		catalog->count = Z88_POLICY_FAST + 1;
	return catalog;
}

const struct z88_policy_info *catalog_find(const struct catalog *catalog, const char *name)
{
	uint32_t i;

	for (i = 0; *name && i < catalog->count; i++)
		if (!strcasecmp(name, catalog->policies[i].name))
			return &catalog->policies[i];
	return NULL;
}

/*
 * Parse @text into *@value. It is a number, or one of @param's named choices, which stands for
 * its index. Return NULL, or an error message that the caller frees.
 */
static char *set_value(const struct z88_param_info *param, const char *text, uint32_t *value)
{
	for (*value = 0; *value < Z88_MAX_CHOICES && param->choices[*value][0]; ++*value)
		if (!strcasecmp(text, param->choices[*value]))
			return NULL;
	if (parse_number(text, value))
		return NULL;
	return xasprintf("'%.40s' is no value for %s, as %s is; see 'z88ctl policies'", text,
			 param->name, param->choices[0][0] ? param->choices[0] : "8K");
}

char *set_param(struct z88_mop *mop, const struct z88_policy_info *info, const char *text)
{
	const size_t length = strcspn(text, "=");
	size_t i;

	if (!text[length])
		return xasprintf("'%.40s' is not a parameter like size=64K", text);
	for (i = 0; length && i < Z88_MAX_PARAMS; i++) {
		const struct z88_param_info *param = &info->params[i];

		if (strlen(param->name) != length || strncasecmp(text, param->name, length) != 0)
			continue;
		mop->given |= 1U << i;
		return set_value(param, text + length + 1, &mop->params[i]);
	}
	return xasprintf("%s has no parameter '%.*s'; see 'z88ctl policies'", info->name,
			 (int)MIN(length, 40), text);
}
