/* SPDX-License-Identifier: GPL-2.0 */
/* What the command line asked for. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include "util.h"

struct options {
	char **args;
	size_t nr_args;

	enum z88_backend backend;
	int fd;			/* negative if none */
	bool json;
	bool csv;
	bool color;

	bool echo;
	bool summary;
	bool smallest;
	const char *output;
	const char *report;
	const char *svg;
	const char *policy;
	const char *workload;
	const char *machine;
	uint32_t batch;
	uint32_t count;
	uint32_t interval;
	uint32_t live;
	uint32_t ops;
	uint32_t processes;
	uint32_t repeat;
	uint32_t seed;
	uint32_t threads;
};

#endif
