/* SPDX-License-Identifier: GPL-2.0 */
/* Writing text to a terminal of 80 columns, with or without colour and UTF-8. */
#ifndef Z88_SCREEN_H
#define Z88_SCREEN_H

#include "base/row.h"

/* Text styles, each written as the parameters of the ANSI escape sequence ESC [ ... m. */
#define STYLE_PLAIN	""
#define STYLE_BOLD	"1"
#define STYLE_DIM	"2"
#define STYLE_BEST	"1;32"
#define STYLE_WARNING	"1;33"
#define STYLE_ERROR	"1;31"

struct screen {
	bool color, utf8;
	int column;	/* where the last text on this line ended */
};

struct screen screen_open(bool color);

/* Return the width of the UTF-8 @text on a terminal, counting one column for each character. */
int text_width(const char *text);

/* Print @text in @style. Pad with spaces up to @column first, unless the line is already longer. */
void screen_put(struct screen *screen, int column, const char *style, const char *text);

/* Do as screen_put(), but replace the start of @text by "..." if it is wider than @width. */
void screen_put_tail(struct screen *screen, int column, const char *style, const char *text,
		     int width);
void screen_end_line(struct screen *screen);

/* Print each line of @text, which may be NULL, after @prefix, and wrap it at spaces. */
void screen_paragraphs(struct screen *screen, const char *style, const char *prefix,
		       const char *text);

#endif
