/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a trace of any format. */
#ifndef READER_H
#define READER_H

#include "base/input.h"
#include "base/options.h"
#include "op_log.h"

struct trace {
	const char *format;
	struct op_log log;
	uint64_t passed_over;	/* lines and calls that could not be understood */
	bool cut_short;
	char **unseen;		/* what the recorder said that it could not see */
	size_t nr_unseen;
};

/* Returns -1 after a message. Call trace_free() either way. */
int trace_read(struct input *input, const struct options *options, struct trace *trace);
void trace_free(struct trace *trace);

#endif
