/* SPDX-License-Identifier: GPL-2.0 */
/* Noticing that a file given to "run" is a trace, which is for "replay". */
#ifndef SCRIPT_TRACE_CHECK_H
#define SCRIPT_TRACE_CHECK_H

#include "base/input.h"

bool is_trace_line(const char *line);
bool has_trace_line_ahead(struct input *input);
int suggest_replay(const struct input *input);

#endif
