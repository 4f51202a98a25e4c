/* SPDX-License-Identifier: GPL-2.0 */
/* The core in-process: what the module's main.c and file.c are to the device. */
#ifndef Z88_EMBEDDED_H
#define Z88_EMBEDDED_H

#include "core/client.h"

struct z88_client *z88_embedded_open(void);
void z88_embedded_close(struct z88_client *client);

#endif
