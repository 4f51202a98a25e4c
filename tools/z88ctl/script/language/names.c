// SPDX-License-Identifier: GPL-2.0
/* What words mean: the script's own names, verbs and errors. */
#include <search.h>

#include "names.h"

#define LAST_ERRNO	133

const char *without_prefix(const char *word)
{
	static const char *const prefixes[] = { "OS_", "MM_", "MC_", "MA_", "FM_", "MEMF_", "RC_" };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(prefixes); i++)
		if (!strncasecmp(word, prefixes[i], strlen(prefixes[i])))
			return word + strlen(prefixes[i]);
	return word;
}

static int by_name(const void *a, const void *b)
{
	return strcmp(((const struct variable *)a)->name, ((const struct variable *)b)->name);
}

static struct variable *look_up(const struct script *script, const char *name)
{
	struct variable **found = tfind(&(struct variable) { (char *)name }, &script->variables,
					by_name);

	return found ? *found : NULL;
}

struct variable *find_variable(const struct script *script, const char *name)
{
	struct variable *variable = look_up(script, name);

	if (variable)
		variable->is_unread = false;
	return variable;
}

struct variable *declare_variable(struct script *script, const char *name)
{
	struct variable *variable = look_up(script, name);

	if (variable)
		return variable;
	variable = xcalloc(1, sizeof(*variable));
	variable->name = xstrdup(name);
	if (!tsearch(variable, &script->variables, by_name))
		errx(EXIT_FAILED, "out of memory");
	return variable;
}

bool whole_value(const struct variable *variable, uint32_t *number)
{
	const struct value *value = &variable->values.at[0];

	if (!variable->values.count || value->type != VALUE_NUMBER || !fits_32_bits(value->number))
		return false;
	*number = (uint32_t)value->number;
	return true;
}

bool parse_number_or_name(const struct script *script, const char *text, uint32_t *number)
{
	const uint32_t stand_in = *number;
	const struct variable *variable;

	if (parse_number(text, number))
		return true;
	variable = find_variable(script, text);
	*number = stand_in;
	return variable && (script->is_running ? whole_value(variable, number) :
						 variable->declared == VALUE_NUMBER);
}

static void free_variable(void *variable)
{
	free(((struct variable *)variable)->name);
	free(variable);
}

void free_variables(struct script *script)
{
	tdestroy(script->variables, free_variable);
}

struct visit {
	void (*offer)(const char *word, void *context);
	void *context;
	uint32_t handle;
	const char *pool_name;
};

static void visit_variable(const void *node, VISIT which, void *context)
{
	const struct variable *variable = *(struct variable *const *)node;
	struct visit *visit = context;

	if (which != postorder && which != leaf)
		return;
	if (visit->offer)
		visit->offer(variable->name, visit->context);
	if (variable->names_pool && variable->values.at[0].number == visit->handle)
		visit->pool_name = variable->name;
}

const char *pool_name(const struct script *script, uint32_t handle)
{
	struct visit visit = { .handle = handle };

	twalk_r(script->variables, visit_variable, &visit);
	return visit.pool_name;
}

void offer_variables(const struct script *script, void (*offer)(const char *word, void *context),
		     void *context)
{
	twalk_r(script->variables, visit_variable, &(struct visit) { offer, context });
}

static void warn_if_unread(const void *node, VISIT which, void *place)
{
	const struct variable *variable = *(struct variable *const *)node;

	if ((which == postorder || which == leaf) && variable->is_unread)
		complain(place, "warning: the script does not use --set %s", variable->name);
}

void warn_of_unread_settings(const struct script *script)
{
	twalk_r(script->variables, warn_if_unread, &(struct place) { script->file });
}

const struct verb *find_verb(const struct script *script, const char *word)
{
	size_t i;

	word = without_prefix(word);
	for (i = 0; i < script->nr_verbs; i++)
		if (!strcasecmp(word, script->verbs[i].name))
			return &script->verbs[i];
	return NULL;
}

/* "ok", one of OZ's, or an errno such as EDQUOT. */
bool parse_error_name(const char *word, int *error)
{
	for (*error = 0; *error >= -LAST_ERRNO; --*error)
		if (!strcasecmp(without_prefix(word), without_prefix(error_name(*error))) ||
		    !strcasecmp(word, strerrorname_np(-*error) ?: ""))
			return strcasecmp(word, "error") != 0 && strcmp(word, "0") != 0;
	return false;
}
