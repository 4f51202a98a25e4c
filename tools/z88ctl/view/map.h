/* SPDX-License-Identifier: GPL-2.0 */
/* The bank map, as rows, as text and as a picture. */
#ifndef MAP_H
#define MAP_H

#include "snapshot.h"

struct table map_table(const struct snapshot *snapshot);
void print_map(const struct snapshot *snapshot, bool color);
void print_overview(const struct snapshot *snapshot, bool color);
void write_svg(const struct snapshot *snapshot, const char *path);

#endif
