// SPDX-License-Identifier: GPL-2.0
#include "support.h"

struct z88 *open_machine(uint32_t slot0, uint32_t slot1, uint32_t slot2, uint32_t slot3)
{
	struct z88_machine machine = { { slot0 << 10, slot1 << 10, slot2 << 10, slot3 << 10 } };
	struct z88 *z = open_client();

	CHECK(!call(z, Z88_IOC_PRIVATE, &machine));
	return z;
}

void close_client(struct z88 **z)
{
	z88_close(*z);
	*z = NULL;
}

static int checked(struct z88 *z, int result)
{
	after_call(z);
	return result;
}

int call(struct z88 *z, unsigned long request, void *arg)
{
	return checked(z, z88_call(z, request, arg));
}

int mark(struct z88 *z, uint32_t kind, uint32_t bank, uint32_t page, uint32_t count)
{
	return call(z, Z88_IOC_MARK, &(struct z88_mark) { kind, bank, page, count });
}

struct z88_ptr to_ptr(int pointer)
{
	return (struct z88_ptr) { .bank = pointer >> 16, .hl = pointer };
}

int from_ptr(struct z88_ptr ptr)
{
	return ptr.bank << 16 | ptr.hl;
}

int offset_of(int pointer)
{
	CHECK(pointer > 0);
	return z88_offset(to_ptr(pointer));
}

/* In segments 1 to 3, and on into later banks. */
int pointer_plus(int pointer, uint32_t bytes)
{
	const int addr = offset_of(pointer) + (int)bytes;

	return addr / Z88_BANK_SIZE << 16 | (pointer & 0xc000) | addr % Z88_BANK_SIZE;
}

int mop(struct z88 *z, uint32_t a, uint32_t c)
{
	return checked(z, z88_mop(z, a, c));
}

int mop_with(struct z88 *z, uint8_t policy, uint32_t flags, uint32_t given, const uint32_t *params)
{
	struct z88_mop req = { .policy = policy, .segment = 1, .flags = flags, .given = given };
	size_t i;

	for (i = 0; given >> i; i++)
		req.params[i] = params[i];
	return call(z, Z88_IOC_MOP, &req) ?: (int)req.handle;
}

static const uint8_t flat_policies[] = { Z88_POLICY_EXEC, Z88_POLICY_PUDDLE, Z88_POLICY_FAST };

static const char *const textbook[] = {
	"first-fit", "next-fit", "best-fit", "worst-fit", "buddy", "tlsf",
};

/* Or -ENOENT. */
int policy_named(const char *name)
{
	DEFINE_CLIENT(z, open_client());
	struct z88_policy_info info = {};
	uint32_t number;

	for (number = 0; info.policy = number, !z88_call(z, Z88_IOC_POLICY, &info); number++)
		if (!strcmp(info.name, name))
			return (int)number;
	return -ENOENT;
}

struct z88_mop opening_of(uint32_t kind)
{
	struct z88_mop req = { .policy = kind, .segment = 1 };

	if (kind == Z88_POLICY_OZ) {
		req.flags = MUL;
	} else if (kind >= FIRST_LOADED_KIND) {
		req.policy = policy_named(textbook[kind - FIRST_LOADED_KIND]);
		req.given = 1U << Z88_LOADED_SIZE;
		req.params[Z88_LOADED_SIZE] = LOADED_SIZE;
	} else if (kind >= FIRST_FLAT_KIND) {
		req.policy = flat_policies[kind - FIRST_FLAT_KIND];
		req.flags = Z88_FLAT;
	}
	return req;
}

int mop_any(struct z88 *z, uint32_t kind)
{
	struct z88_mop req = opening_of(kind);

	return call(z, Z88_IOC_MOP, &req) ?: (int)req.handle;
}

int mal_with(struct z88 *z, int pool, uint32_t size, uint32_t flags, uint32_t *granted)
{
	struct z88_ptr ptr;
	const int result = checked(z, z88_mal(z, pool, size, flags, &ptr));

	if (granted)
		*granted = result;
	return result < 0 ? result : from_ptr(ptr);
}

int mal(struct z88 *z, int pool, uint32_t size)
{
	return mal_with(z, pool, size, 0, NULL);
}

int mal_in_slot(struct z88 *z, int pool, uint32_t size, uint32_t a)
{
	struct z88_ptr ptr;
	const int result = checked(z, z88_mal_slot(z, pool, size, a, &ptr));

	return result < 0 ? result : from_ptr(ptr);
}

int resize_to(struct z88 *z, int pool, int pointer, uint32_t size)
{
	struct z88_ptr ptr = to_ptr(pointer);
	const int granted = z88_mal(z, pool, size, Z88_RESIZE, &ptr);

	after_call(z);
	return granted < 0 ? granted : from_ptr(ptr);
}

int mfr(struct z88 *z, int pool, int pointer, uint32_t size)
{
	return checked(z, z88_mfr(z, pool, to_ptr(pointer), size));
}

int mcl(struct z88 *z, int pool)
{
	return checked(z, z88_mcl(z, pool));
}

int axm(struct z88 *z, int pool, uint32_t bank, uint32_t page, uint32_t count)
{
	struct z88_pages req = { pool, bank, page, count };

	return call(z, Z88_IOC_AXM, &req) ?: from_ptr(req.ptr);
}

int fxm(struct z88 *z, int pool, uint32_t bank, uint32_t page, uint32_t count)
{
	return call(z, Z88_IOC_FXM, &(struct z88_pages) { pool, bank, page, count });
}

int fma_at(struct z88 *z, uint32_t a, uint32_t page, uint32_t count)
{
	struct z88_fma req = { a & ~Z88_FM_C3, a & Z88_FM_C3, page, count };

	return call(z, Z88_IOC_FMA, &req) ?: (int)(req.bank << 16 | req.offset);
}

int command(struct z88 *z, int pool, uint32_t op, uint32_t value, int pointer)
{
	return call(z, Z88_IOC_COMMAND, &(struct z88_ctl) { pool, op, value, to_ptr(pointer) });
}

/* Returns how many ran. */
int batch(struct z88 *z, struct z88_op *ops, uint32_t count, uint32_t flags)
{
	struct z88_batch req = { (uintptr_t)ops, sizeof(*ops), count, flags };

	return call(z, Z88_IOC_BATCH, &req) ?: (int)req.done;
}

int fill(struct z88 *z, int pool, uint32_t size, int *pointers)
{
	int count, pointer;

	for (count = 0; (pointer = mal(z, pool, size)) > 0; count++)
		if (pointers)
			pointers[count] = pointer;
	CHECK(pointer == -ENOSPC);
	return count;
}

struct z88_stats stats_of(struct z88 *z)
{
	struct z88_stats stats;

	CHECK(!z88_call(z, Z88_IOC_STATS, &stats));
	return stats;
}

struct z88_pool_info pool_info(struct z88 *z, int pool)
{
	struct z88_pool_info info = { .handle = pool };

	CHECK(!z88_call(z, Z88_IOC_POOL, &info));
	return info;
}

uint32_t nr_kinds(struct z88 *z)
{
	static uint32_t count;

	if (!count)
		count = FIRST_LOADED_KIND + (policy_named("tlsf") > 0 ? ARRAY_SIZE(textbook) : 0);
	return count;
}

/* Whether such a pool takes its pages at opening, and keeps them. */
bool holds_fixed_size(uint32_t kind)
{
	return kind == Z88_POLICY_OSMEM || kind >= FIRST_LOADED_KIND;
}

/* Of a pool from mop_any(), up to LONGEST_TESTED. A loaded one has room for a few. */
uint32_t largest_size(uint32_t kind)
{
	DEFINE_CLIENT(z, open_machine(0, 512, 0, 0));
	uint32_t served = 1, refused = LONGEST_TESTED + 1;
	const int pool = mop_any(z, kind);

	if (kind >= FIRST_LOADED_KIND)
		return LOADED_SIZE / 8;
	while (refused - served > 1) {
		const uint32_t size = (served + refused) / 2;

		*(mal(z, pool, size) == -ERANGE ? &refused : &served) = size;
	}
	return served;
}

uint32_t pick(uint64_t *seed, uint32_t limit)
{
	*seed = *seed * 0x2545f4914f6cdd1dULL + 0x9e3779b97f4a7c15ULL;
	return (*seed >> 32) * limit >> 32;
}

/* Mostly small, with the sizes around OZ's boundaries well represented. */
uint32_t pick_size(uint64_t *seed, uint32_t largest)
{
	const uint32_t doublings = largest > Z88_BANK_SIZE ? 15 : 13;
	const uint32_t size = pick(seed, 8) ? 1 + pick(seed, 4U << pick(seed, doublings)) :
					      250 + pick(seed, 10);

	return 1 + (size - 1) % largest;
}

bool all_bytes_are(const void *bytes, int value, size_t length)
{
	const uint8_t *at = bytes;

	return !length || (*at == (uint8_t)value && !memcmp(at, at + 1, length - 1));
}

unsigned long setting(const char *name, unsigned long otherwise)
{
	const char *value = getenv(name);

	return value ? strtoul(value, NULL, 0) : otherwise;
}
