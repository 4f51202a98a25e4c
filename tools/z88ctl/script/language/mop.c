// SPDX-License-Identifier: GPL-2.0
/*
 * Parsing the arguments of "mop", the statement that opens a pool: a policy, its flags and its
 * parameters. The short forms of the option --policy work here too. So "mop puddle:puddle=8K"
 * means "mop puddle puddle=8K", and "mop oz-mul" means "mop S1,MUL".
 */
#include "flags.h"
#include "mop.h"
#include "names.h"

/* OZ's OS_Mop takes the segment in these bits of its flags, which a Z88 passes in register A. */
#define SEGMENT_MASK	Z88_MM_S3

/* The state of read_mop() as it goes through the arguments of one "mop" statement. */
struct mop_reader {
	const struct script *script;
	struct statement *st;
	const struct z88_policy_info *info;
	const struct oz_scheme *scheme;	/* oz-bank, oz-mul or oz-exc, or NULL */
	bool names_policy;
	bool names_segment;
};

/*
 * Some words that the option --policy accepts cannot be the policy of a script's pool. If @word
 * is one of them, return a message that says why. Otherwise return NULL.
 */
static const char *why_no_pool(const char *word)
{
	if (strchr(word, '/'))
		return "a script loads no files; give the file to --load, and name its allocator";
	if (!strcasecmp(word, "glibc") || !strcasecmp(word, "mimalloc") ||
	    !strcasecmp(word, "tcmalloc"))
		return "a system allocator has no pools; only replay and bench can use it";
	if (!strcasecmp(word, "all"))
		return "a pool has one policy; run the script once for each";
	return NULL;
}

/* Report that @item, a part of the argument @word, is not a known flag or policy. Return -1. */
static int complain_of_flag(const struct mop_reader *reader, const char *word, const char *item)
{
	const struct place *place = &reader->st->place;

	if (!reader->names_policy && why_no_pool(word))
		return complain(place, "cannot open a pool of '%.60s': %s", word,
				why_no_pool(word));
	if (catalog_find(&reader->script->catalog, item) || oz_scheme_find(item))
		return complain(place, "'%.60s': a pool has one policy, which comes first; %s",
				word, "--sweep takes several with spaces between them");
	return complain(place, "unknown flag or policy '%s'%s%s; %s%s", item,
			reader->names_policy ? " for " : "",
			reader->names_policy ? reader->info->name : "",
			"flags are like S1,MUL; see 'z88ctl policies'",
			advise_set(reader->script, item).text);
}

/*
 * Add the flags and the segment in @word, a list such as "S1,MUL", to the statement's request to
 * open a pool. Return 0, or -1 after an error message.
 */
static int read_flags(struct mop_reader *reader, const char *word)
{
	struct z88_mop *mop = &reader->st->mop;
	const char *rest = word;

	while (rest) {
		bool is_segment;
		uint32_t value;
		char item[32];

		next_item(&rest, item, sizeof(item));
		is_segment = find_flag(item, segment_names, &value);
		if (!is_segment && !parse_flags(reader->script, item, reader->info->flags, &value))
			return complain_of_flag(reader, word, item);
		if (is_segment)
			reader->names_segment = true;
		/* For oz the segment is a part of the flags. Other policies have a field for it. */
		if (is_segment && mop->policy != Z88_POLICY_OZ)
			mop->segment = value / Z88_MM_S1;
		else
			mop->flags |= value;
	}
	return 0;
}

/*
 * Set a policy's parameter from @text, which is NAME=VALUE. VALUE is tried as one of the
 * parameter's named choices, as a number, and last as a variable of the script. Return 0, or -1
 * after an error message.
 */
static int read_param(const struct mop_reader *reader, const char *text)
{
	struct statement *st = reader->st;
	char *problem = set_param(&st->mop, reader->info, text), *with_number;
	const char *name = strchr(text, '=') + 1;
	uint32_t value = 0;
	int err = 0;

	if (problem && parse_number_or_name(reader->script, name, &value)) {
		with_number = xasprintf("%.*s%u", (int)(name - text), text, value);
		free(problem);
		problem = set_param(&st->mop, reader->info, with_number);
		free(with_number);
	}
	if (problem)
		err = complain(&st->place, "%s%s", problem, advise_set(reader->script, name).text);
	free(problem);
	return err;
}

/*
 * Parse @text, the card slot or bank that an oz pool is to use, such as the C2 of "mop S1,SLT C2".
 * Store it in statement.oz_c, which is named after the Z80 register in which OZ takes it.
 *
 * A slot or bank may only follow the list of flags. @lists is how many arguments other than
 * parameters came before @text, and so must be 1. Return 0, or -1 after an error message.
 */
static int read_slot(const struct mop_reader *reader, const char *text, size_t lists)
{
	struct statement *st = reader->st;

	if (lists == 1 && parse_flags(reader->script, text, slot_names, &st->oz_c) &&
	    !strcasestr(text, "SLT"))
		return 0;
	return complain(&st->place, "'%.40s' is not a slot or a bank; %s%s", text,
			"flags are joined as in S1,MUL", advise_set(reader->script, text).text);
}

/*
 * Set @reader's policy from @text, the first argument of "mop", or NULL if there is none. That is
 * a list such as "exec,CHIP" or "S1,MUL". If its first item names a policy, return the rest of the
 * list, or NULL if there is no more. Otherwise the policy is oz, and all of @text is returned.
 */
static const char *read_policy(struct mop_reader *reader, const char *text)
{
	const struct catalog *catalog = &reader->script->catalog;
	const struct z88_policy_info *named;
	const char *rest = text;
	char item[32] = "";

	if (rest)
		next_item(&rest, item, sizeof(item));
	named = catalog_find(catalog, item);
	reader->scheme = named ? NULL : oz_scheme_find(item);
	reader->names_policy = named || reader->scheme;
	reader->info = named ?: &catalog->policies[Z88_POLICY_OZ];
	return reader->names_policy ? rest : text;
}

/*
 * Add the flags that the short forms of a policy imply, so that those mean the same in "mop" as in
 * the option --policy. "oz-mul" implies MUL, for example, and also S1 unless another segment was
 * given.
 */
static void add_implied_flags(const struct mop_reader *reader)
{
	struct z88_mop *mop = &reader->st->mop;

	if (reader->scheme) {
		mop->flags |= reader->scheme->flags;
		if (!reader->names_segment && !(mop->flags & SEGMENT_MASK))
			mop->flags |= Z88_MM_S1;
	}
	/* A puddle of over 16K needs the flag FLAT, which the form puddle:puddle=SIZE implies. */
	if (reader->st->has_colon_params && mop->policy == Z88_POLICY_PUDDLE &&
	    mop->params[Z88_PUDDLE_SIZE] > Z88_BANK_SIZE)
		mop->flags |= Z88_FLAT;
}

int read_mop(const struct script *script, struct statement *st)
{
	struct mop_reader reader = { .script = script, .st = st };
	const char *first = read_policy(&reader, st->nr_args ? st->args[0].text : NULL);
	size_t i, lists = 0;
	int err = 0;

	st->mop = (struct z88_mop) { .policy = reader.info->policy, .segment = 1 };
	for (i = 0; i < st->nr_args && !err; i++) {
		const char *text = i ? st->args[i].text : first;

		if (!text)
			continue;
		if (strchr(text, '=')) {
			err = read_param(&reader, text);
			continue;
		}
		if (st->mop.policy == Z88_POLICY_OZ && lists)
			err = read_slot(&reader, text, lists);
		else
			err = read_flags(&reader, text);
		lists++;
	}
	add_implied_flags(&reader);
	return err;
}

/*
 * Split @word, which is POLICY[:NAME=VALUE]..., at its colons, and append each part to the
 * arguments of @st. Return 0, or -1 after an error message.
 */
static int split_at_colons(const struct script *script, struct statement *st, const char *word)
{
	char *copy = xstrdup(word), *rest = copy;
	int err = 0;

	APPEND(st->args, st->nr_args)->text = xstrdup(strsep(&rest, ":"));
	st->has_colon_params = rest;
	while (rest && !err) {
		const char *param = strsep(&rest, ":");

		if (strchr(param, '='))
			APPEND(st->args, st->nr_args)->text = with_set_word(script, param) ?:
							      xstrdup(param);
		else
			err = complain(&st->place, "'%.40s' is not a parameter like size=64K",
				       param);
	}
	free(copy);
	return err;
}

int parse_mop(struct script *script, struct statement *st, const struct word *words, size_t count)
{
	size_t i;

	if (count && split_at_colons(script, st, words[0].text))
		return -1;
	for (i = 1; i < count; i++)
		APPEND(st->args, st->nr_args)->text = xstrdup(words[i].text);
	return read_mop(script, st);
}
