/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot of the arena that the command line means. */
#ifndef FETCH_H
#define FETCH_H

#include "view.h"

int view_fetch(struct view *view, const struct options *options, unsigned int parts);

#endif
