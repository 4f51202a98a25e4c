// SPDX-License-Identifier: GPL-2.0
/* z88ctl policies: list each policy with the sizes, flags, parameters and statements it takes. */
#include "base/catalog.h"
#include "base/row.h"
#include "commands.h"

/* Return @param's named values as "a|b|c", or "" if it has none. The caller frees the text. */
static char *join_choices(const struct z88_param_info *param)
{
	char *text = xstrdup(param->choices[0]);
	size_t i;

	for (i = 1; i < Z88_MAX_CHOICES && param->choices[i][0]; i++) {
		char *before = text;

		text = xasprintf("%s|%s", before, param->choices[i]);
		free(before);
	}
	return text;
}

/*
 * Print a line that lists the flags that the policy @info accepts in the statement @call, "mop" or
 * "mal". @mask has their bits. Resizing and alignment are left out, since a script asks for those
 * with verbs of their own.
 */
static void print_flags(const struct z88_policy_info *info, const char *call, uint32_t mask)
{
	size_t i;

	mask &= ~(Z88_RESIZE | Z88_ALIGN_MASK);
	if (!mask)
		return;
	printf("  %s flags ", call);
	for (i = 0; i < Z88_MAX_FLAGS; i++)
		if (info->flags[i].value & mask)
			printf(" %s", info->flags[i].name);
	putchar('\n');
}

static void print_policy(const struct z88_policy_info *info)
{
	size_t i;

	printf("%s: %s\n  sizes      %s\n", info->name, info->summary, info->sizes);
	print_flags(info, "mop", info->mop_flags);
	print_flags(info, "mal", info->mal_flags);
	if (info->mal_flags & Z88_RESIZE)
		printf("  also       realloc%s\n",
		       info->mal_flags & Z88_ALIGN_MASK ? ", memalign" : "");
	else if (info->mal_flags & Z88_ALIGN_MASK)
		puts("  also       memalign");
	for (i = 0; i < Z88_MAX_PARAMS && info->params[i].name[0]; i++) {
		const struct z88_param_info *param = &info->params[i];
		char *choices = join_choices(param);

		if (*choices)
			printf("  parameter  %s=%s (default %s)\n", param->name, choices,
			       param->choices[param->initial]);
		else
			printf("  parameter  %s=%u..%u (default %u)\n", param->name, param->min,
			       param->max, param->initial);
		free(choices);
	}
	for (i = 0; i < Z88_MAX_OPS && info->ops[i].name[0]; i++)
		printf("  statement  %s: %s\n", info->ops[i].name, info->ops[i].summary);
}

static void param_cells(struct row *row, const struct z88_param_info *param)
{
	char *choices = join_choices(param);

	row_text(row, "name", param->name);
	row_int(row, "default", param->initial);
	row_int(row, "min", param->min);
	row_int(row, "max", param->max);
	if (*choices)
		row_text(row, "choices", choices);
	free(choices);
}

static void policy_cells(struct row *row, const struct z88_policy_info *info)
{
	struct table params = {}, flags = {}, ops = {};
	struct row *item;
	size_t i;

	for (i = 0; i < Z88_MAX_PARAMS && info->params[i].name[0]; i++)
		param_cells(table_add(&params), &info->params[i]);
	for (i = 0; i < Z88_MAX_FLAGS && info->flags[i].name[0]; i++) {
		item = table_add(&flags);
		row_text(item, "name", info->flags[i].name);
		row_int(item, "value", info->flags[i].value);
	}
	for (i = 0; i < Z88_MAX_OPS && info->ops[i].name[0]; i++) {
		item = table_add(&ops);
		row_text(item, "name", info->ops[i].name);
		row_text(item, "summary", info->ops[i].summary);
	}
	row_text(row, "name", info->name);
	row_int(row, "number", info->policy);
	row_text(row, "summary", info->summary);
	row_text(row, "sizes", info->sizes);
	row_int(row, "max_size", info->max_size);
	row_bool(row, "realloc", info->mal_flags & Z88_RESIZE);
	row_bool(row, "memalign", info->mal_flags & Z88_ALIGN_MASK);
	row_table(row, "parameters", params);
	row_table(row, "flags", flags);
	row_table(row, "statements", ops);
}

static int cmd_policies(const void *given)
{
	const struct options *options = given;
	struct z88 *z = backend_open(options);
	static struct catalog catalog;
	struct table table = {};
	uint32_t i;

	catalog_load(&catalog, z);
	z88_close(z);
	for (i = 0; i < catalog.count; i++) {
		if (!catalog.policies[i].name[0])
			continue;
		if (options->json)
			policy_cells(table_add(&table), &catalog.policies[i]);
		else
			print_policy(&catalog.policies[i]);
	}
	if (options->json)
		json_write_table(stdout, &table);
	table_free(&table);
	return 0;
}

const struct command policies_command = {
	.name = "policies",
	.summary = "list the policies, their parameters and sizes",
	.details = "A policy is an allocator; each pool has one.",
	.traits = USES_BACKEND | USES_FD,
	.run = cmd_policies,
};
