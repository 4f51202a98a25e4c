// SPDX-License-Identifier: GPL-2.0
/*
 * Laying out a report in 80 columns. A table that is wider than that is printed as several
 * panels, one below the other, each of which repeats the names and the key columns.
 */
#include <math.h>

#include "base/number.h"
#include "report.h"
#include "screen.h"

#define NAME_TITLE	"allocator"
#define MAX_NAME_WIDTH	30
#define MAX_TITLE_WIDTH	24
#define MIN_BAR_WIDTH	12
#define MAX_BAR_WIDTH	36
/* The width of "# live  = overhead  . holes". */
#define BAR_KEY_WIDTH	27
#define GAP		2
#define CALLERS_SHOWN	3

static const struct {
	const char *name, *utf8, *ascii, *style;
} bar_parts[NR_BAR_PARTS] = {
	[BAR_LIVE] = { "live", "█", "#", "34" },
	[BAR_OVERHEAD] = { "overhead", "▒", "=", "35" },
	[BAR_HOLES] = { "holes", "░", ".", "33" },
};

/* The horizontal position of one column of a table, in characters. */
struct placement {
	int start, width;
	int marks_width;	/* the last part of @width, which holds the marks */
	bool starts_panel;
};

/* Where the rows and columns of a grid go on the screen. */
struct layout {
	const struct grid *grid;
	int name_width;
	int keys_end;		/* where the last key column ends, or else the names do */
	struct placement *places;
	int bar_width;		/* 0 if there are no bars */
	double longest_bar;	/* in bytes; this is drawn @bar_width characters wide */
};

/*
 * Return true if column @index and the one before it are under one heading, as the "ns" and "fill"
 * columns of a workload are under its name.
 */
static bool shares_heading(const struct grid *grid, size_t index)
{
	return index && index < grid->nr_columns && *grid->columns[index].heading &&
	       !strcmp(grid->columns[index].heading, grid->columns[index - 1].heading);
}

static struct placement measure_column(const struct layout *layout,
				       const struct grid_column *column)
{
	struct placement place = {};
	size_t i;

	if (column->kind == COLUMN_BARS)
		return (struct placement) { .width = MIN_BAR_WIDTH };
	for (i = 0; i < layout->grid->nr_rows; i++) {
		const struct grid_cell cell = column->cells[i];

		place.width = MAX(place.width, text_width(cell.figure));
		place.marks_width = MAX(place.marks_width, text_width(cell.marks));
	}
	place.width = MAX(place.width + place.marks_width, text_width(column->title));
	place.width = MIN(place.width, MAX_TITLE_WIDTH);
	return place;
}

/*
 * Choose the horizontal position of column @first, and of any following columns that are under the
 * same heading, since those must stay together. If they do not fit on the line, they start a new
 * panel: a continuation of the table, which is printed below it.
 *
 * *@end is where the previous column ends on the line, and is advanced past these. Return the
 * index of the next column to place.
 */
static size_t place_span(struct layout *layout, size_t first, int *end)
{
	const struct grid *grid = layout->grid;
	struct placement *places = layout->places;
	const int heading = MIN(text_width(grid->columns[first].heading), MAX_TITLE_WIDTH);
	size_t next = first, i;
	int width = -1;

	do {
		places[next] = measure_column(layout, &grid->columns[next]);
		width += 1 + places[next].width;
	} while (shares_heading(grid, ++next));
	places[first].width += MAX(heading - width, 0);
	places[first].starts_panel = first > grid->nr_keys &&
				     *end + GAP + MAX(heading, width) > SCREEN_WIDTH;
	if (first == grid->nr_keys)
		layout->keys_end = *end;
	if (places[first].starts_panel)
		*end = layout->keys_end;
	for (i = first; i < next; i++) {
		places[i].start = *end + (i == first ? GAP : 1);
		*end = places[i].start + places[i].width;
	}
	return next;
}

/*
 * Return the index just past the last column of the panel that contains column @index. A panel is
 * as many columns of a wide table as fit on the screen side by side.
 */
static size_t end_of_panel(const struct layout *layout, size_t index)
{
	do
		index++;
	while (index < layout->grid->nr_columns && !layout->places[index].starts_panel);
	return index;
}

/*
 * Widen column @index, which holds the bar chart, to use the space that is left at the right of
 * the screen, up to MAX_BAR_WIDTH. Move the columns on its right along to make room.
 */
static void widen_bars(struct layout *layout, size_t index)
{
	const size_t end = end_of_panel(layout, index);
	struct placement *places = layout->places;
	const int more = MIN(SCREEN_WIDTH - places[end - 1].start - places[end - 1].width,
			     MAX_BAR_WIDTH - MIN_BAR_WIDTH);

	places[index].width += more;
	layout->bar_width = places[index].width;
	while (++index < end)
		places[index].start += more;
}

static struct layout lay_out(const struct grid *grid)
{
	struct layout layout = { grid, .name_width = text_width(NAME_TITLE) };
	size_t i;
	int end;

	layout.places = xcalloc(grid->nr_columns, sizeof(*layout.places));
	for (i = 0; i < grid->nr_rows; i++) {
		const struct grid_row *row = &grid->rows[i];
		const double bar = row->bar[BAR_LIVE] + row->bar[BAR_OVERHEAD] +
				   row->bar[BAR_HOLES];

		layout.name_width = MAX(layout.name_width,
					MIN(text_width(row->name), MAX_NAME_WIDTH));
		layout.longest_bar = MAX(layout.longest_bar, bar);
	}
	for (i = 0, end = layout.name_width; i < grid->nr_columns;)
		i = place_span(&layout, i, &end);
	for (i = 0; i < grid->nr_columns; i++)
		if (grid->columns[i].kind == COLUMN_BARS)
			widen_bars(&layout, i);
	return layout;
}

static void put_bar_part(struct screen *screen, int column, enum bar_part part, long count)
{
	char *text = NULL;

	while (count-- > 0)
		append_text(&text, "%s",
			    screen->utf8 ? bar_parts[part].utf8 : bar_parts[part].ascii);
	screen_put(screen, column, bar_parts[part].style, text ?: "");
	free(text);
}

static void put_bar_key(struct screen *screen, int column)
{
	enum bar_part part;

	for (part = 0; part < NR_BAR_PARTS; part++) {
		put_bar_part(screen, column, part, 1);
		screen_put(screen, screen->column + 1, STYLE_PLAIN, bar_parts[part].name);
		column = screen->column + GAP;
	}
}

static void put_bar(struct screen *screen, const struct layout *layout, int column,
		    const struct grid_row *row)
{
	enum bar_part part;
	double bytes = 0;
	long drawn = 0;

	if (row->remark)
		screen_put(screen, column, STYLE_DIM, row->remark);
	/* Round where each part ends, not its length, so that a longer bar never looks shorter. */
	for (part = 0; !row->remark && layout->longest_bar && part < NR_BAR_PARTS; part++) {
		long end;

		bytes += row->bar[part];
		end = lround(bytes / layout->longest_bar * layout->bar_width);
		put_bar_part(screen, column, part, end - drawn);
		drawn = end;
	}
}

/*
 * Print @text within the column at @place. Align it to the left if @left is set, and otherwise to
 * the right, ending @margin characters before the column does.
 */
static void put_aligned(struct screen *screen, const struct placement *place, bool left,
			int margin, const char *style, const char *text)
{
	const int spare = left ? 0 : MAX(place->width - margin - text_width(text), 0);

	screen_put_tail(screen, place->start + spare, style, text, place->width);
}

/* Return true if column @index is in the panel that starts at @first. Key columns are in all. */
static bool is_in_panel(const struct layout *layout, size_t index, size_t first)
{
	return index >= first || index < layout->grid->nr_keys;
}

/* Print the headings and titles of the panel that has the columns from @first up to @end. */
static void print_titles(struct screen *screen, const struct layout *layout, size_t first,
			 size_t end)
{
	const struct grid_column *columns = layout->grid->columns;
	struct placement span = {};
	size_t i;

	for (i = first; i < end; i++) {
		const struct placement *place = &layout->places[i];

		if (!shares_heading(layout->grid, i))
			span.start = place->start;
		span.width = place->start + place->width - span.start;
		if (!shares_heading(layout->grid, i + 1))
			put_aligned(screen, &span, false, place->marks_width, STYLE_BOLD,
				    columns[i].heading);
	}
	if (screen->column)
		screen_end_line(screen);
	screen_put(screen, 0, STYLE_BOLD, NAME_TITLE);
	for (i = 0; i < end; i++) {
		const struct placement *place = &layout->places[i];

		if (!is_in_panel(layout, i, first))
			continue;
		if (columns[i].kind == COLUMN_BARS && layout->bar_width >= BAR_KEY_WIDTH)
			put_bar_key(screen, place->start);
		put_aligned(screen, place, columns[i].kind != COLUMN_FIGURES, place->marks_width,
			    STYLE_BOLD, columns[i].title);
	}
	screen_end_line(screen);
}

/* Print the sparkline @levels, which has a digit for each step, starting at @column. */
static void put_sparks(struct screen *screen, int column, const char *levels)
{
	static const char *const blocks[SPARK_LEVELS] = {
		"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"
	};
	static const char *const ascii[SPARK_LEVELS] = { "_", ".", ":", "-", "=", "+", "*", "#" };

	for (; *levels; levels++)
		screen_put(screen, column, STYLE_PLAIN,
			   (screen->utf8 ? blocks : ascii)[*levels - '0']);
}

/* Print the row @index of the grid, in the panel that has the columns from @first up to @end. */
static void print_row(struct screen *screen, const struct layout *layout, size_t index,
		      size_t first, size_t end)
{
	const struct grid_row *row = &layout->grid->rows[index];
	size_t i;

	screen_put_tail(screen, 0, row->is_wrong ? STYLE_ERROR : STYLE_PLAIN, row->name,
			layout->name_width);
	for (i = 0; i < end; i++) {
		const struct grid_column *column = &layout->grid->columns[i];
		const struct grid_cell *cell = &column->cells[index];
		const char *style = strchr(cell->marks, '*') ? STYLE_BEST : STYLE_PLAIN;
		const struct placement *place = &layout->places[i];

		if (!is_in_panel(layout, i, first))
			continue;
		if (column->kind == COLUMN_BARS) {
			put_bar(screen, layout, place->start, row);
			/* A remark may run on over the columns to its right. */
			if (row->remark)
				break;
		} else if (column->kind == COLUMN_SPARKS) {
			put_sparks(screen, place->start, cell->figure);
		} else {
			put_aligned(screen, place, column->kind == COLUMN_TEXT, place->marks_width,
				    style, cell->figure);
			screen_put(screen, 0, style, cell->marks);
		}
	}
	screen_end_line(screen);
}

static void print_panel(struct screen *screen, const struct layout *layout, size_t first)
{
	const size_t end = end_of_panel(layout, first);
	const struct grid_row *rows = layout->grid->rows;
	size_t i;

	print_titles(screen, layout, first, end);
	for (i = 0; i < layout->grid->nr_rows; i++) {
		if (!i || rows[i].section != rows[i - 1].section)
			screen_paragraphs(screen, STYLE_DIM, "", rows[i].section);
		print_row(screen, layout, i, first, end);
	}
}

/*
 * Print the legend under a table, which explains symbols such as "*", with as many entries to a
 * line as fit. Start with the key to the bar chart, if the bars were too narrow to have it as
 * their title.
 */
static void print_legend(struct screen *screen, const struct layout *layout)
{
	char *legend = xstrdup(layout->grid->legend ?: ""), *rest = legend;

	if (layout->bar_width && layout->bar_width < BAR_KEY_WIDTH)
		put_bar_key(screen, 0);
	while (rest && *rest) {
		const char *entry = strsep(&rest, "\n");

		if (screen->column + GAP + text_width(entry) > SCREEN_WIDTH)
			screen_end_line(screen);
		screen_put(screen, screen->column ? screen->column + GAP : 0, STYLE_DIM, entry);
	}
	if (screen->column)
		screen_end_line(screen);
	free(legend);
}

static void print_grid(struct screen *screen, const struct grid *grid)
{
	struct layout layout = lay_out(grid);
	size_t i;

	screen_paragraphs(screen, STYLE_PLAIN, "", grid->caption);
	for (i = 0; grid->nr_rows && i < grid->nr_columns; i = end_of_panel(&layout, i)) {
		/*
		 * Put a blank line between panels, and between the heading and replay's table.
		 * bench's table, which has no bars, gets none so that it fits on one screen.
		 */
		if (i || (layout.bar_width && !grid->caption))
			screen_end_line(screen);
		print_panel(screen, &layout, i);
	}
	if (grid->nr_rows)
		print_legend(screen, &layout);
	free(layout.places);
}

/*
 * Print the functions of the traced program that hold the most memory at its peak. @callers has a
 * row for each, largest first, and at most @most are printed.
 */
static void print_callers(struct screen *screen, const struct table *callers, size_t most)
{
	size_t i;

	if (callers->count)
		screen_paragraphs(screen, STYLE_BOLD, "", "Callers that hold the most at the peak");
	for (i = 0; i < MIN(callers->count, most); i++) {
		const struct row *row = &callers->rows[i];
		const uint64_t bytes = (uint64_t)row_number(row, "bytes");
		const uint64_t blocks = (uint64_t)row_number(row, "blocks");
		char *amount = xasprintf("%11s bytes in %-14s ", with_commas(bytes).text,
					 counted(blocks, "block").text);

		screen_put(screen, 0, STYLE_PLAIN, amount);
		screen_put_tail(screen, 0, STYLE_PLAIN, row_string(row, "caller"),
				SCREEN_WIDTH - screen->column);
		screen_end_line(screen);
		free(amount);
	}
}

void print_report(const struct report *report, bool color, bool verbose)
{
	struct screen screen = screen_open(color);
	size_t i;

	screen_paragraphs(&screen, STYLE_PLAIN, "", report->heading);
	for (i = 0; i < report->nr_grids; i++) {
		if (report->grids[i].shown == IF_VERBOSE && !verbose)
			continue;
		if (i)
			screen_end_line(&screen);
		print_grid(&screen, &report->grids[i]);
	}
	print_callers(&screen, &report->callers, verbose ? SIZE_MAX : CALLERS_SHOWN);
	screen_paragraphs(&screen, STYLE_PLAIN, "", report->notes);
	if (verbose && report->details) {
		screen_end_line(&screen);
		screen_paragraphs(&screen, STYLE_PLAIN, "", report->details);
	}

	screen_end_line(&screen);
	screen_paragraphs(&screen, STYLE_ERROR, "ERROR: ", report->errors);
	screen_paragraphs(&screen, STYLE_WARNING, "WARNING: ", report->warnings);
	screen_paragraphs(&screen, STYLE_BOLD, "", report->answer);
}
