// SPDX-License-Identifier: GPL-2.0
/* The flags that replay and bench share. */
#include "options.h"

const struct flag lab_flags[] = {
	{ "policy", "NAMES", "as in fast,puddle:puddle=8K,./mine.so, or all\n"
	  "(a table leaves out next-fit and worst-fit)", TEXT(lab_options, policy) },
	{ "verbose", NULL, "add the details behind the table", SWITCH(lab_options, verbose) },
	{ "batch", "N", "N calls to a system call", NUMBER(lab_options, batch, 1, 65536) },
	CSV_FLAG,
	{ "z88-time", NULL, "compare OZ's policies by their time on a Z88",
	  SWITCH(lab_options, z88_time) },
	{ "report", "FILE", "also write a page of HTML", TEXT(lab_options, report) },
	{ "repeat", "N", "timings of each (5, or half a second's worth)",
	  NUMBER(lab_options, repeat, 1, 1000) },
	{ "threaded", NULL, "add an idle thread, so that glibc takes its locks",
	  SWITCH(lab_options, threaded) },
	{ "pid", "N", "only this process of the trace", NUMBER(lab_options, pid, 1, UINT32_MAX) },
	{ "max-size", "N", "leave out the trace's larger requests",
	  NUMBER(lab_options, max_size, 1, UINT32_MAX) },
	{ "skip-failed", NULL, "leave out the requests that failed in the program",
	  SWITCH(lab_options, skip_failed) },
	{ "strict", NULL, "refuse a damaged trace", SWITCH(lab_options, strict) },
	{ "machine", "SIZES", "RAM in slots 0-3 (1M,1M,1M,1M)", TEXT(lab_options, machine) },
	{ "booted", NULL, "leave out the pages that OZ holds (512K,1M,1M,1M)",
	  SWITCH(lab_options, booted) },
	{ "heap", "N", "not a machine, but a heap of N bytes, as in 40K",
	  NUMBER(lab_options, heap, Z88_PAGE_SIZE, Z88_ARENA_SIZE) },
	{}
};
