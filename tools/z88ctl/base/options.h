/* SPDX-License-Identifier: GPL-2.0 */
/* What the command line asked for. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include "number.h"

#define MAX_LISTED	16

/* The value of an option that takes several numbers, as in --threads 1,4,16. */
struct number_list {
	uint32_t at[MAX_LISTED];
	size_t count;
};

/* The parsed command line. Most members are named after an option; flags[] in main.c has them. */
struct options {
	char **args;	/* the arguments that are not options */
	size_t nr_args;

	enum z88_backend backend;
	int fd;		/* from --fd or Z88_FD; negative if neither is given */
	bool loads;	/* --load was given at least once */
	bool json;
	bool csv;
	bool color;

	bool echo;
	bool summary;
	bool smallest;
	bool strict;
	bool verbose;
	bool booted;
	bool check;
	bool skip_failed;
	bool threaded;
	bool all;
	bool z88_time;
	const char *output;
	const char *report;
	const char *svg;
	const char *policy;
	const char *workload;
	const char *machine;
	const char *sizes;
	uint32_t batch;
	uint32_t count;
	uint32_t heap;
	uint32_t interval;
	uint32_t live;
	uint32_t max_size;
	uint32_t ops;
	uint32_t pid;
	uint32_t repeat;	/* 0 if not given */
	uint32_t seed;
	struct number_list processes;
	struct number_list threads;
	const char **settings;	/* the NAME=VALUE of each --set */
	size_t nr_settings;
};

/* Return true if the output is for a program to read, not for a person. */
static inline bool prints_data(const struct options *options)
{
	return options->json || options->csv;
}

#endif
