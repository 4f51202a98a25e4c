/* SPDX-License-Identifier: GPL-2.0 */
/* The command line, and the commands that act on it. Each returns an exit status. */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "base/util.h"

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

int cmd_bench(const struct options *options);
int cmd_map(const struct options *options);
int cmd_monitor(const struct options *options);
int cmd_policies(const struct options *options);
int cmd_pools(const struct options *options);
int cmd_record(const struct options *options);
int cmd_replay(const struct options *options);
int cmd_run(const struct options *options);
int cmd_shell(const struct options *options);
int cmd_statement(const struct options *options);
int cmd_stats(const struct options *options);
int cmd_top(const struct options *options);

#endif
