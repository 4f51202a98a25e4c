// SPDX-License-Identifier: GPL-2.0
/* Parsing a script's lists of flags, such as S1,MUL. */
#include "flags.h"
#include "names.h"

/*
 * The names that a script uses for the segments (S0 to S3) and the card slots. OZ takes these as
 * bits of its arguments, so scripts write them like flags, but they are not among the flags that
 * the oz policy declares.
 */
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

void next_item(const char **text, char *item, size_t size)
{
	const size_t length = strcspn(*text, ",|+");

	snprintf(item, size, "%.*s", length < size ? (int)length : 0, *text);
	*text = (*text)[length] ? *text + length + 1 : NULL;
}

bool find_flag(const char *item, const struct z88_flag_info *names, uint32_t *value)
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
		if (!find_flag(item, names, &value) && !parse_number_or_name(script, item, &value))
			return false;
	}
	return true;
}

int check_flags(const struct script *script, const struct statement *st, const char *text)
{
	uint32_t flags, i;

	for (i = 0; i < script->catalog.count; i++)
		if (parse_flags(script, text, script->catalog.policies[i].flags, &flags))
			return 0;
	if (parse_flags(script, text, slot_names, &flags))
		return 0;
	return complain(&st->place, "unknown flag in '%.60s'; flags are like CHIP,CLEAR; %s%s",
			text, "see 'z88ctl policies'", advise_set(script, text).text);
}
