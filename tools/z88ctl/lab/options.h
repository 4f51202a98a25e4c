/* SPDX-License-Identifier: GPL-2.0 */
/* The options of replay and bench. */
#ifndef Z88_LAB_OPTIONS_H
#define Z88_LAB_OPTIONS_H

#include "base/options.h"

struct lab_options {
	struct options common;

	const char *policy;
	const char *report;
	const char *machine;
	uint32_t batch;
	uint32_t heap;
	uint32_t max_size;
	uint32_t pid;
	uint32_t repeat;	/* 0 if not given */
	bool booted;
	bool skip_failed;
	bool strict;
	bool threaded;
	bool verbose;
	bool z88_time;

	/* Only for replay */
	bool check;
	bool smallest;

	/* Only for bench */
	const char *workload;
	const char *sizes;
	uint32_t live;
	uint32_t ops;
	uint32_t seed;
	struct number_list processes;
	struct number_list threads;
};

/* The flags that both commands take. */
extern const struct flag lab_flags[];

#endif
