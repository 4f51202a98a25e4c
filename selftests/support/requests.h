/* SPDX-License-Identifier: GPL-2.0 */
/* A valid instance of every request, for tests that then spoil it. */
#ifndef REQUESTS_H
#define REQUESTS_H

#include "support.h"

#define NR_REQUESTS	(Z88_NR_BANK - Z88_NR_VERSION + 1)

union argument {
	uint8_t bytes[sizeof(struct z88_policy_info) + 8];
	struct z88_machine machine;
	struct z88_mark mark;
	struct z88_mop mop;
	struct z88_mal mal;
	struct z88_mfr mfr;
	struct z88_pages pages;
	struct z88_fma fma;
	struct z88_ctl ctl;
	struct z88_binding binding;
	struct z88_bix bix;
	struct z88_access access;
	struct z88_batch batch;
	uint32_t handle;
};

/* A client in which a request with @arg succeeds. */
struct scene {
	struct z88 *z;
	union argument arg;
	struct z88_op ops[7];
	char data[16];
	struct z88_stats before;
};

extern const unsigned long all_requests[NR_REQUESTS];

void set_scene(struct scene *scene, unsigned long cmd);
bool scene_unchanged(const struct scene *scene);

#endif
