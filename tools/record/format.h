/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The format of a recording. It is that of valgrind --trace-malloc=yes, with the extra "==PID=="
 * lines and the pseudo-calls that are defined here.
 */
#ifndef RECORD_FORMAT_H
#define RECORD_FORMAT_H

#define RECORD_HEADER	"z88ctl record, format"
#define RECORD_FORMAT	2

/* The start of the line that gives the size of the programs' pointers, since format 2. */
#define RECORD_POINTER	"Bytes in a pointer:"

/*
 * Since format 2, a process that forks makes the pseudo-call z88_fork(N), where N is unique. Its
 * child then begins with z88_child(N). A child that exits without a call has the PID 0.
 */
#define RECORD_FORK	"z88_fork"
#define RECORD_CHILD	"z88_child"

/* A pseudo-call that frees all that a process holds, because it has exited or called exec. */
#define RECORD_END	"z88_end"

/* A recording that has the opening line but not the closing line has been cut short. */
#define RECORD_OPENING	"Recording:"
#define RECORD_CLOSING	"End of the recording"

/* The start of a line that says which allocations the recorder could not see, and why. */
#define RECORD_UNSEEN	"Not recorded:"

#endif
