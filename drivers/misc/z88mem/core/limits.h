/* SPDX-License-Identifier: GPL-2.0 */
/* What users may take. An administrator may change these at any time. */
#ifndef Z88_LIMITS_H
#define Z88_LIMITS_H

/**
 * struct z88_limits - the module's max_ parameters
 * @pools: for each client
 * @pages: for each client
 * @metadata: bytes of bookkeeping for each client
 * @private_arenas: in all
 * @private_per_user: private arenas for each user
 * @batch: operations in one batch
 */
struct z88_limits {
	unsigned int pools;
	unsigned int pages;
	unsigned int metadata;
	unsigned int private_arenas;
	unsigned int private_per_user;
	unsigned int batch;
};

extern struct z88_limits z88_limits;

#endif
