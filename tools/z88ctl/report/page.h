/* SPDX-License-Identifier: GPL-2.0 */
/* The HTML report. */
#ifndef Z88_PAGE_H
#define Z88_PAGE_H

#include "results.h"

/* The text of page.html, which is built into z88ctl. */
extern const char report_html[];

/* Write @results to @out as one self-contained page. */
void write_page(const struct results *results, FILE *out);

#endif
