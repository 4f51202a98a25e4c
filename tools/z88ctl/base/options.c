// SPDX-License-Identifier: GPL-2.0
/* Parsing the usual kinds of argument that a flag takes. */
#include "options.h"

uint32_t number_in(const char *name, const char *text, uint32_t min, uint32_t max)
{
	uint32_t value;

	if (!parse_number(text, &value) || value < min || value > max)
		errx(EXIT_USAGE, "%s takes a number from %u to %u, not '%s'; numbers look like %s",
		     name, min, max, text, NUMBER_FORMS);
	return value;
}

void flag_switch(const struct flag *flag, const char *text, void *member)
{
	*(bool *)member = true;
}

void flag_text(const struct flag *flag, const char *text, void *member)
{
	*(const char **)member = text;
}

void flag_texts(const struct flag *flag, const char *text, void *member)
{
	struct text_list *list = member;

	if (list->count == MAX_REPEATED)
		errx(EXIT_USAGE, "--%s may be given up to %d times", flag->name, MAX_REPEATED);
	list->at[list->count++] = text;
}

void flag_number(const struct flag *flag, const char *text, void *member)
{
	char name[32];

	snprintf(name, sizeof(name), "--%s", flag->name);
	*(uint32_t *)member = number_in(name, text, flag->min, flag->max);
}

void flag_numbers(const struct flag *flag, const char *text, void *member)
{
	char *copy = xstrdup(text), *rest = copy;
	struct number_list *list = member;

	for (list->count = 0; rest; list->count++) {
		uint32_t *value = &list->at[list->count];

		if (list->count == MAX_LISTED)
			errx(EXIT_USAGE, "--%s takes up to %d numbers", flag->name, MAX_LISTED);
		if (!parse_number(strsep(&rest, ","), value) || *value < flag->min ||
		    *value > flag->max)
			errx(EXIT_USAGE, "--%s takes numbers from %u to %u %s, not '%s'",
			     flag->name, flag->min, flag->max,
			     "with commas between them, as in 1,2,4", text);
	}
	free(copy);
}
