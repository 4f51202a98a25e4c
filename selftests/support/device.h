/* SPDX-License-Identifier: GPL-2.0 */
/* Helpers for tests that need the module. Errors are negative errnos. */
#ifndef DEVICE_H
#define DEVICE_H

#include <linux/genetlink.h>
#include <sys/types.h>

#include "support.h"

/* on_device.c */
_Noreturn void skip(const char *reason);
void need_root(void);
void need_tracefs(void);
void need_spinning_locks(void);
const char *need_module_file(void);
int open_device(void);
int write_file(const char *path, const char *text);
__attribute__((__format__(printf, 1, 2))) const char *read_file(const char *format, ...);
void become_nobody(void);
bool exited_cleanly(pid_t child);
int load_module(const char *params);
int unload_module(void);

/* cgroup.c: the first makes a group, with @setting written to its @file */
void cgroup_create(const char *name, const char *file, const char *setting);
void cgroup_enter(const char *name);
long cgroup_figure(const char *name, const char *file, const char *key);
void cgroup_remove(const char *name);

/* A child in a process group of its own, and in @cgroup if that is not NULL. */
pid_t start_neighbour(void (*run)(void), const char *cgroup);
bool stop_neighbour(pid_t child);

/* genl.c: netlink without a library, so that a test can get it wrong on purpose */
struct genl {
	int fd;
	uint16_t family;
	uint32_t group;
	unsigned int datagrams;
	size_t length, next;
	char buffer[8192] __attribute__((__aligned__(4)));
};

struct message {
	uint8_t cmd;
	const struct nlattr *attrs[Z88_A_MAX + 1];
};

void genl_open(struct genl *genl);
int genl_join(const struct genl *genl);
void genl_send(const struct genl *genl, uint8_t cmd, uint16_t flags, const void *payload,
	       size_t length);
int genl_receive(struct genl *genl, struct message *message);
int genl_ask(struct genl *genl, uint8_t cmd);
uint64_t attr_number(const struct message *message, enum z88_attr attr);
const uint32_t *attr_array(const struct message *message, enum z88_attr attr, size_t count);

#endif
