/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Limits on the resources that users may take. They are module parameters, which an
 * administrator may change at any time, so read them with READ_ONCE().
 */
#ifndef Z88_LIMITS_H
#define Z88_LIMITS_H

/**
 * struct z88_limits - the values of the module parameters whose names start with max_
 * @pools: the most pools that one client may have open
 * @pages: the most pages that one client's pools may hold
 * @metadata: the most bytes of bookkeeping that one client may have
 * @private_arenas: the most private arenas that may exist at once
 * @private_per_user: the most private arenas that one user may have
 * @batch: the most operations in one batch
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
