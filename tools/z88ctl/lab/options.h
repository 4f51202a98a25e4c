/* SPDX-License-Identifier: GPL-2.0 */
/* The options of replay and bench. Only command.c sees them all; it passes on the parts. */
#ifndef Z88_LAB_OPTIONS_H
#define Z88_LAB_OPTIONS_H

#include "base/options.h"
#include "measure/run.h"

/* A number of bytes, or a share of the RAM. Both are 0 if neither was given. */
struct amount {
	uint32_t bytes;
	double share;
};

/* The options that replay and bench share. */
struct lab_options {
	struct options common;
	struct memory_options memory;
	struct trace_options trace;
	const char *policy;
	const char *report;
	uint32_t batch;
	uint32_t repeat;	/* 0 if not given */
	bool threaded;
	bool verbose;
	bool z88_time;
};

struct replay_options {
	struct lab_options lab;
	bool check;
	bool smallest;
};

struct bench_options {
	struct lab_options lab;
	const char *workload;
	const char *sizes;
	struct amount live;
	uint32_t ops;
	uint32_t seed;
	struct number_list processes;
	struct number_list threads;
	struct text_list neighbours;
	uint64_t duration_ns;
	bool lockstep;
};

extern const struct flag lab_flags[], replay_flags[], bench_flags[];

/* Return @amount in bytes, in a memory of @ram bytes, or @by_default if it was not given. */
uint32_t bytes_of(struct amount amount, uint32_t ram, uint32_t by_default);

/* What one --neighbour asks for. The strings point into @text, which the caller frees. */
struct neighbour_options {
	char *text;
	const char *policy, *workload, *sizes;
	uint32_t clients;
	struct amount live;
};

/* Parse @text, as in "exec,clients=2,live=1M". Exit if it is not valid. */
struct neighbour_options parse_neighbour(const char *text);

#endif
