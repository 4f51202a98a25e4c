/* SPDX-License-Identifier: GPL-2.0 */
#ifndef OTHER_HEAPS_H
#define OTHER_HEAPS_H

/*
 * Tell z88ctl of any allocator that the program can reach without passing through the recorder's
 * wrappers: a language runtime's heap, or its own malloc() or operator new. To try the last, a
 * child process calls @exit_on_allocation, after which any wrapper must exit with the status 0.
 */
void report_other_heaps(void (*exit_on_allocation)(void));

#endif
