/* SPDX-License-Identifier: GPL-2.0 */
/* The policies that are built in. */
#ifndef Z88_TABLE_H
#define Z88_TABLE_H

/* Call this once, before there is any client. */
void z88_install_policies(void);

#endif
