// SPDX-License-Identifier: GPL-2.0
/*
 * The input is a series of requests, with the invariants checked after each. A
 * byte chooses the request, and says whether its argument is the next bytes as
 * they come or is steered toward real pools and allocations.
 */
#include "fuzz.h"
#include "invariants.h"
#include "requests.h"

#define POOLS	4
#define BLOCKS	64

static struct {
	const uint8_t *data, *end;
	struct z88 *z;
	uint32_t pools[POOLS];
	struct z88_mal blocks[BLOCKS];
} fuzz;

static uint32_t take(size_t bytes)
{
	uint32_t value = 0;

	while (bytes-- && fuzz.data < fuzz.end)
		value = value << 8 | *fuzz.data++;
	return value;
}

static void take_raw(void *to, size_t size)
{
	size = MIN(size, (size_t)(fuzz.end - fuzz.data));
	memcpy(to, fuzz.data, size);
	fuzz.data += size;
}

static uint32_t take_size(void)
{
	const uint32_t bits = take(2);

	return (bits & 0x3fff) >> (bits >> 14) * 3;
}

static void steered_mop(void)
{
	const uint32_t bits = take(2), which = take(1);
	struct z88_mop req = { .policy = which / POOLS % 8, .segment = bits % 4 };
	size_t i;

	if (req.policy == Z88_POLICY_OZ)
		req.flags = bits >> 2 & (MUL | EXC | FIX | SLT);
	else
		req.flags = bits & 4 ? Z88_FLAT : 0;
	req.given = bits >> 13;
	for (i = 0; req.given >> i; i++)
		req.params[i] = req.given >> i & 1 ? take_size() : 0;
	if (call(fuzz.z, Z88_IOC_MOP, &req))
		return;
	mcl(fuzz.z, (int)fuzz.pools[which % POOLS]);
	fuzz.pools[which % POOLS] = req.handle;
}

static void steered_mal(void)
{
	static const uint32_t flags[] = { 0, Z88_MEMF_REVERSE, Z88_MEMF_VEC, Z88_MEMF_CHIP };
	const uint32_t which = take(1), how = take(1), size = take_size() * (how & 16 ? 3 : 1);
	uint32_t i;

	for (i = 0; i <= how / 4 % 8 * (how / 32); i++) {
		struct z88_mal req = { fuzz.pools[which % POOLS], size, flags[how % 4] };

		if (!z88_call(fuzz.z, Z88_IOC_MAL, &req))
			fuzz.blocks[(which / POOLS + i) % BLOCKS] = req;
	}
	after_call(fuzz.z);
}

static void steered_use(uint32_t choice)
{
	const uint32_t which = take(1);
	const struct z88_mal *block = &fuzz.blocks[which % BLOCKS];
	const int pointer = from_ptr(block->ptr) + (which & 0x40 ? (int)take_size() : 0);
	const uint32_t size = which & 0x80 ? take_size() : 0;
	const int pool = (int)block->handle;

	if (choice < 4)
		mfr(fuzz.z, pool, pointer, size);
	else if (choice == 4)
		command(fuzz.z, pool, size % 2, 0, pointer);
	else if (choice == 5)
		command(fuzz.z, pool, Z88_OSMEM_EXTEND, size, 0);
	else
		(choice == 6 ? axm : fxm)(fuzz.z, pool, pointer >> 16, pointer >> 8 & 63, size);
}

static void raw_request(unsigned long cmd)
{
	static uint8_t buffer[1 << 16];
	static union argument arg;
	uint64_t ops[64] = {};

	memset(&arg, 0, sizeof(arg));
	take_raw(&arg, MIN(_IOC_SIZE(cmd), sizeof(struct z88_mop)));
	if (cmd == Z88_IOC_PEEK || cmd == Z88_IOC_POKE)
		arg.access.buffer = (uintptr_t)buffer;
	if (cmd == Z88_IOC_BATCH) {
		arg.batch.ops = (uintptr_t)ops;
		/* No address space guards the embedded core from a caller's lie. */
		arg.batch.count %= sizeof(ops) / MAX(arg.batch.op_size, 1) + 1;
		take_raw(ops, (size_t)arg.batch.count * arg.batch.op_size);
	}
	call(fuzz.z, cmd, &arg);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	/* Kept open, so that the shared arena is not made anew each time. */
	static struct z88 *keeper;

	keeper = keeper ?: open_shared();
	fuzz = (typeof(fuzz)) { data, data + size, open_machine(32, 32, 0, 16) };
	while (fuzz.data < fuzz.end) {
		const uint32_t choice = take(1);

		if (choice >= 0xf8)
			fail_nth(choice - 0xf7);
		else if (choice >= 0xc0)
			raw_request(all_requests[choice % NR_REQUESTS]);
		else if (choice >= 0x60)
			steered_use(choice % 8);
		else if (choice >= 0x10)
			steered_mal();
		else
			steered_mop();
	}
	stop_failing();
	z88_close(fuzz.z);
	return 0;
}
