/* SPDX-License-Identifier: GPL-2.0 */
/* A recording is valgrind's --trace-malloc format, with a header and one more call. */
#ifndef RECORD_FORMAT_H
#define RECORD_FORMAT_H

#define RECORD_HEADER	"z88ctl record, format"
#define RECORD_FORMAT	1

/* All that the process holds is gone: it has exited, or become another program. */
#define RECORD_END	"z88_end"

/* Where the recorder finds the trace's path. */
#define RECORD_VARIABLE	"Z88_RECORD_FILE"

#endif
