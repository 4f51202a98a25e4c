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

static void check_ops(const struct op_log *log, const struct process *process)
{
	bool *live = xcalloc(process->nr_ids, sizeof(*live));
	uint64_t number;
	struct op op;

	for (number = 0; number < process->nr_ops; number++) {
		op_log_read(log, process, number, &op, 1);
		assert(op.id < process->nr_ids && op_bytes(op) <= process->max_size);
		assert(live[op.id] == (!op.size || op.size & OP_RESIZE));
		live[op.id] = op.size;
	}
	assert(process->live_bytes <= process->peak_live_bytes && process->peak_op <= number);
	free(live);
}

static void check_trace(const struct trace *trace)
{
	uint64_t allocs = 0;
	size_t i;

	for (i = 0; i < trace->nr_processes; i++) {
		check_ops(&trace->log, &trace->processes[i]);
		allocs += trace->processes[i].allocs;
	}
	assert(allocs == trace->log.allocs && !trace->log.processes.nr_live_blocks);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	/* One input in four goes without, to try the guessing and the encodings too. */
	const size_t skip = size % 4 ? strlen(opening()) : 0;
	char *text = memcpy(xcalloc(skip + size, 1), opening(), skip);
	const struct trace_options options = { .max_size = size % 3 * 5000 };
	struct input *input;
	struct trace trace;

	memcpy(text + skip, data, size);
	input = input_from_file(fmemopen(text, skip + size, "r"), "fuzz");
	if (input) {
		if (!trace_read(input, &options, &trace))
			check_trace(&trace);
		trace_free(&trace);
		input_close(input);
	}
	free(text);
	return 0;
}
