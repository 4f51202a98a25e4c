// SPDX-License-Identifier: GPL-2.0
/*
 * One target for each reader: the program's name chooses a first line that
 * settles the format. What is read must be a tape that can be played.
 */
#include <assert.h>

#include "fuzz.h"
#include "trace/reader.h"

static const char *opening(void)
{
	if (strstr(program_invocation_short_name, "mtrace"))
		return "+ 0x1 0x1\n";
	return strstr(program_invocation_short_name, "rep") ? "0\n0\n0\n0\nf 0\n" :
							      "--1-- free(0x1)\n";
}

static void check_tape(const struct tape *tape)
{
	bool *live = xcalloc(tape->nr_slots, sizeof(*live));
	uint64_t allocs = 0, ops = 0;
	struct op op;

	assert(!fseek(tape->ops, 0, SEEK_SET));
	for (; fread(&op, sizeof(op), 1, tape->ops) == 1; ops++) {
		assert(op.slot < tape->nr_slots && op.size <= Z88_BANK_SIZE);
		assert(live[op.slot] == !op.size);
		live[op.slot] = op.size;
		allocs += !!op.size;
	}
	assert(ops == tape->nr_ops && allocs == tape->allocs - tape->skipped);
	assert(tape->live_bytes <= tape->peak_live_bytes && tape->peak_op <= ops);
	free(live);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	/* One input in four goes without, to try the guessing and the encodings too. */
	const size_t skip = size % 4 ? strlen(opening()) : 0;
	char *text = memcpy(xcalloc(skip + size, 1), opening(), skip);
	struct input *input;
	struct tape tape;

	memcpy(text + skip, data, size);
	input = input_from_file(fmemopen(text, skip + size, "r"), "fuzz");
	if (input) {
		if (!trace_read(input, &tape))
			check_tape(&tape);
		tape_free(&tape);
		input_close(input);
	}
	free(text);
	return 0;
}
