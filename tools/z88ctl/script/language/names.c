// SPDX-License-Identifier: GPL-2.0
/* Looking up the words of a script: its variables, verbs and error names. */
#include <ctype.h>
#include <search.h>

#include "names.h"

#define LAST_ERRNO	133

size_t name_length(const char *text)
{
	size_t length = 0;

	while (isalpha((uint8_t)text[length]) || text[length] == '_' ||
	       (length && isdigit((uint8_t)text[length])))
		length++;
	return length;
}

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
	if (!variable)
		return false;
	if (!script->is_running)
		return variable->declared == VALUE_NUMBER;
	return whole_value(variable, number);
}

char *with_set_word(const struct script *script, const char *text)
{
	const char *equals = strchr(text, '=');
	const char *name = equals ? equals + 1 : text;
	const struct variable *variable = find_variable(script, name);

	if (!variable || !variable->word)
		return NULL;
	return xasprintf("%.*s%s", (int)(name - text), text, variable->word);
}

struct advice advise_set(const struct script *script, const char *word)
{
	const struct variable *variable = look_up(script, word);
	struct advice advice = {};
	uint32_t number;

	/* A statement on the command line takes no --set. */
	if (!script->file || !*word || word[name_length(word)] || parse_number(word, &number))
		return advice;
	if (!variable)
		snprintf(advice.text, sizeof(advice.text),
			 "; or did you leave out --set %.40s=VALUE?", word);
	else if (variable->word)
		snprintf(advice.text, sizeof(advice.text),
			 "; --set gave %.40s a word, which can only stand for a whole argument",
			 word);
	return advice;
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

/* The context of pool_name()'s walk over the tree of variables. */
struct pool_search {
	uint32_t handle;
	const char *name;	/* of a variable that holds @handle, once one is found */
};

static void match_pool(const void *node, VISIT which, void *context)
{
	const struct variable *variable = *(struct variable *const *)node;
	struct pool_search *search = context;

	if ((which == postorder || which == leaf) && variable->names_pool &&
	    variable->values.at[0].number == search->handle)
		search->name = variable->name;
}

const char *pool_name(const struct script *script, uint32_t handle)
{
	struct pool_search search = { .handle = handle };

	twalk_r(script->variables, match_pool, &search);
	return search.name;
}

/* The callback that offer_variables() was given, for its walk over the tree of variables. */
struct name_callback {
	void (*offer)(const char *word, void *context);
	void *context;
};

static void offer_name(const void *node, VISIT which, void *context)
{
	const struct variable *variable = *(struct variable *const *)node;
	const struct name_callback *callback = context;

	if (which == postorder || which == leaf)
		callback->offer(variable->name, callback->context);
}

void offer_variables(const struct script *script, void (*offer)(const char *word, void *context),
		     void *context)
{
	twalk_r(script->variables, offer_name, &(struct name_callback) { offer, context });
}

bool is_setting_used(const struct script *script, const char *name)
{
	const struct variable *variable = look_up(script, name);

	return !variable->is_unread && !variable->overridden_at;
}

void complain_of_setting(const struct script *script, const char *prefix, const char *flag,
			 const char *name)
{
	const struct place place = { script->file, look_up(script, name)->overridden_at };

	complain(&place, "%s%s %s %s", prefix,
		 place.line ? "this overrides" : "the script does not use", flag, name);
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

bool parse_error_name(const char *word, int *error)
{
	for (*error = 0; *error >= -LAST_ERRNO; --*error)
		if (!strcasecmp(without_prefix(word), without_prefix(error_name(*error))) ||
		    !strcasecmp(word, strerrorname_np(-*error) ?: ""))
			return strcasecmp(word, "error") != 0 && strcmp(word, "0") != 0;
	return false;
}
