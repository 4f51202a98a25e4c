// SPDX-License-Identifier: GPL-2.0
/*
 * One target for each reader: the program's name chooses a first line that
 * settles the format. What is read must be a log that can be played.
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

static void check_log(const struct op_log *log)
{
	bool *live = xcalloc(log->nr_slots, sizeof(*live));
	uint64_t allocs = 0, ops = 0;
	struct op op;

	assert(!fseek(log->ops, 0, SEEK_SET));
	for (; fread(&op, sizeof(op), 1, log->ops) == 1; ops++) {
		assert(op.slot < log->nr_slots && op.size <= Z88_BANK_SIZE);
		assert(live[op.slot] == !op.size);
		live[op.slot] = op.size;
		allocs += !!op.size;
	}
	assert(ops == log->nr_ops && allocs == log->allocs - log->skipped);
	assert(log->live_bytes <= log->peak_live_bytes && log->peak_op <= ops);
	free(live);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	/* One input in four goes without, to try the guessing and the encodings too. */
	const size_t skip = size % 4 ? strlen(opening()) : 0;
	char *text = memcpy(xcalloc(skip + size, 1), opening(), skip);
	struct input *input;
	struct op_log log;

	memcpy(text + skip, data, size);
	input = input_from_file(fmemopen(text, skip + size, "r"), "fuzz");
	if (input) {
		if (!trace_read(input, &log))
			check_log(&log);
		op_log_free(&log);
		input_close(input);
	}
	free(text);
	return 0;
}
