// SPDX-License-Identifier: GPL-2.0
/* Lists of flags, and the arguments of "mop". */
#include "flags.h"
#include "names.h"

/* What OZ packs into A and C beside the flags that its policy declares. */
const struct z88_flag_info segment_names[] = {
	{ "S0", Z88_MM_S0 }, { "S1", Z88_MM_S1 }, { "S2", Z88_MM_S2 }, { "S3", Z88_MM_S3 }, {}
};

const struct z88_flag_info slot_names[] = {
	{ "CI", Z88_MC_CI }, { "C1", Z88_MC_C1 }, { "C2", Z88_MC_C2 }, { "C3", Z88_MC_C3 },
	{ "SLT", Z88_MA_SLT }, {}
};

const struct z88_flag_info fma_flags[] = {
	{ "CI", Z88_FM_CI }, { "C1", Z88_FM_C1 }, { "C2", Z88_FM_C2 }, { "C3", Z88_FM_C3 },
	{ "NOF", Z88_FM_NOF }, { "ANY", Z88_FM_ANY }, { "FIX", Z88_FM_FIX }, { "EVN", Z88_FM_EVN },
	{}
};

/* Copy the next item of the list at *@text, and move past it; NULL after the last. */
static void next_item(const char **text, char *item, size_t size)
{
	const size_t length = strcspn(*text, ",|+");

	snprintf(item, size, "%.*s", length < size ? (int)length : 0, *text);
	*text = (*text)[length] ? *text + length + 1 : NULL;
}

static bool look_up(const char *item, const struct z88_flag_info *names, uint32_t *value)
{
	size_t i;

	for (i = 0; i < Z88_MAX_FLAGS && names[i].name[0]; i++) {
		if (!strcasecmp(without_prefix(item), names[i].name)) {
			*value = names[i].value;
			return true;
		}
	}
	*value = 0;
	return false;
}

bool parse_flags(const struct script *script, const char *text, const struct z88_flag_info *names,
		 uint32_t *flags)
{
	uint32_t value;
	char item[32];

	for (*flags = 0; text; *flags |= value) {
		next_item(&text, item, sizeof(item));
		if (!look_up(item, names, &value) && !parse_number_or_name(script, item, &value))
			return false;
	}
	return true;
}

/* Which policy a pool has is only known when the script runs, so any policy's flags pass. */
int check_flags(const struct script *script, const struct statement *st, const char *text)
{
	uint32_t flags, i;

	for (i = 0; i < script->catalog.count; i++)
		if (parse_flags(script, text, script->catalog.policies[i].flags, &flags))
			return 0;
	if (parse_flags(script, text, slot_names, &flags))
		return 0;
	return complain(&st->place, "unknown flag in '%.60s'; flags are like CHIP,CLEAR; %s", text,
			"see 'z88ctl policies'");
}

static int parse_mop_flags(const struct script *script, struct statement *st,
			   const struct z88_policy_info *info, const char *text)
{
	uint32_t value;
	char item[32];
	bool is_flag;

	while (text) {
		next_item(&text, item, sizeof(item));
		is_flag = !look_up(item, segment_names, &value);
		if (is_flag && !parse_flags(script, item, info->flags, &value))
			return complain(&st->place, "unknown flag or policy '%s' for %s; %s", item,
					info->name, "flags are like S1,MUL; see 'z88ctl policies'");
		if (is_flag || info->policy == Z88_POLICY_OZ)
			st->mop.flags |= value;
		else
			st->mop.segment = value / Z88_MM_S1;
	}
	return 0;
}

/* A parameter's own words come before the script's names. */
static int parse_param(const struct script *script, struct statement *st,
		       const struct z88_policy_info *info, const char *text)
{
	char *problem = set_param(&st->mop, info, text), *with_number;
	const char *name = strchr(text, '=') + 1;
	uint32_t value = 0;
	int err;

	if (problem && parse_number_or_name(script, name, &value)) {
		with_number = xasprintf("%.*s%u", (int)(name - text), text, value);
		free(problem);
		problem = set_param(&st->mop, info, with_number);
		free(with_number);
	}
	err = problem ? complain(&st->place, "%s", problem) : 0;
	free(problem);
	return err;
}

/* Take a policy's name off the front of the list at *@text, if it has one. */
static const struct z88_policy_info *take_policy(const struct catalog *catalog, const char **text)
{
	const struct z88_policy_info *info;
	const char *rest = *text;
	char item[32] = "";

	if (rest)
		next_item(&rest, item, sizeof(item));
	info = catalog_find(catalog, item);
	if (info)
		*text = rest;
	return info ?: &catalog->policies[Z88_POLICY_OZ];
}

int read_mop(const struct script *script, struct statement *st)
{
	const char *first = st->nr_args ? st->args[0].text : NULL;
	const struct z88_policy_info *info = take_policy(&script->catalog, &first);
	const bool oz = info->policy == Z88_POLICY_OZ;
	size_t i, lists = 0;
	int err = 0;

	st->mop = (struct z88_mop) { .policy = info->policy, .segment = 1 };
	for (i = 0; i < st->nr_args && !err; i++) {
		const char *text = i ? st->args[i].text : first;

		if (!text)
			continue;
		if (strchr(text, '='))
			err = parse_param(script, st, info, text);
		else if (!oz || !lists++)
			err = parse_mop_flags(script, st, info, text);
		else if (lists > 2 || !parse_flags(script, text, slot_names, &st->oz_c) ||
			 strcasestr(text, "SLT"))
			err = complain(&st->place, "'%.40s' is not a slot or a bank; %s", text,
				       "flags are joined as in S1,MUL");
	}
	return err;
}

int parse_mop(struct script *script, struct statement *st, const struct word *words, size_t count)
{
	size_t i;

	for (i = 0; i < count; i++)
		APPEND(st->args, st->nr_args)->text = xstrdup(words[i].text);
	return read_mop(script, st);
}
