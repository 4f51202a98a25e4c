/* SPDX-License-Identifier: GPL-2.0 */
/* Running one operation whose argument is in kernel memory. */
#ifndef Z88_OPS_H
#define Z88_OPS_H

#include "client.h"

/* These take z88_client.lock. */
int z88_client_mal(struct z88_client *client, struct z88_mal *req);
int z88_client_mfr(struct z88_client *client, const struct z88_mfr *req);

/* These need it. @arg is the struct of call @nr. */
int z88_op_run(struct z88_client *client, enum z88_nr nr, void *arg);
void z88_op_undo(struct z88_client *client, enum z88_nr nr, const void *arg);

#endif
