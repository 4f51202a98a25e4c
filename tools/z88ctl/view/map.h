/* SPDX-License-Identifier: GPL-2.0 */
/* The map of who holds each page of an arena: as rows for JSON, as text, and as an SVG picture. */
#ifndef MAP_H
#define MAP_H

#include "base/output.h"
#include "snapshot.h"

/* Return a table with a row for each bank: its number, and each page's symbol and owner. */
struct table map_table(const struct snapshot *snapshot);

/* Print a line for each bank, with a character for each page, and then a legend. */
void print_map(const struct snapshot *snapshot, bool color);

/*
 * Print a line for each card slot, with a character for each bank that shows how full it is. With
 * @color, the character has the colour of the first pool that holds a page in the bank.
 */
void print_overview(const struct snapshot *snapshot, bool color);

extern const struct file_kind svg_file;
void write_svg(const struct snapshot *snapshot, FILE *out);

#endif
