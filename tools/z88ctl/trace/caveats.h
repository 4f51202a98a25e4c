/* SPDX-License-Identifier: GPL-2.0 */
/* What a reader must know about a trace before acting on the figures that come from it. */
#ifndef Z88_CAVEATS_H
#define Z88_CAVEATS_H

#include "reader.h"

/*
 * Return the reasons to think that @trace is not all that the program did, one sentence to a
 * line, or NULL if there are none. The caller frees the text.
 */
char *trace_warnings(const struct trace *trace);

/*
 * Return notes on what the options left out of @trace, one sentence to a line, or NULL if there are
 * none. The caller frees the text.
 */
char *trace_notes(const struct trace *trace);

#endif
