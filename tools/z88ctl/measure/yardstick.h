/* SPDX-License-Identifier: GPL-2.0 */
/* Measuring how fast the machine itself is running at the moment. */
#ifndef Z88_YARDSTICK_H
#define Z88_YARDSTICK_H

/* How the yardstick runs, so that it meets what the allocator does. */
enum yardstick_kind {
	ONE_THREAD,
	TWO_THREADS,
	TWO_CONTENDING,		/* they often write to one word, as pools do to their arena */
};

/* Time a fixed loop for about a millisecond, and return its ns a step. */
double time_yardstick(enum yardstick_kind kind);

#endif
