// SPDX-License-Identifier: GPL-2.0
/* The statements that bind banks, read and write. */
#include "script/language/operand.h"
#include "verbs.h"

/*
 * Copy @length bytes from @buffer into the arena if @write, or else the other way. The first
 * argument of @st says where: it is a pointer, or a number, which is a 16-bit address in the
 * banks that are currently bound. Return 0, a negative errno or ERROR_PRINTED.
 */
static int transfer(struct script *script, const struct statement *st, void *buffer,
		    uint32_t length, bool write)
{
	struct z88_access req = { .buffer = (uintptr_t)buffer, .length = length };
	struct z88_ptr ptr;
	int error;

	if (!is_pointer(&st->args[0])) {
		error = get_numbers(script, st, 0, &req.address, 1);
		if (error)
			return error;
		return z88_call(script->z, write ? Z88_IOC_POKE : Z88_IOC_PEEK, &req);
	}
	error = get_pointer(st, &st->args[0], &ptr);
	if (error)
		return error;
	return write ? z88_write(script->z, ptr, buffer, length) :
		       z88_read(script->z, ptr, buffer, length);
}

static int run_write(struct script *script, struct statement *st, struct result *result)
{
	return transfer(script, st, st->args[1].text, st->args[1].length, true);
}

static int parse_read(struct script *script, struct statement *st, const struct word *words,
		      size_t count)
{
	if (count == 2 || (is_pointer(&st->args[0]) && st->args[0].variable))
		return 0;
	return complain(&st->place, "only a name remembers its size; give a length");
}

static int run_read(struct script *script, struct statement *st, struct result *result)
{
	uint32_t length = remembered_size(&st->args[0]);
	const int error = get_numbers(script, st, 1, &length, 1);

	if (error)
		return error;
	if (length > Z88_ARENA_SIZE)
		return -EACCES;
	result->bytes = xcalloc(length, 1);
	result->nr_bytes = length;
	return transfer(script, st, result->bytes, length, false);
}

/*
 * Run "mpb SEGMENT BANK", which binds a bank to a segment, or "mgb SEGMENT", which changes
 * nothing. The result of both is the bank that was bound there before.
 */
static int run_mpb(struct script *script, struct statement *st, struct result *result)
{
	uint32_t n[2] = {};
	int error = get_numbers(script, st, 0, n, 2);
	struct z88_binding req = { n[0], n[1] };

	if (error)
		return error;
	error = z88_call(script->z, st->nr_args == 2 ? Z88_IOC_MPB : Z88_IOC_MGB, &req);
	add_number(result, "bank", req.old_bank, 2);
	return error;
}

/*
 * Run "bix POINTER", which binds the pointer's bank to a segment. Its result is the 16-bit address
 * that now reaches the pointer, the segment, and the bank that was bound there before.
 */
static int run_bix(struct script *script, struct statement *st, struct result *result)
{
	struct z88_bix req = {};
	int error = get_pointer(st, &st->args[0], &req.ptr);

	if (error)
		return error;
	error = z88_call(script->z, Z88_IOC_BIX, &req);
	add_number(result, "address", req.address, 4);
	add_number(result, "segment", req.segment, 0);
	add_number(result, "old_bank", req.old_bank, 2);
	return error;
}

/*
 * Run "box", which undoes a "bix". That statement binds a pointer's bank to a segment, and returns
 * three values: an address, the segment, and the bank that was bound before. "box" binds that bank
 * again. It takes a variable that holds the three values, or [ADDRESS] SEGMENT BANK.
 */
static int run_box(struct script *script, struct statement *st, struct result *result)
{
	const struct variable *named = st->args[0].variable;
	uint32_t n[2] = {};
	int error = 0;

	if (st->nr_args > 1) {
		error = get_numbers(script, st, st->nr_args - 2, n, 2);
	} else if (named && named->values.count == 3) {
		n[0] = (uint32_t)named->values.at[1].number;
		n[1] = (uint32_t)named->values.at[2].number;
	} else {
		complain(&st->place, "'%.40s' is not a result of 'bix'", st->args[0].text);
		error = ERROR_PRINTED;
	}
	if (error)
		return error;
	return z88_call(script->z, Z88_IOC_MPB, &(struct z88_binding) { n[0], n[1] });
}

const struct verb data_verbs[] = {
	{ "write", "WHERE TEXT", "write at a pointer or a logical address", "at", run_write },
	{ "read", "WHERE [LENGTH]", "read likewise, as hex and text", "a|n", run_read,
	  .parse = parse_read },
	{ "mpb", "SEGMENT BANK", "bind a bank; gives the old one", "nn", run_mpb, VALUE_NUMBER,
	  NO_CYCLE_COST },
	{ "mgb", "SEGMENT", "the bank that is bound", "n", run_mpb, VALUE_NUMBER, NO_CYCLE_COST },
	{ "bix", "POINTER", "bind its bank; gives address, segment, old bank", "p", run_bix,
	  VALUE_NUMBER, NO_CYCLE_COST },
	{ "box", "NAME or SEGMENT BANK", "undo a bix", "n|nn", run_box, .traits = NO_CYCLE_COST },
	{}
};
