// SPDX-License-Identifier: GPL-2.0
/* The statements that shape a machine, allocate and free. */
#include "calls.h"
#include "explain.h"
#include "live.h"
#include "script/language/flags.h"
#include "script/language/names.h"
#include "script/language/operand.h"
#include "z80/clock.h"

static int run_machine(struct script *script, struct statement *st, struct result *result)
{
	struct z88_machine machine = {};

	return get_numbers(script, st, 0, machine.ram, Z88_SLOTS) ?:
	       z88_call(script->z, Z88_IOC_PRIVATE, &machine);
}

static int run_mark(struct script *script, struct statement *st, struct result *result)
{
	const uint32_t kind = strcmp(st->verb->name, "swap") ? Z88_MARK_RESERVED : Z88_MARK_SWAP;
	uint32_t n[3] = {};

	return get_numbers(script, st, 0, n, 3) ?:
	       z88_call(script->z, Z88_IOC_MARK, &(struct z88_mark) { kind, n[0], n[1], n[2] });
}

static int run_mop(struct script *script, struct statement *st, struct result *result)
{
	struct z88_mop req;
	int handle;

	if (read_mop(script, st))
		return ERROR_PRINTED;
	req = st->mop;
	if (req.policy == Z88_POLICY_OZ)
		handle = z80_clock_mop(script->clock, req.flags, st->oz_c,
				       z88_mop(script->z, req.flags, st->oz_c));
	else
		handle = z88_call(script->z, Z88_IOC_MOP, &req) ?: (int)req.handle;
	if (req.policy != Z88_POLICY_OZ && handle >= 0)
		z80_clock_note_other_policy(script->clock);
	result->meaning = explain_mop(&script->catalog.policies[req.policy], &st->mop, handle);
	add_number(result, "handle", handle, 0);
	return MIN(handle, 0);
}

static int run_mcl(struct script *script, struct statement *st, struct result *result)
{
	uint32_t pool = 0;

	return get_numbers(script, st, 0, &pool, 1) ?:
	       z80_clock_mcl(script->clock, pool, z88_mcl(script->z, pool));
}

/* A handle never comes to mean another pool, so a statement in a loop asks only once. */
static int learn_policy(struct script *script, struct statement *st, uint32_t pool)
{
	struct z88_pool_info info = { .handle = pool };
	int error = 0;

	if (!st->policy || st->policy_pool != pool) {
		error = z88_call(script->z, Z88_IOC_POOL, &info);
		st->policy = error || info.policy >= script->catalog.count ? NULL :
			     &script->catalog.policies[info.policy];
		st->policy_pool = pool;
	}
	return error ?: st->policy ? 0 : -EINVAL;
}

/* The last argument of "mal" and "fill" is OZ's A, or another policy's flags. */
static int settle_flags(struct script *script, struct statement *st, struct z88_mal *req)
{
	const int error = learn_policy(script, st, req->handle);
	const char *text = st->args[2].text;
	uint32_t a;

	if (error)
		return error;
	if (st->policy->policy != Z88_POLICY_OZ)
		return parse_flags(script, text, st->policy->flags, &req->flags) ? 0 : -EINVAL;
	if (!parse_flags(script, text, slot_names, &a))
		return -EINVAL;
	req->slot = (a & ~Z88_MA_SLT) ?: a;
	return 0;
}

static int timed(struct script *script, unsigned long request, void *arg)
{
	const uint64_t start = now_ns();
	const int error = z88_call(script->z, request, arg);

	script->call_ns += now_ns() - start;
	script->calls++;
	return error;
}

static int call_mal(struct script *script, struct z88_mal *req)
{
	const struct z88_ptr old = req->ptr;
	const int error = z80_clock_mal(script->clock, req, timed(script, Z88_IOC_MAL, req));

	script->failed += error == -ENOSPC;
	if (!error && req->flags & Z88_RESIZE)
		live_remove(script, old, 0);
	if (!error)
		live_add(script, req->handle, req->ptr, req->granted);
	return error;
}

/* For a statement whose arguments are POOL SIZE [FLAGS]. */
int allocate(struct script *script, struct statement *st, struct z88_mal *req,
	     struct result *result)
{
	uint32_t n[2] = {};
	int error = get_numbers(script, st, 0, n, 2);

	*req = (struct z88_mal) { .handle = n[0], .size = n[1] };
	if (!error && st->nr_args > 2)
		error = settle_flags(script, st, req);
	error = error ?: call_mal(script, req);
	if (error == -ERANGE && !learn_policy(script, st, req->handle))
		result->meaning = explain_size(st->policy, req->size);
	return error;
}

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
	const int error = get_numbers(script, st, 0, &req.handle, 1) ?:
			  get_pointer(st, &st->args[1], &req.ptr) ?:
			  get_numbers(script, st, 2, &req.size, 1);

	return add_block(result, error ?: call_mal(script, &req), &req);
}

static int run_memalign(struct script *script, struct statement *st, struct result *result)
{
	uint32_t n[3] = {};
	const int error = get_numbers(script, st, 0, n, 3);
	struct z88_mal req = { n[0], n[2] };

	if (error || !n[1] || !powerof2(n[1]) || n[1] > Z88_MAX_ALIGNMENT)
		return error ?: -ERANGE;
	req.flags = Z88_ALIGN(__builtin_ctz(n[1]));
	return add_block(result, call_mal(script, &req), &req);
}

int release(struct script *script, uint32_t pool, struct z88_ptr ptr, uint32_t size)
{
	struct z88_mfr req = { pool, size, ptr };

	return z80_clock_mfr(script->clock, &req, timed(script, Z88_IOC_MFR, &req));
}

/* How many bytes a successful OS_Mfr of @size freed, or 0 for a whole allocation. */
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

	error = get_numbers(script, st, 0, &pool, 1) ?: get_numbers(script, st, 2, &size, 1) ?:
		get_pointer(st, &st->args[1], &ptr) ?: release(script, pool, ptr, size);
	if (error)
		return error;
	/* Only a part of an allocation makes the policy matter. */
	if (!size || size == live_size(script, ptr))
		live_remove(script, ptr, 0);
	else if (!learn_policy(script, st, pool))
		live_remove(script, ptr, bytes_freed(st->policy, size));
	return 0;
}

static int run_pages(struct script *script, struct statement *st, struct result *result)
{
	const bool take = st->verb->yields;
	uint32_t n[4] = { [3] = 1 };
	int error = get_numbers(script, st, 0, n, 4);
	struct z88_pages req = { n[0], n[1], n[2], n[3] };
	struct z88_pool_info info = { .handle = req.handle };

	error = error ?: z88_call(script->z, take ? Z88_IOC_AXM : Z88_IOC_FXM, &req);
	script->failed += error == -ENOSPC;
	if (z80_clock_pages(script->clock, &req, take, error))
		return error;
	if (take) {
		live_add(script, req.handle, req.ptr, req.count * Z88_PAGE_SIZE);
		add_pointer(result, req.ptr);
		add_number(result, "granted", req.count * Z88_PAGE_SIZE, 0);
	} else if (!z88_call(script->z, Z88_IOC_POOL, &info)) {
		req.ptr.bank = req.bank;
		req.ptr.hl = (info.segment * Z88_BANK_SIZE ?: Z88_BANK_SIZE / 2) +
			     req.page * Z88_PAGE_SIZE;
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
			"unknown flag in '%.60s'; there are CI C1 C2 C3 NOF ANY FIX EVN",
			words[0].text);
}

static int run_fma(struct script *script, struct statement *st, struct result *result)
{
	uint32_t a, n[2] = {};
	int error = parse_flags(script, st->args[0].text, fma_flags, &a) ?
		    get_numbers(script, st, 1, n, 2) : -EINVAL;
	struct z88_fma req = { a & ~Z88_FM_C3, a & Z88_FM_C3, n[0], n[1] };

	error = error ?: z88_call(script->z, Z88_IOC_FMA, &req);
	add_pointer(result, (struct z88_ptr) { .bank = req.bank, .hl = req.offset });
	return error;
}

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

static int run_policy_op(struct script *script, struct statement *st, struct result *result)
{
	const struct z88_op_info *op;
	struct z88_ctl req = {};
	int error;
	size_t i;

	error = get_numbers(script, st, 0, &req.handle, 1) ?: learn_policy(script, st, req.handle);
	if (error)
		return error;
	while (req.op < Z88_MAX_OPS && strcmp(st->policy->ops[req.op].name, st->verb->name) != 0)
		req.op++;
	if (req.op == Z88_MAX_OPS)
		return -EINVAL;

	op = &st->policy->ops[req.op];
	error = get_policy_argument(script, st, op, &req) ?:
		z88_call(script->z, op->results[0][0] ? Z88_IOC_QUERY : Z88_IOC_COMMAND, &req);
	for (i = 0; i < Z88_MAX_RESULTS && op->results[i][0]; i++)
		add_number(result, op->results[i], req.results[i], 0);
	return error;
}

/* Every operation that a policy declares is a statement. */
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
	{ "reserve", "BANK PAGE COUNT", "never hand these pages out", "nnn", run_mark,
	  .traits = SILENT },
	{ "swap", "BANK PAGE COUNT", "keep these pages from FIX pools", "nnn", run_mark,
	  .traits = SILENT },
	{ "mop", "[POLICY] [FLAGS] [C] [P=V]...", "open a pool", NULL, run_mop, VALUE_NUMBER,
	  OPENS_POOL, parse_mop,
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
