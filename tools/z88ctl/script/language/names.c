// SPDX-License-Identifier: GPL-2.0
/* What words mean: the script's own names, verbs and errors. */
#include <search.h>

#include "internal.h"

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

struct variable *find_variable(const struct script *script, const char *name)
{
	struct variable **found = tfind(&(struct variable) { (char *)name }, &script->variables,
					by_name);

	return found ? *found : NULL;
}

struct variable *declare_variable(struct script *script, const char *name)
{
	struct variable *variable = find_variable(script, name);

	if (variable)
		return variable;
	variable = xcalloc(1, sizeof(*variable));
	variable->name = xstrdup(name);
	if (!tsearch(variable, &script->variables, by_name))
		errx(EXIT_FAILED, "out of memory");
	return variable;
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

/* Verb number @n of all the lists, or NULL. */
static const struct verb *nth_verb(const struct script *script, size_t n)
{
	const struct verb *lists[] = {
		call_verbs, script->policy_verbs, data_verbs, experiment_verbs, report_verbs,
	};
	const struct verb *verb;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(lists); i++)
		for (verb = lists[i]; verb->name; verb++)
			if (!n--)
				return verb;
	return NULL;
}

const struct verb *find_verb(const struct script *script, const char *word)
{
	const struct verb *verb;
	size_t n = 0;

	word = without_prefix(word);
	while ((verb = nth_verb(script, n++)) && strcasecmp(word, verb->name) != 0)
		;
	return verb;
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

void script_words(const struct script *script, bool verbs,
		  void (*offer)(const char *word, void *context), void *context)
{
	size_t n, i;

	for (n = 0; verbs && nth_verb(script, n); n++)
		offer(nth_verb(script, n)->name, context);
	if (verbs)
		return;

	twalk_r(script->variables, visit_variable, &(struct visit) { offer, context });
	for (i = 0; segment_names[i].name[0]; i++)
		offer(segment_names[i].name, context);
	for (i = 0; fma_flags[i].name[0]; i++)
		offer(fma_flags[i].name, context);
	for (n = 0; n < script->catalog.count; n++) {
		const struct z88_policy_info *info = &script->catalog.policies[n];

		if (info->name[0])
			offer(info->name, context);
		for (i = 0; i < Z88_MAX_FLAGS && info->flags[i].name[0]; i++)
			offer(info->flags[i].name, context);
		for (i = 0; i < Z88_MAX_PARAMS && info->params[i].name[0]; i++)
			offer(info->params[i].name, context);
	}
}

int print_statement_help(const char *word)
{
	struct script *script = xcalloc(1, sizeof(*script));
	const struct verb *verb, *only;
	int status = 0;
	size_t n = 0;

	script->catalog = *catalog_of(Z88_EMBEDDED);
	load_policy_verbs(script);
	only = find_verb(script, word);
	if (!only && strcmp(word, "statements") != 0) {
		warnx("'%s' is neither a command nor a statement", word);
		status = EXIT_USAGE;
	} else if (!only) {
		puts("[NAME =] VERB ARGUMENT... [=> EXPECTED]\n");
	}
	while (!status && (verb = nth_verb(script, n++)))
		if (!only || verb == only)
			printf("%-7s %-30s %s\n", verb->name, verb->usage, verb->summary);
	free(script);
	return status;
}
