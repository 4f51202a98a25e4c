/* SPDX-License-Identifier: GPL-2.0 */
/* The list of the policies that are built into the driver. */
#ifndef Z88_TABLE_H
#define Z88_TABLE_H

/* Add the built-in policies to the core's registry. Call this once, before there is any client. */
void z88_install_policies(void);

#endif
