// SPDX-License-Identifier: GPL-2.0
/* Choosing the subjects that the command line names. */
#include <dlfcn.h>

#include "allocator.h"

#define EMUTOS_BLOCK	64

static const struct builtin {
	const char *name;
	uint8_t policy;
	uint32_t flags;
	uint32_t max_size;
	enum allocator_kind kind;
} builtins[] = {
	{ "oz-bank", Z88_POLICY_OZ, 0, Z88_PAGE_SIZE, ALLOCATOR_BANK_POOLS },
	{ "oz-mul", Z88_POLICY_OZ, Z88_MM_MUL },
	{ "oz-exc", Z88_POLICY_OZ, Z88_MM_EXC | Z88_MM_MUL },
	{ "exec", Z88_POLICY_EXEC },
	{ "puddle", Z88_POLICY_PUDDLE },
	{ "osmem", Z88_POLICY_OSMEM, 0, EMUTOS_BLOCK },
	{ "fast", Z88_POLICY_FAST },
};

/* With FLAT, where the policy has it. */
static const uint32_t walls[Z88_POLICY_FAST + 1] = {
	[Z88_POLICY_OZ] = Z88_BANK_SIZE,
	[Z88_POLICY_EXEC] = Z88_SLOT_BANKS * Z88_BANK_SIZE,
	[Z88_POLICY_PUDDLE] = Z88_SLOT_BANKS * Z88_BANK_SIZE,
};

static const struct peer {
	const char *name;
	bool in_all;
	const char *prefix;	/* of its functions */
	const char *library;
	const char *missing;
} peers[] = {
	{ "glibc", true, "" },
	{ "mimalloc", true, "mi_", "libmimalloc.so",
	  "not installed (Debian: libmimalloc-dev)" },
	{ "tcmalloc", false, "tc_", "libtcmalloc_minimal.so",
	  "not installed (Debian: libgoogle-perftools-dev)" },
};

#define LAST_SO_VERSION	4

struct selection {
	struct allocators allocators;
	const struct options *options;
	enum z88_backend backend;
	const struct catalog *catalog;		/* of that backend */
	const struct catalog *embedded;
};

static void apply_params(struct allocator *subject, const struct z88_policy_info *info,
			 const char *params)
{
	char *copy = xstrdup(params), *rest = copy;

	for (strsep(&rest, ":"); rest;) {
		const char *problem = set_param(&subject->mop, info, strsep(&rest, ":"));

		if (problem)
			errx(EXIT_USAGE, "--policy: %s", problem);
	}
	free(copy);
}

/* Only the policy knows which values go together. A pool that does not fit is a result. */
static void try_params(const struct allocator *subject)
{
	struct z88 *z = backend_open_new(subject->backend);
	struct z88_mop req = subject->mop;
	int error;

	req.flags |= subject->can_be_flat ? Z88_FLAT : 0;
	error = z88_call(z, Z88_IOC_MOP, &req);
	z88_close(z);
	if (error == -EINVAL || error == -ERANGE)
		errx(EXIT_USAGE, "--policy: %s has a value out of range; see 'z88ctl policies'",
		     subject->name);
}

/* Takes @subject's name over. What is there already is not added again. */
static void add(struct selection *selection, struct allocator subject)
{
	struct allocators *subjects = &selection->allocators;
	size_t i;

	for (i = 0; i < subjects->count; i++) {
		if (!strcasecmp(subjects->at[i].name, subject.name)) {
			free(subject.name);
			return;
		}
	}
	if (subject.mop.given && !is_plugin(&subject))
		try_params(&subject);
	*APPEND(subjects->at, subjects->count) = subject;
}

static void add_builtin(struct selection *selection, const struct builtin *builtin,
			const char *params)
{
	const struct z88_policy_info *info = &selection->catalog->policies[builtin->policy];
	struct allocator subject = {
		xasprintf("%s%s", builtin->name, params), builtin->kind, selection->backend,
		.mop = { .policy = builtin->policy, .flags = builtin->flags, .segment = 1 },
		.can_be_flat = info->mop_flags & Z88_FLAT,
		.can_resize = info->mal_flags & Z88_RESIZE,
		.frees_with_size = builtin->policy <= Z88_POLICY_PUDDLE,
		.boundary = walls[builtin->policy],
		.max_size = builtin->max_size,
	};

	apply_params(&subject, info, params);
	add(selection, subject);
}

static void add_loaded(struct selection *selection, const struct z88_policy_info *info,
		       enum z88_backend backend, const char *params)
{
	struct allocator subject = {
		xasprintf("%s%s", info->name, params), ALLOCATOR_LOADED, backend,
		.mop = { .policy = info->policy, .segment = 1 },
		.can_be_flat = true,
		.can_resize = info->mal_flags & Z88_RESIZE,
		.can_align = info->mal_flags & Z88_ALIGN_MASK,
		.functions = backend == Z88_EMBEDDED ? loaded_functions(info->policy) : NULL,
	};

	if (backend == Z88_EMBEDDED && selection->options->backend == Z88_DEVICE)
		subject.unavailable = "not applicable: not loaded into the kernel";
	apply_params(&subject, info, params);
	add(selection, subject);
}

static void *open_library(const char *name)
{
	void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
	int version;

	for (version = LAST_SO_VERSION; !library && version; version--) {
		char *file = xasprintf("%s.%d", name, version);

		library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
		free(file);
	}
	return library;
}

static void *function_of(void *library, const struct peer *peer, const char *name)
{
	char *symbol = xasprintf("%s%s", peer->prefix, name);
	void *function = library ? dlsym(library, symbol) : NULL;

	free(symbol);
	return function;
}

static void add_peer(struct selection *selection, const struct peer *peer, const char *params)
{
	void *library = open_library(peer->library);
	struct allocator subject = {
		xstrdup(peer->name), ALLOCATOR_SYSTEM, Z88_EMBEDDED,
		.can_resize = true,
		.can_align = true,
		.malloc = function_of(library, peer, "malloc"),
		.free = function_of(library, peer, "free"),
		.realloc = function_of(library, peer, "realloc"),
		.memalign = function_of(library, peer, "memalign"),
	};

	if (*params)
		errx(EXIT_USAGE, "--policy: %s has no parameters", peer->name);
	if (!subject.malloc || !subject.free || !subject.realloc || !subject.memalign)
		subject.unavailable = peer->missing ?: "not found";
	add(selection, subject);
}

static bool is_loaded(const struct z88_policy_info *info)
{
	return info && info->policy > Z88_POLICY_FAST && info->name[0];
}

/* An allocator that the kernel has not got runs in-process. */
static bool add_named(struct selection *selection, const char *name, const char *params)
{
	const struct z88_policy_info *info = catalog_find(selection->catalog, name);
	const bool in_backend = info;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(builtins); i++) {
		if (!strcasecmp(name, builtins[i].name)) {
			add_builtin(selection, &builtins[i], params);
			return true;
		}
	}
	info = info ?: catalog_find(selection->embedded, name);
	if (is_loaded(info)) {
		add_loaded(selection, info, in_backend ? selection->backend : Z88_EMBEDDED, params);
		return true;
	}
	for (i = 0; i < ARRAY_SIZE(peers); i++) {
		if (!strcasecmp(name, peers[i].name)) {
			add_peer(selection, &peers[i], params);
			return true;
		}
	}
	return false;
}

static void add_all(struct selection *selection, bool with_peers)
{
	const struct catalog *catalogs[] = { selection->embedded, selection->catalog };
	size_t i, n;

	for (i = 0; i < ARRAY_SIZE(builtins); i++)
		add_builtin(selection, &builtins[i], "");
	for (n = 0; n < ARRAY_SIZE(catalogs); n++)
		for (i = 0; i < catalogs[n]->count; i++)
			if (is_loaded(&catalogs[n]->policies[i]))
				add_named(selection, catalogs[n]->policies[i].name, "");
	for (i = 0; with_peers && i < ARRAY_SIZE(peers); i++)
		if (peers[i].in_all)
			add_peer(selection, &peers[i], "");
}

static _Noreturn void unknown_name(struct selection *selection, const char *name)
{
	char *names = NULL;
	size_t i;

	allocators_free(&selection->allocators);
	add_all(selection, false);
	for (i = 0; i < selection->allocators.count; i++)
		append_text(&names, " %s", selection->allocators.at[i].name);
	for (i = 0; i < ARRAY_SIZE(peers); i++)
		append_text(&names, " %s", peers[i].name);
	errx(EXIT_USAGE, "unknown policy '%s'; there are: all%s, or a path such as ./mine.so", name,
	     names);
}

static void add_item(struct selection *selection, const char *item, bool all_has_system)
{
	const char *slash = strrchr(item, '/'), *params = strchrnul(slash ?: item, ':');
	char *name = xasprintf("%.*s", (int)(params - item), item);

	if (slash) {
		const int number = allocator_load(name);

		selection->embedded = catalog_of(Z88_EMBEDDED);
		add_loaded(selection, &selection->embedded->policies[number], Z88_EMBEDDED, params);
	} else if (!strcasecmp(item, "all")) {
		add_all(selection, all_has_system);
	} else if (!add_named(selection, name, params)) {
		unknown_name(selection, name);
	}
	free(name);
}

struct allocators select_allocators(const struct options *options, bool all_has_system)
{
	struct selection selection = { .options = options, .backend = backend_choose(options) };
	char *copy = xstrdup(options->policy ?: "all"), *rest = copy;

	/* This says what is wrong if the device will not open. */
	z88_close(backend_open(options));
	selection.catalog = catalog_of(selection.backend);
	selection.embedded = catalog_of(Z88_EMBEDDED);
	while (rest)
		add_item(&selection, strsep(&rest, ","), all_has_system);
	free(copy);
	return selection.allocators;
}

void allocators_free(struct allocators *subjects)
{
	while (subjects->count)
		free(subjects->at[--subjects->count].name);
	free(subjects->at);
	subjects->at = NULL;
}

bool has_only_system(const struct allocators *subjects)
{
	size_t i;

	for (i = 0; i < subjects->count; i++)
		if (subjects->at[i].kind != ALLOCATOR_SYSTEM)
			return false;
	return true;
}

const char *allocator_skip_reason(const struct allocator *subject, uint32_t max_size, bool batched)
{
	if (subject->max_size && max_size > subject->max_size)
		return subject->max_size == EMUTOS_BLOCK ? "not applicable: serves up to 64 bytes" :
							   "not applicable: serves up to 256 bytes";
	if (batched && subject->kind == ALLOCATOR_BANK_POOLS)
		return "not applicable: must see each result, so cannot batch";
	return subject->unavailable;
}

int size_parameter(const struct allocator *subject)
{
	if (subject->kind == ALLOCATOR_LOADED)
		return Z88_LOADED_SIZE;
	return subject->mop.policy == Z88_POLICY_OSMEM ? Z88_OSMEM_SIZE : -1;
}
