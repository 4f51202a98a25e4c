// SPDX-License-Identifier: GPL-2.0
/* Placing, colouring and wrapping text. */
#include <langinfo.h>
#include <locale.h>

#include "screen.h"

#define HANGING_INDENT	2

struct screen screen_open(bool color)
{
	/* Avoid setlocale(), which would also change how traces and options are parsed. */
	const locale_t locale = newlocale(LC_CTYPE_MASK, "", NULL);
	const bool utf8 = locale && !strcmp(nl_langinfo_l(CODESET, locale), "UTF-8");

	if (locale)
		freelocale(locale);
	return (struct screen) { color, utf8 };
}

static bool continues_character(char byte)
{
	return (byte & 0xc0) == 0x80;
}

int text_width(const char *text)
{
	int width = 0;

	for (; *text; text++)
		if (!continues_character(*text))
			width++;
	return width;
}

void screen_put(struct screen *screen, int column, const char *style, const char *text)
{
	const bool styled = screen->color && *style;
	char *printable;

	if (!*text)
		return;
	/* Names come from files and traces, which must not be able to control the terminal. */
	printable = xstrdup(text);
	make_printable(printable);
	for (; screen->column < column; screen->column++)
		putchar(' ');
	screen->column += text_width(printable);
	if (styled)
		printf("\033[%sm", style);
	fputs(printable, stdout);
	free(printable);
	if (styled)
		fputs("\033[m", stdout);
}

void screen_put_tail(struct screen *screen, int column, const char *style, const char *text,
		     int width)
{
	int excess = text_width(text) - width;

	if (excess > 0) {
		screen_put(screen, column, style, "...");
		for (excess += 3; excess || continues_character(*text); text++)
			if (!continues_character(*text))
				excess--;
	}
	screen_put(screen, column, style, text);
}

void screen_end_line(struct screen *screen)
{
	putchar('\n');
	screen->column = 0;
}

/*
 * Print @paragraph, wrapped at spaces to the screen's width, and indent all lines but the first.
 * This modifies @paragraph, by writing a NUL at each line break.
 */
static void put_wrapped(struct screen *screen, const char *style, char *paragraph)
{
	int indent = 0;

	while (paragraph) {
		const size_t room = SCREEN_WIDTH - indent;
		char *space = NULL;

		/* A word that is longer than a line is left whole. */
		if (strlen(paragraph) > room)
			space = memrchr(paragraph, ' ', room + 1) ?: strchr(paragraph, ' ');
		if (space)
			*space = 0;
		screen_put(screen, indent, style, paragraph);
		screen_end_line(screen);
		paragraph = space ? space + 1 : NULL;
		indent = HANGING_INDENT;
	}
}

void screen_paragraphs(struct screen *screen, const char *style, const char *prefix,
		       const char *text)
{
	while (text && *text) {
		const size_t length = strcspn(text, "\n");
		char *paragraph = xasprintf("%s%.*s", prefix, (int)length, text);

		put_wrapped(screen, style, paragraph);
		free(paragraph);
		text += length;
		if (*text == '\n')
			text++;
	}
}
