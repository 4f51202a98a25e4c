// SPDX-License-Identifier: GPL-2.0
/* Turning the --policy option into the list of allocators that replay or bench will run. */
#include <dlfcn.h>
#include <gnu/libc-version.h>
#include <malloc.h>

#include "allocator.h"

/*
 * The names that --policy has for the built-in policies. OZ has three, because the flags that a
 * pool is opened with change how it places blocks. oz_schemes[] has those flags.
 */
static const struct builtin {
	const char *name;
	uint8_t policy;
	uint32_t alignment;	/* of its blocks, if it rounds their sizes to a fixed unit */
	enum allocator_kind kind;
} builtins[] = {
	{ "oz-bank", Z88_POLICY_OZ, .kind = ALLOCATOR_BANK_POOLS },
	{ "oz-mul", Z88_POLICY_OZ },
	{ "oz-exc", Z88_POLICY_OZ },
	{ "exec", Z88_POLICY_EXEC, 8 },
	{ "puddle", Z88_POLICY_PUDDLE, 8 },
	{ "osmem", Z88_POLICY_OSMEM },
	{ "fast", Z88_POLICY_FAST, 8 },
};

/*
 * Some built-in policies cannot place a block across the end of a bank or of a slot, even in a pool
 * that was opened with Z88_FLAT. For each policy, this is the distance between such boundaries, or
 * 0 if it has none.
 */
static const uint32_t boundaries[Z88_POLICY_FAST + 1] = {
	[Z88_POLICY_OZ] = Z88_BANK_SIZE,
	[Z88_POLICY_EXEC] = Z88_SLOT_BANKS * Z88_BANK_SIZE,
	[Z88_POLICY_PUDDLE] = Z88_SLOT_BANKS * Z88_BANK_SIZE,
};

static const struct system_allocator {
	const char *name;
	bool in_all;		/* "--policy all" may include it */
	const char *prefix;	/* of its functions' names, as in mi_malloc */
	const char *library;	/* to dlopen(); NULL for glibc */
	const char *missing;	/* the message if @library is not found */
} system_allocators[] = {
	{ "glibc", true, "" },
	{ "mimalloc", true, "mi_", "libmimalloc.so",
	  "not installed (Debian: libmimalloc-dev)" },
	{ "tcmalloc", false, "tc_", "libtcmalloc_minimal.so",
	  "not installed (Debian: libgoogle-perftools-dev)" },
};

#define LAST_SO_VERSION	4

/* The state of select_allocators() while it reads the list in --policy. */
struct selection {
	struct allocators allocators;
	const struct options *options;
	enum z88_backend backend;
	const struct catalog *catalog;		/* the policies that @backend has */
	const struct catalog *embedded;		/* the policies that the embedded backend has */
};

/* Set @params, which is "" or like ":size=64K:mode=x", in @allocator->mop. Exit if one is bad. */
static void apply_params(struct allocator *allocator, const struct z88_policy_info *info,
			 const char *params)
{
	char *copy = xstrdup(params), *rest = copy;

	strsep(&rest, ":");	/* skip the empty field before the first colon */
	while (rest) {
		const char *problem = set_param(&allocator->mop, info, strsep(&rest, ":"));

		if (problem)
			errx(EXIT_USAGE, "--policy: %s", problem);
	}
	free(copy);
}

/*
 * Exit if the policy rejects the parameters of @allocator. Only the policy knows which values go
 * together, so this opens a pool to find out. A pool that merely does not fit in memory is no
 * usage error: the run will report that.
 */
static void try_params(const struct allocator *allocator)
{
	struct z88 *z = backend_open_new(allocator->backend);
	struct z88_mop req = allocator->mop;
	int error;

	req.flags |= allocator->can_be_flat ? Z88_FLAT : 0;
	error = z88_call(z, Z88_IOC_MOP, &req);
	z88_close(z);
	if (error == -EINVAL || error == -ERANGE)
		errx(EXIT_USAGE, "--policy: %s has a value out of range; see 'z88ctl policies'",
		     allocator->name);
}

static void allocator_free(const struct allocator *allocator)
{
	free(allocator->name);
	free(allocator->label);
	free(allocator->file);
	free(allocator->load_error);
	free(allocator->too_large);
}

/*
 * Append @allocator to @selection, which takes ownership of its strings. If an allocator of the
 * same name is already selected, free @allocator instead.
 */
static void add(struct selection *selection, struct allocator allocator)
{
	struct allocators *allocators = &selection->allocators;
	size_t i;

	for (i = 0; i < allocators->count; i++) {
		if (!strcasecmp(allocators->at[i].name, allocator.name)) {
			allocator_free(&allocator);
			return;
		}
	}
	if (allocator.mop.given && !is_plugin(&allocator))
		try_params(&allocator);
	*APPEND(allocators->at, allocators->count) = allocator;
}

/*
 * Ask a pool of the built-in @allocator for the largest request that it can ever serve, which may
 * depend on its parameters. Note that size in @allocator if it is less than a bank: larger requests
 * are split, or simply find no room.
 */
static void find_max_size(struct allocator *allocator)
{
	struct z88 *z = backend_open_new(Z88_EMBEDDED);
	uint32_t served = 0, step;
	struct z88_mop req = allocator->mop;
	struct z88_ptr ptr;

	must(z88_call(z, Z88_IOC_PRIVATE, &(struct z88_machine) { { 0, 1 << 20 } }), "machine");
	if (!z88_call(z, Z88_IOC_MOP, &req))
		for (step = Z88_BANK_SIZE; step; step /= 2)
			if (z88_mal(z, req.handle, served + step, 0, &ptr) != -ERANGE)
				served += step;
	z88_close(z);
	if (!served || served >= Z88_BANK_SIZE)
		return;
	allocator->max_size = served;
	allocator->too_large = xasprintf("not applicable: serves up to %s",
					 counted(served, "byte").text);
}

static void add_builtin(struct selection *selection, const struct builtin *builtin,
			const char *params)
{
	const struct z88_policy_info *info = &selection->catalog->policies[builtin->policy];
	const struct oz_scheme *scheme = oz_scheme_find(builtin->name);
	const uint32_t flags = scheme ? scheme->flags : 0;
	struct allocator allocator = {
		xasprintf("%s%s", builtin->name, params),
		.kind = builtin->kind,
		.backend = selection->backend,
		.mop = { .policy = builtin->policy, .flags = flags, .segment = 1 },
		.can_be_flat = info->mop_flags & Z88_FLAT,
		.can_resize = info->mal_flags & Z88_RESIZE,
		.frees_with_size = builtin->policy <= Z88_POLICY_PUDDLE,
		.alignment = builtin->alignment,
		.boundary = boundaries[builtin->policy],
	};

	apply_params(&allocator, info, params);
	find_max_size(&allocator);
	add(selection, allocator);
}

static void add_loaded(struct selection *selection, const struct z88_policy_info *info,
		       enum z88_backend backend, const char *params)
{
	struct allocator allocator = {
		xasprintf("%s%s", info->name, params),
		.kind = ALLOCATOR_LOADED,
		.backend = backend,
		.mop = { .policy = info->policy, .segment = 1 },
		.can_be_flat = true,
		.can_resize = info->mal_flags & Z88_RESIZE,
		.can_align = info->mal_flags & Z88_ALIGN_MASK,
		.functions = backend == Z88_EMBEDDED ? loaded_functions(info->policy) : NULL,
	};

	if (allocator.functions && plugin_file(info->policy)) {
		allocator.file = xstrdup(plugin_file(info->policy));
		allocator.globals = plugin_globals(allocator.file);
	}
	if (backend == Z88_EMBEDDED && selection->options->backend == Z88_DEVICE)
		allocator.unavailable = "not applicable: not loaded into the kernel";
	apply_params(&allocator, info, params);
	add(selection, allocator);
}

/* dlopen() the library @name, or else @name.4 down to @name.1. Return NULL if none is found. */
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

static void *function_of(void *library, const struct system_allocator *system, const char *name)
{
	char *symbol = xasprintf("%s%s", system->prefix, name);
	void *function = library ? dlsym(library, symbol) : NULL;

	free(symbol);
	return function;
}

/*
 * Return the path of the library that provides @function, if that is not glibc itself: LD_PRELOAD
 * can put any malloc() in its place. Otherwise return NULL. The caller frees the path.
 */
static char *impostor_of(const void *function)
{
	Dl_info glibc, provider;

	if (!dladdr(gnu_get_libc_version, &glibc) || !dladdr(function, &provider) ||
	    provider.dli_fbase == glibc.dli_fbase)
		return NULL;
	return xstrdup(provider.dli_fname);
}

static void add_system(struct selection *selection, const struct system_allocator *system,
		       const char *params)
{
	void *library = system->library ? open_library(system->library) : NULL;
	struct allocator allocator = {
		xstrdup(system->name),
		.kind = ALLOCATOR_SYSTEM,
		.backend = Z88_EMBEDDED,
		.can_resize = true,
		.can_align = true,
		.malloc = function_of(library, system, "malloc"),
		.free = function_of(library, system, "free"),
		.realloc = function_of(library, system, "realloc"),
		.memalign = function_of(library, system, "memalign"),
	};

	/*
	 * For glibc, use the functions that this program is linked to. dlsym() would pass over
	 * those of a preloaded libc_malloc_debug.so, whose symbols have no default version.
	 */
	if (!system->library) {
		allocator.malloc = malloc;
		allocator.free = free;
		allocator.realloc = realloc;
		allocator.memalign = memalign;
		allocator.file = impostor_of(malloc) ?: impostor_of(free) ?:
				 impostor_of(realloc) ?: impostor_of(memalign);
	}
	if (*params)
		errx(EXIT_USAGE, "--policy: %s has no parameters", system->name);
	if (!allocator.malloc || !allocator.free || !allocator.realloc || !allocator.memalign)
		allocator.unavailable = system->missing;
	add(selection, allocator);
}

static bool is_loaded(const struct z88_policy_info *info)
{
	return info && info->policy > Z88_POLICY_FAST && info->name[0];
}

/*
 * Add the built-in, loaded or system allocator called @name to @selection. Return false if there
 * is none. A loaded allocator that the chosen backend lacks runs on the embedded backend instead.
 */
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
	for (i = 0; i < ARRAY_SIZE(system_allocators); i++) {
		if (!strcasecmp(name, system_allocators[i].name)) {
			add_system(selection, &system_allocators[i], params);
			return true;
		}
	}
	return false;
}

static void add_all(struct selection *selection, bool with_system)
{
	const struct catalog *catalogs[] = { selection->embedded, selection->catalog };
	size_t i, n;

	for (i = 0; i < ARRAY_SIZE(builtins); i++)
		add_builtin(selection, &builtins[i], "");
	for (n = 0; n < ARRAY_SIZE(catalogs); n++)
		for (i = 0; i < catalogs[n]->count; i++)
			if (is_loaded(&catalogs[n]->policies[i]))
				add_named(selection, catalogs[n]->policies[i].name, "");
	for (i = 0; with_system && i < ARRAY_SIZE(system_allocators); i++)
		if (system_allocators[i].in_all)
			add_system(selection, &system_allocators[i], "");
}

static _Noreturn void unknown_name(struct selection *selection, const char *name)
{
	char *names = NULL;
	size_t i;

	allocators_free(&selection->allocators);
	add_all(selection, false);
	for (i = 0; i < selection->allocators.count; i++)
		append_text(&names, " %s", selection->allocators.at[i].name);
	for (i = 0; i < ARRAY_SIZE(system_allocators); i++)
		append_text(&names, " %s", system_allocators[i].name);
	errx(EXIT_USAGE, "unknown policy '%s'; there are: all%s, or a path such as ./mine.so", name,
	     names);
}

/*
 * Load a user's allocator from the shared object at @path, and add it to @selection. If it does
 * not load, warn and add it with load_error set, so that the other allocators still run.
 */
static void add_file(struct selection *selection, const char *path, const char *params)
{
	char *problem;
	const int number = plugin_load(path, &problem);

	if (number >= 0) {
		selection->embedded = catalog_of(Z88_EMBEDDED);
		add_loaded(selection, &selection->embedded->policies[number], Z88_EMBEDDED, params);
		return;
	}
	warnx("%s", problem);
	add(selection, (struct allocator) {
		.name = xstrdup(path),
		.file = xstrdup(path),
		.load_error = problem,
		.kind = ALLOCATOR_LOADED,
		.backend = Z88_EMBEDDED,
		.mop.policy = UINT8_MAX,
	});
}

/* Add one @item of the --policy list: "all", or a name or a path with optional ":parameters". */
static void add_item(struct selection *selection, const char *item, bool all_has_system)
{
	const char *slash = strrchr(item, '/'), *params = strchrnul(slash ?: item, ':');
	char *name = xasprintf("%.*s", (int)(params - item), item);

	if (slash)
		add_file(selection, name, params);
	else if (!strcasecmp(item, "all"))
		add_all(selection, all_has_system);
	else if (!add_named(selection, name, params))
		unknown_name(selection, name);
	free(name);
}

/*
 * Reduce @allocators to those that are run when there is no --policy. With @only_oz, keep
 * only OZ's. Otherwise drop next-fit and worst-fit, which seldom win and take most of the time.
 */
static void keep_defaults(struct allocators *allocators, bool only_oz)
{
	size_t kept = 0, i;

	for (i = 0; i < allocators->count; i++) {
		const struct allocator *allocator = &allocators->at[i];
		const bool is_slow = !allocator->file && (!strcmp(allocator->name, "next-fit") ||
							  !strcmp(allocator->name, "worst-fit"));

		if (only_oz ? is_oz(allocator) : !is_slow)
			allocators->at[kept++] = *allocator;
		else
			allocator_free(allocator);
	}
	allocators->count = kept;
}

/*
 * Set the label by which tables show each allocator. One that came from a file is labelled with
 * the file's name, because the allocators in several files may all give themselves the same name.
 */
static void set_labels(const struct allocators *allocators)
{
	const char **files = xcalloc(allocators->count, sizeof(*files));
	size_t i;

	for (i = 0; i < allocators->count; i++)
		files[i] = allocators->at[i].file;
	for (i = 0; i < allocators->count; i++) {
		struct allocator *allocator = &allocators->at[i];
		const char *params = allocator->load_error ? "" : strchrnul(allocator->name, ':');

		if (files[i])
			allocator->label = xasprintf("%s%s",
						     short_name(files[i], files, allocators->count),
						     params);
		else
			allocator->label = xstrdup(allocator->name);
	}
	free(files);
}

struct allocators select_allocators(const struct options *options, const char *names,
				    bool all_has_system, bool only_oz)
{
	struct selection selection = { .options = options, .backend = backend_choose(options) };
	char *copy = xstrdup(names ?: "all"), *rest = copy;

	/* Open the backend once, only to exit with a helpful message if that fails. */
	z88_close(backend_open(options));
	selection.catalog = catalog_of(selection.backend);
	selection.embedded = catalog_of(Z88_EMBEDDED);
	while (rest)
		add_item(&selection, strsep(&rest, ","), all_has_system);
	free(copy);
	if (!names)
		keep_defaults(&selection.allocators, only_oz);
	set_labels(&selection.allocators);
	return selection.allocators;
}

void allocators_free(struct allocators *allocators)
{
	while (allocators->count)
		allocator_free(&allocators->at[--allocators->count]);
	free(allocators->at);
	allocators->at = NULL;
}

bool has_only_system(const struct allocators *allocators)
{
	size_t i;

	for (i = 0; i < allocators->count; i++)
		if (allocators->at[i].kind != ALLOCATOR_SYSTEM)
			return false;
	return true;
}

const char *allocator_skip_reason(const struct allocator *allocator, uint32_t max_size,
				  bool batched)
{
	if (allocator->max_size && max_size > allocator->max_size)
		return allocator->too_large;
	if (batched && allocator->kind == ALLOCATOR_BANK_POOLS)
		return "not applicable: must see each result, so cannot batch";
	return allocator->unavailable;
}

int size_parameter(const struct allocator *allocator)
{
	if (allocator->kind == ALLOCATOR_LOADED)
		return Z88_LOADED_SIZE;
	return allocator->mop.policy == Z88_POLICY_OSMEM ? Z88_OSMEM_SIZE : -1;
}
