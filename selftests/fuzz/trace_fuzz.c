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
	if (strstr(program_invocation_short_name, "log"))
		return "malloc(1) = 1\n";
	return strstr(program_invocation_short_name, "rep") ? "0\n0\n0\n0\nf 0\n" :
							      "--1-- free(0x1)\n";
}

static void check_log(const struct op_log *log)
{
	bool *live = xcalloc(log->nr_ids, sizeof(*live));
	uint64_t allocs = 0, ops = 0;
	struct op op;

	for (; ops < log->nr_ops; ops++) {
		bool allocates;

		op_log_read(log, ops, &op, 1);
		allocates = op.size;
		assert(op.id < log->nr_ids && op_bytes(op) <= Z88_ARENA_SIZE + 1);
		assert(live[op.id] == (!allocates || op.size & OP_RESIZE));
		live[op.id] = allocates;
		allocs += allocates;
	}
	assert(allocs == log->allocs - log->skipped + log->failed_and_replayed);
	assert(log->live_bytes <= log->peak_live_bytes && log->peak_op <= ops);
	free(live);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	/* One input in four goes without, to try the guessing and the encodings too. */
	const size_t skip = size % 4 ? strlen(opening()) : 0;
	char *text = memcpy(xcalloc(skip + size, 1), opening(), skip);
	const struct options options = { .max_size = size % 3 * 5000 };
	struct input *input;
	struct trace trace;

	memcpy(text + skip, data, size);
	input = input_from_file(fmemopen(text, skip + size, "r"), "fuzz");
	if (input) {
		if (!trace_read(input, &options, &trace))
			check_log(&trace.log);
		trace_free(&trace);
		input_close(input);
	}
	free(text);
	return 0;
}
