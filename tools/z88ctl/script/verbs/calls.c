// SPDX-License-Identifier: GPL-2.0
/* The statements that set up the machine, open and close pools, allocate and free. */
#include "base/boot.h"
#include "live.h"
#include "script/language/flags.h"
#include "script/language/mop.h"
#include "script/language/names.h"
#include "script/language/operand.h"
#include "verbs.h"
#include "z80/clock.h"

static int run_machine(struct script *script, struct statement *st, struct result *result)
{
	struct z88_machine machine = {};
	const int error = get_numbers(script, st, 0, machine.ram, Z88_SLOTS);

	if (error)
		return error;
	return z88_call(script->z, Z88_IOC_PRIVATE, &machine);
}

/*
 * Check that the statement "boot" directly follows "machine", which creates the arena to boot.
 * Return 0, or -1 after an error message.
 *
 * With --fd, "boot" may also be the first statement, since an earlier z88ctl command may have run
 * "machine" on the same file. run_boot() checks that it did.
 */
static int parse_boot(struct script *script, struct statement *st, const struct word *words,
		      size_t count)
{
	const size_t before = script->nr_statements;

	if (!before && (!script->file || script->options->fd >= 0))
		return 0;
	if (before && script->statements[before - 1].verb->run == run_machine)
		return 0;
	return complain(&st->place, "'boot' must come directly after 'machine'");
}

/*
 * Run "boot": mark the pages that OZ 5.0 holds once it has started. All checks come before the
 * first page is marked, so a "boot" that is refused changes nothing.
 */
static int run_boot(struct script *script, struct statement *st, struct result *result)
{
	struct z88_machine machine;
	struct z88_stats stats = {};
	int error = z88_call(script->z, Z88_IOC_STATS, &stats);
	const char *obstacle;

	if (error)
		return error;
	if (!stats.arena)
		return -EPERM;

	memcpy(machine.ram, stats.ram, sizeof(machine.ram));
	obstacle = boot_obstacle(&machine);
	if (obstacle) {
		result->meaning = xasprintf("this machine cannot boot: %s", obstacle);
		return -EINVAL;
	}
	/* The driver itself says EBUSY once a pool has been opened. */
	error = stats.reserved || stats.swap ? -EBUSY : boot_machine(script->z, &machine);
	if (error == -EBUSY)
		result->meaning = xstrdup("too late: 'boot' must come directly after 'machine'");
	return error;
}

/*
 * Run "reserve BANK PAGE COUNT", which keeps those pages from every pool, or "swap BANK PAGE
 * COUNT", which keeps them only from pools that have the flag FIX.
 */
static int run_mark(struct script *script, struct statement *st, struct result *result)
{
	const uint32_t kind = strcmp(st->verb->name, "swap") ? Z88_MARK_RESERVED : Z88_MARK_SWAP;
	uint32_t n[3] = {};
	const int error = get_numbers(script, st, 0, n, 3);

	if (error)
		return error;
	return z88_call(script->z, Z88_IOC_MARK, &(struct z88_mark) { kind, n[0], n[1], n[2] });
}

/* Return parameter number @i of the request @req, or the policy's default if it was not given. */
static uint32_t value_of(const struct z88_policy_info *info, const struct z88_mop *req, size_t i)
{
	return req->given >> i & 1 ? req->params[i] : info->params[i].initial;
}

static char *explain_puddles(const struct z88_policy_info *info, const struct z88_mop *req)
{
	const uint32_t size = value_of(info, req, Z88_PUDDLE_SIZE);
	const uint32_t threshold = value_of(info, req, Z88_PUDDLE_THRESHOLD);

	if (threshold > size)
		return xasprintf("the threshold, %u, is above the puddle's %u; give threshold= too",
				 threshold, size);
	if (size > Z88_BANK_SIZE && !(req->flags & Z88_FLAT))
		return xstrdup("a puddle of over 16K needs FLAT");
	return NULL;
}

/*
 * Explain why the request @req for a pool of the policy @info got @error, since the driver gives
 * only an errno. Return text that the caller frees, or NULL if unsure.
 */
static char *explain_mop(const struct z88_policy_info *info, const struct z88_mop *req, int error)
{
	size_t i;

	if (error == -EBUSY)
		return xasprintf("%s has global state, and serves one pool at a time", info->name);
	if (error != -EINVAL)
		return NULL;
	for (i = 0; i < Z88_MAX_PARAMS; i++) {
		const struct z88_param_info *param = &info->params[i];

		if (value_of(info, req, i) < param->min || value_of(info, req, i) > param->max)
			return xasprintf("%s is from %u to %u", param->name, param->min,
					 param->max);
	}
	return info->policy == Z88_POLICY_PUDDLE ? explain_puddles(info, req) : NULL;
}

/* Explain why the policy @info refused @size bytes with RC_ERR. The caller frees the text. */
static char *explain_size(const struct z88_policy_info *info, uint32_t size)
{
	if (info->mop_flags & Z88_FLAT && size > Z88_BANK_SIZE / 2 && size <= Z88_ARENA_SIZE)
		return xstrdup("a block of over 16K needs a pool that was opened with FLAT");
	return xasprintf("the sizes of %s are %s", info->name, info->sizes);
}

static int run_mop(struct script *script, struct statement *st, struct result *result)
{
	struct z88_mop req;
	int handle;

	if (read_mop(script, st))
		return ERROR_PRINTED;
	req = st->mop;
	if (req.policy == Z88_POLICY_OZ) {
		handle = z88_mop(script->z, req.flags, st->oz_c);
		z80_clock_mop(script->clock, req.flags, st->oz_c, handle);
	} else {
		const int error = z88_call(script->z, Z88_IOC_MOP, &req);

		handle = error ? error : (int)req.handle;
		if (handle >= 0)
			z80_clock_note_other_policy(script->clock);
	}
	result->meaning = explain_mop(&script->catalog.policies[req.policy], &st->mop, handle);
	add_number(result, "handle", handle, 0);
	return MIN(handle, 0);
}

static int run_mcl(struct script *script, struct statement *st, struct result *result)
{
	uint32_t pool = 0;
	const int error = get_numbers(script, st, 0, &pool, 1);

	if (error)
		return error;
	return z80_clock_mcl(script->clock, pool, z88_mcl(script->z, pool));
}

/*
 * Set @st->policy to the policy of the pool whose handle is @pool. Return 0 or a negative errno.
 * A handle is never reused for another pool, so the answer is cached in @st, which saves an ioctl
 * on each iteration of a loop.
 */
static int look_up_policy(struct script *script, struct statement *st, uint32_t pool)
{
	struct z88_pool_info info = { .handle = pool };
	int error;

	if (st->policy && st->policy_pool == pool)
		return 0;
	st->policy = NULL;
	st->policy_pool = pool;
	error = z88_call(script->z, Z88_IOC_POOL, &info);
	if (error)
		return error;
	if (info.policy >= script->catalog.count)
		return -EINVAL;
	st->policy = &script->catalog.policies[info.policy];
	return 0;
}

/*
 * Parse the optional third argument of the statement "mal" or "fill" into @req. For an oz pool it
 * names the card slot to allocate from, such as C1. For any other pool it is a list of the
 * policy's flags. Return 0 or a negative errno.
 */
static int set_mal_flags(struct script *script, struct statement *st, struct z88_mal *req)
{
	const int error = look_up_policy(script, st, req->handle);
	const char *text = st->args[2].text;
	uint32_t a;

	if (error)
		return error;
	if (st->policy->policy != Z88_POLICY_OZ)
		return parse_flags(script, text, st->policy->flags, &req->flags) ? 0 : -EINVAL;
	if (!parse_flags(script, text, slot_names, &a))
		return -EINVAL;
	/*
	 * OZ wants the flag SLT with a slot, as in SLT,C1, but a script may leave it out. SLT
	 * without a slot is passed on, for the driver to refuse.
	 */
	req->slot = a == Z88_MA_SLT ? a : a & ~Z88_MA_SLT;
	return 0;
}

/*
 * Make an ioctl, and return its result. Count the call and its duration in the totals that a
 * script can read as arena.calls and arena.call_ns.
 */
static int timed_call(struct script *script, unsigned long request, void *arg)
{
	const uint64_t start = now_ns();
	const int error = z88_call(script->z, request, arg);

	script->call_ns += now_ns() - start;
	script->calls++;
	return error;
}

/*
 * Allocate or resize a block as @req says. Update the script's list of live blocks, and its counts
 * of calls, failures and time. Return 0 or a negative errno.
 */
static int call_mal(struct script *script, struct z88_mal *req)
{
	const struct z88_ptr old = req->ptr;
	const int error = z80_clock_mal(script->clock, req, timed_call(script, Z88_IOC_MAL, req));

	if (error == -ENOSPC)
		script->failed++;
	if (error)
		return error;
	if (req->flags & Z88_RESIZE)
		live_remove(script, old, 0);
	live_add(script, req->handle, req->ptr, req->granted);
	return 0;
}

int allocate(struct script *script, struct statement *st, struct z88_mal *req,
	     struct result *result)
{
	uint32_t n[2] = {};
	int error = get_numbers(script, st, 0, n, 2);

	*req = (struct z88_mal) { .handle = n[0], .size = n[1] };
	if (!error && st->nr_args > 2)
		error = set_mal_flags(script, st, req);
	if (!error)
		error = call_mal(script, req);
	if (error == -ERANGE && !look_up_policy(script, st, req->handle))
		result->meaning = explain_size(st->policy, req->size);
	return error;
}

/*
 * Copy the outcome of an allocation from the driver's reply, @req, into the statement's @result.
 * That is the pointer, the size granted, and how many idle blocks the policy took back to make
 * room. Return @error, the allocation's status, unchanged.
 */
static int add_block(struct result *result, int error, const struct z88_mal *req)
{
	add_pointer(result, req->ptr);
	add_number(result, "granted", req->granted, 0);
	add_number(result, "reclaimed", req->reclaimed, 0);
	result->last_is_implied = !req->reclaimed;
	return error;
}

static int run_mal(struct script *script, struct statement *st, struct result *result)
{
	struct z88_mal req;

	return add_block(result, allocate(script, st, &req, result), &req);
}

static int run_realloc(struct script *script, struct statement *st, struct result *result)
{
	struct z88_mal req = { .flags = Z88_RESIZE };
	int error = get_numbers(script, st, 0, &req.handle, 1);

	if (!error)
		error = get_pointer(st, &st->args[1], &req.ptr);
	if (!error)
		error = get_numbers(script, st, 2, &req.size, 1);
	if (!error)
		error = call_mal(script, &req);
	return add_block(result, error, &req);
}

static int run_memalign(struct script *script, struct statement *st, struct result *result)
{
	uint32_t n[3] = {};
	const int error = get_numbers(script, st, 0, n, 3);
	struct z88_mal req = { n[0], n[2] };

	if (error)
		return error;
	if (!n[1] || !powerof2(n[1]) || n[1] > Z88_MAX_ALIGNMENT) {
		result->meaning = xasprintf("the alignment must be a power of two, up to %d",
					    Z88_MAX_ALIGNMENT);
		return -ERANGE;
	}
	req.flags = Z88_ALIGN(__builtin_ctz(n[1]));
	return add_block(result, call_mal(script, &req), &req);
}

int release(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size)
{
	struct z88_mfr req = { pool, size, ptr };

	return z80_clock_mfr(script->clock, &req, timed_call(script, Z88_IOC_MFR, &req));
}

/*
 * A free that was given @size has just succeeded in a pool of @policy. Only the oz policy can free
 * a part of a block. So for oz, return the number of bytes that were freed, which is @size rounded
 * as for an allocation. Return 0, meaning "the whole block", if @size is 0 or the policy is any
 * other.
 */
static uint32_t bytes_freed(const struct z88_policy_info *policy, uint32_t size)
{
	if (!size || policy->policy != Z88_POLICY_OZ)
		return 0;
	if (size > OZ_SHORT_CHUNK)
		return roundup(size, Z88_PAGE_SIZE);
	return size == OZ_SHORT_CHUNK ? size - 1 : MAX(size, 2);
}

static int run_mfr(struct script *script, struct statement *st, struct result *result)
{
	uint32_t pool = 0, size = remembered_size(&st->args[1]);
	struct z88_ptr ptr;
	int error;

	error = get_numbers(script, st, 0, &pool, 1);
	if (!error)
		error = get_numbers(script, st, 2, &size, 1);
	if (!error)
		error = get_pointer(st, &st->args[1], &ptr);
	if (!error)
		error = release(script, pool, ptr, size);
	if (error)
		return error;
	/* Look the policy up only if the call may have freed just a part of an allocation. */
	if (!size || size == live_size(script, ptr))
		live_remove(script, ptr, 0);
	else if (!look_up_policy(script, st, pool))
		live_remove(script, ptr, bytes_freed(st->policy, size));
	return 0;
}

/*
 * Run a statement that names exact pages. "axm POOL BANK PAGE COUNT" allocates them, "axp" does
 * the same for one page, and "fxm" frees them.
 */
static int run_pages(struct script *script, struct statement *st, struct result *result)
{
	const bool take = strcmp(st->verb->name, "fxm") != 0;
	uint32_t n[4] = { [3] = 1 };
	int error = get_numbers(script, st, 0, n, 4);
	struct z88_pages req = { n[0], n[1], n[2], n[3] };
	struct z88_pool_info info = { .handle = req.handle };

	if (!error)
		error = z88_call(script->z, take ? Z88_IOC_AXM : Z88_IOC_FXM, &req);
	if (error == -ENOSPC)
		script->failed++;
	if (z80_clock_pages(script->clock, &req, take, error))
		return error;
	if (take) {
		live_add(script, req.handle, req.ptr, req.count * Z88_PAGE_SIZE);
		add_pointer(result, req.ptr);
		add_number(result, "granted", req.count * Z88_PAGE_SIZE, 0);
	} else if (!z88_call(script->z, Z88_IOC_POOL, &info)) {
		/* The addresses of segment 0 start at 0x2000, half way up it. */
		const uint32_t base = info.segment ? info.segment * Z88_BANK_SIZE :
						     Z88_BANK_SIZE / 2;

		req.ptr.bank = req.bank;
		req.ptr.hl = base + req.page * Z88_PAGE_SIZE;
		live_remove(script, req.ptr, req.count * Z88_PAGE_SIZE);
	}
	return 0;
}

static int parse_fma(struct script *script, struct statement *st, const struct word *words,
		     size_t count)
{
	if (parse_flags(script, words[0].text, fma_flags, &(uint32_t) { 0 }))
		return 0;
	return complain(&st->place,
			"unknown flag in '%.60s'; there are CI C1 C2 C3 NOF ANY FIX EVN%s",
			words[0].text, advise_set(script, words[0].text).text);
}

static int run_fma(struct script *script, struct statement *st, struct result *result)
{
	uint32_t a, n[2] = {};
	struct z88_fma req;
	int error;

	if (!parse_flags(script, st->args[0].text, fma_flags, &a))
		return -EINVAL;
	error = get_numbers(script, st, 1, n, 2);
	if (error)
		return error;
	req = (struct z88_fma) { a & ~Z88_FM_C3, a & Z88_FM_C3, n[0], n[1] };
	error = z88_call(script->z, Z88_IOC_FMA, &req);
	add_pointer(result, (struct z88_ptr) { .bank = req.bank, .hl = req.offset });
	return error;
}

/*
 * Evaluate the argument of a command that only some policies have, such as the flags in "avail
 * POOL CHIP", into @req. @op describes the command, and says whether it takes a pointer, flags or
 * a number. Return 0, also if there is no argument, or a negative errno or ERROR_PRINTED.
 */
static int get_policy_argument(struct script *script, const struct statement *st,
			       const struct z88_op_info *op, struct z88_ctl *req)
{
	if (st->nr_args < 2)
		return 0;
	if (op->arg == Z88_ARG_POINTER)
		return get_pointer(st, &st->args[1], &req->ptr);
	if (op->arg == Z88_ARG_FLAGS)
		return parse_flags(script, st->args[1].text, st->policy->flags, &req->value) ?
		       0 : -EINVAL;
	return get_numbers(script, st, 1, &req->value, 1);
}

/*
 * Run a command that only some policies have, such as exec's "avail", which reports free memory.
 * Look up the verb in the table of commands that the pool's policy declares, make the ioctl, and
 * add the numbers that it returns to @result.
 */
static int run_policy_op(struct script *script, struct statement *st, struct result *result)
{
	const struct z88_op_info *op;
	struct z88_ctl req = {};
	int error;
	size_t i;

	error = get_numbers(script, st, 0, &req.handle, 1);
	if (!error)
		error = look_up_policy(script, st, req.handle);
	if (error)
		return error;
	while (req.op < Z88_MAX_OPS && strcmp(st->policy->ops[req.op].name, st->verb->name) != 0)
		req.op++;
	if (req.op == Z88_MAX_OPS)
		return -EINVAL;

	op = &st->policy->ops[req.op];
	error = get_policy_argument(script, st, op, &req);
	if (error)
		return error;
	error = z88_call(script->z, op->results[0][0] ? Z88_IOC_QUERY : Z88_IOC_COMMAND, &req);
	for (i = 0; i < Z88_MAX_RESULTS && op->results[i][0]; i++)
		add_number(result, op->results[i], req.results[i], 0);
	return error;
}

void load_policy_verbs(struct script *script)
{
	static const char *const usages[] = { "POOL NUMBER", "POOL [FLAGS]", "POOL POINTER" };
	static const char *const signatures[] = { "nn", "n|f", "np" };
	const struct z88_op_info *op;
	size_t i;

	for (i = 0; i < (size_t)script->catalog.count * Z88_MAX_OPS; i++) {
		op = &script->catalog.policies[i / Z88_MAX_OPS].ops[i % Z88_MAX_OPS];
		if (op->name[0] && op->arg < ARRAY_SIZE(usages) && !find_verb(script, op->name))
			*APPEND(script->verbs, script->nr_verbs) = (struct verb) {
				op->name, usages[op->arg], op->summary, signatures[op->arg],
				run_policy_op, op->results[0][0] ? VALUE_NUMBER : VALUE_NONE,
				.invalid = "the policy has no such call, or refuses its argument",
			};
	}
}

const struct verb call_verbs[] = {
	{ "machine", "RAM0 RAM1 RAM2 RAM3", "take a private arena with these slots", "nnnn",
	  run_machine, .traits = SILENT,
	  .invalid = "whole 16K banks up to 1M, slot 0 up to 512K or 1M, and not all 0" },
	{ "boot", "", "mark the pages that OZ 5.0 holds; directly after 'machine'", "", run_boot,
	  .traits = SILENT, .parse = parse_boot },
	{ "reserve", "BANK PAGE COUNT", "never hand these pages out", "nnn", run_mark,
	  .traits = SILENT },
	{ "swap", "BANK PAGE COUNT", "keep these pages from FIX pools", "nnn", run_mark,
	  .traits = SILENT },
	{ "mop", "[POLICY] [FLAGS] [C] [P=V]...",
	  "open a pool, as in 'mop S1,MUL', 'mop oz-exc' or 'mop puddle:puddle=8K'", NULL, run_mop,
	  VALUE_NUMBER, OPENS_POOL, parse_mop,
	  .invalid = "a flag, segment, slot, bank or parameter that the policy does not take" },
	{ "mal", "POOL SIZE [A or FLAGS]", "allocate", "nn|f", run_mal, VALUE_POINTER,
	  .invalid = "a flag or a slot that this pool does not take" },
	{ "realloc", "POOL POINTER SIZE", "resize, keeping the bytes; it may move", "npn",
	  run_realloc, VALUE_POINTER,
	  .invalid = "not allocated in this pool, or its policy cannot resize" },
	{ "memalign", "POOL ALIGNMENT SIZE", "allocate at a multiple of up to 4096", "nnn",
	  run_memalign, VALUE_POINTER, .invalid = "this pool's policy cannot align" },
	{ "mfr", "POOL POINTER [SIZE]", "free", "np|n", run_mfr,
	  .invalid = "not allocated in this pool, freed already, or the wrong size" },
	{ "mcl", "POOL", "close a pool and free all it holds", "n", run_mcl },
	{ "axm", "POOL BANK PAGE COUNT", "take exactly these pages", "nnnn", run_pages,
	  VALUE_POINTER, NO_CYCLE_COST },
	{ "axp", "POOL BANK PAGE", "take exactly this page", "nnn", run_pages, VALUE_POINTER,
	  NO_CYCLE_COST },
	{ "fxm", "POOL BANK PAGE COUNT", "free exactly these pages", "nnnn", run_pages,
	  .traits = NO_CYCLE_COST, .invalid = "not all whole pages that this pool holds" },
	{ "fma", "FLAGS PAGE COUNT", "find free pages, and take nothing", "wnn", run_fma,
	  VALUE_POINTER, NO_CYCLE_COST, parse_fma },
	{}
};
