/* SPDX-License-Identifier: GPL-2.0 */
/* A recording is valgrind's --trace-malloc format, with remarks of its own and one more call. */
#ifndef RECORD_FORMAT_H
#define RECORD_FORMAT_H

#define RECORD_HEADER	"z88ctl record, format"
#define RECORD_FORMAT	1

/* All that the process holds is gone: it has exited, or become another program. */
#define RECORD_END	"z88_end"

/* A recording that has the first of these two is cut short unless it has the second. */
#define RECORD_OPENING	"Recording:"
#define RECORD_CLOSING	"End of the recording"

/* What follows this could not be seen. */
#define RECORD_UNSEEN	"Not recorded:"

#endif
