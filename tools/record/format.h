/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The format of a recording. It is that of valgrind --trace-malloc=yes, with the extra "==PID=="
 * lines and the one extra call that are defined here.
 */
#ifndef RECORD_FORMAT_H
#define RECORD_FORMAT_H

#define RECORD_HEADER	"z88ctl record, format"
#define RECORD_FORMAT	1

/* A pseudo-call that frees all that a process holds, because it has exited or called exec. */
#define RECORD_END	"z88_end"

/* A recording that has the opening line but not the closing line has been cut short. */
#define RECORD_OPENING	"Recording:"
#define RECORD_CLOSING	"End of the recording"

/* The start of a line that says which allocations the recorder could not see, and why. */
#define RECORD_UNSEEN	"Not recorded:"

#endif
