// SPDX-License-Identifier: GPL-2.0
/*
 * The map of who holds each page. A page is shown as a letter that stands for its pool. Colour
 * only repeats what the letters say, so the map can be read without it.
 */
#include "map.h"
#include "stats.h"

#define FREE		'.'
#define SWAP		':'
#define RESERVED	'#'
#define UNKNOWN		'?'
#define OVERFLOW	'*'

static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/*
 * The pools' colours: Okabe and Ito's palette, which colour-blind readers can tell apart. Each
 * is given in RGB for SVG, and as the nearest of xterm's 256 colours for a terminal.
 */
static const struct {
	const char *rgb;
	int xterm;
} palette[] = {
	{ "#0072b2", 32 }, { "#e69f00", 214 }, { "#009e73", 36 }, { "#cc79a7", 175 },
	{ "#56b4e9", 117 }, { "#d55e00", 166 }, { "#f0e442", 227 },
};

/* The map's symbols other than pools' letters, each with its legend and its colour in SVG. */
static const struct {
	char symbol;
	const char *meaning;
	const char *rgb;
} others[] = {
	{ FREE, "free", "#eeeeee" },
	{ SWAP, "free swap", "#d9e2d0" },
	{ RESERVED, "reserved", "#444444" },
	{ UNKNOWN, "another file's", "#999999" },
	{ OVERFLOW, "further pools", "#8c6d46" },
};

/*
 * A map of an arena, with one character for each page. Each pool that holds pages is given a
 * letter, until the letters run out: the pool @lettered[i] has letters[i].
 */
struct map {
	const struct snapshot *snapshot;
	const struct snapshot_pool *lettered[sizeof(letters) - 1];
	size_t nr_lettered;
	char rows[Z88_BANKS][Z88_BANK_PAGES + 1];	/* a string for each of snapshot->banks */
	/* Likewise, how full each page is; empty if that is not known, or if all are full. */
	char fullness[Z88_BANKS][Z88_BANK_PAGES + 1];
};

static char page_symbol(const struct map *map, const struct z88_bank_info *bank, size_t page)
{
	size_t i;

	if (bank->reserved >> page & 1)
		return RESERVED;
	if (bank->free >> page & 1)
		return bank->swap >> page & 1 ? SWAP : FREE;
	for (i = 0; i < map->nr_lettered; i++)
		if (map->lettered[i]->info.handle == bank->owners[page])
			return letters[i];
	return bank->owners[page] ? OVERFLOW : UNKNOWN;
}

/* Return the character for @used of @size: '0' if none, 'F' if all, and otherwise '1' to '9'. */
static char fullness_glyph(uint32_t used, uint32_t size)
{
	return "0123456789F"[used == size ? 10 : howmany(used * 9, size - 1)];
}

/* Return the live bytes in @page of the bank at @index, or -1 if they are not known. */
static int live_in_page(const struct snapshot *snapshot, size_t index, size_t page)
{
	const struct z88_bank_info *bank = &snapshot->banks[index];

	if (!snapshot->live_bytes || !bank->owners[page])
		return -1;
	return (int)snapshot->live_bytes[bank->bank][page];
}

/* Write how full each page of the bank at @index is to the zeroed @line, unless all are full. */
static void draw_fullness(char *line, const struct snapshot *snapshot, size_t index)
{
	size_t page, length = 0;

	for (page = 0; page < Z88_BANK_PAGES; page++) {
		const int live = live_in_page(snapshot, index, page);

		line[page] = (char)(live < 0 ? ' ' : fullness_glyph(live, Z88_PAGE_SIZE));
		if (live >= 0)
			length = page + 1;
	}
	line[line[strspn(line, "F ")] ? length : 0] = 0;
}

/* Fill in @map: give a letter to each pool that holds pages, and a symbol to every page. */
static void draw(struct map *map, const struct snapshot *snapshot)
{
	size_t i, page;

	*map = (struct map) { .snapshot = snapshot };
	for (i = 0; i < snapshot->nr_pools && map->nr_lettered < ARRAY_SIZE(map->lettered); i++)
		if (snapshot->pools[i].info.held)
			map->lettered[map->nr_lettered++] = &snapshot->pools[i];
	for (i = 0; i < snapshot->nr_banks; i++) {
		for (page = 0; page < Z88_BANK_PAGES; page++)
			map->rows[i][page] = page_symbol(map, &snapshot->banks[i], page);
		draw_fullness(map->fullness[i], snapshot, i);
	}
}

static bool shows(const struct map *map, char symbol)
{
	return memchr(map->rows, symbol, sizeof(map->rows));
}

/*
 * Return the line of the map's legend that describes the pool @map->lettered[@letter]: its name,
 * policy and flags, and the pages that it holds. The caller frees it.
 */
static char *pool_label(const struct map *map, size_t letter)
{
	const struct snapshot_pool *pool = map->lettered[letter];
	struct row row = {};
	char *label;

	pool_cells(&row, map->snapshot->catalog, pool);
	label = xasprintf("%s%spool %u, %s %s: pages %u, runs %u, banks %u", pool->name ?: "",
			  pool->name ? " = " : "", pool->info.handle,
			  row_find(&row, "policy")->text,
			  row_find(&row, "flags")->text, pool->info.held / Z88_PAGE_SIZE,
			  pool->info.runs, pool->info.banks);
	row_free(&row);
	return label;
}

/*
 * Print the character @glyph @count times. Each pool has a letter on the map. If @color is set and
 * @symbol is such a letter, use that pool's colour as the background.
 */
static void print_run(char symbol, char glyph, size_t count, bool color)
{
	const char *letter = strchr(letters, symbol);

	if (color && letter)
		printf("\033[30;48;5;%dm", palette[(letter - letters) % ARRAY_SIZE(palette)].xterm);
	while (count--)
		putchar(glyph);
	if (color && letter)
		fputs("\033[m", stdout);
}

/* Return how many times the first character of @symbols is repeated at its start. */
static size_t run_length(const char *symbols)
{
	return strspn(symbols, (char[]) { *symbols, 0 });
}

void print_map(const struct snapshot *snapshot, bool color)
{
	size_t first, last, page, i;
	bool shows_fullness = false;
	struct map map;

	draw(&map, snapshot);
	printf("bank   %-16s%-16s%-16s%s\n", "page 0", "16", "32", "48");
	for (first = 0; first < snapshot->nr_banks; first = last + 1) {
		const char *row = map.rows[first];

		/* Consecutive banks of one slot that look the same are printed as one line. */
		for (last = first; last + 1 < snapshot->nr_banks; last++)
			if (snapshot->banks[last + 1].bank % Z88_SLOT_BANKS == 0 ||
			    strcmp(row, map.rows[last + 1]) != 0 ||
			    strcmp(map.fullness[first], map.fullness[last + 1]) != 0)
				break;
		printf(last > first ? "%02X-%02X  " : "%02X     ", snapshot->banks[first].bank,
		       snapshot->banks[last].bank);
		for (page = 0; row[page]; page += run_length(row + page))
			print_run(row[page], row[page], run_length(row + page), color);
		putchar('\n');
		if (map.fullness[first][0]) {
			printf("  live %s\n", map.fullness[first]);
			shows_fullness = true;
		}
	}

	for (i = 0; i < map.nr_lettered; i++) {
		char *label = pool_label(&map, i);

		print_run(letters[i], letters[i], 1, color);
		printf(" %s\n", label);
		free(label);
	}
	for (i = 0; i < ARRAY_SIZE(others); i++)
		if (shows(&map, others[i].symbol))
			printf("%c %s\n", others[i].symbol, others[i].meaning);
	if (shows_fullness)
		puts("live: how full each page is, from 0 (empty) through 1-9 to F (full)");
}

void print_overview(const struct snapshot *snapshot, bool color)
{
	struct map map;
	size_t i;

	draw(&map, snapshot);
	for (i = 0; i < snapshot->nr_banks; i++) {
		const uint32_t bank = snapshot->banks[i].bank;
		const int used = Z88_BANK_PAGES - __builtin_popcountll(snapshot->banks[i].free);
		const char *owner = strpbrk(map.rows[i], letters) ?: ".";

		if (!i || bank % Z88_SLOT_BANKS == 0)
			printf("%sslot %u  %02X  ", i ? "\n" : "", bank / Z88_SLOT_BANKS, bank);
		print_run(*owner, used ? fullness_glyph(used, Z88_BANK_PAGES) : '.', 1, color);
	}
	puts("\n            a character a bank: . empty, 1-9 filling, F full");
}

struct table map_table(const struct snapshot *snapshot)
{
	struct table table = {};
	struct map map;
	size_t i;

	draw(&map, snapshot);
	for (i = 0; i < snapshot->nr_banks; i++) {
		struct row *row = table_add(&table);

		row_int(row, "bank", snapshot->banks[i].bank);
		row_text(row, "pages", map.rows[i]);
		row_ints(row, "owners", snapshot->banks[i].owners, Z88_BANK_PAGES);
		if (snapshot->live_bytes)
			row_ints(row, "live_bytes", snapshot->live_bytes[snapshot->banks[i].bank],
				 Z88_BANK_PAGES);
	}
	return table;
}

/* The SVG picture's margins and line spacing, in pixels. */
#define SLOT_GAP	32
#define LEFT		28
#define TOP		24
#define LINE		16
#define SVG_STYLE	"font-family='monospace' font-size='12' shape-rendering='crispEdges'"

static const char *symbol_rgb(char symbol)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(others); i++)
		if (others[i].symbol == symbol)
			return others[i].rgb;
	return palette[(strchr(letters, symbol) - letters) % ARRAY_SIZE(palette)].rgb;
}

/*
 * Draw the bank at @index of the map's snapshot from (@x, @y), with each page as a square of @side
 * pixels. A page is pale above the level to which it is full.
 */
static void svg_bank(FILE *out, const struct map *map, size_t index, size_t x, size_t y,
		     size_t side)
{
	const char *row = map->rows[index];
	size_t page;

	for (page = 0; row[page]; page += run_length(row + page))
		fprintf(out, "<rect x='%zu' y='%zu' width='%zu' height='%zu' fill='%s'/>\n",
			x + page * side, y, run_length(row + page) * side, side,
			symbol_rgb(row[page]));
	for (page = 0; page < Z88_BANK_PAGES; page++) {
		const int live = live_in_page(map->snapshot, index, page);

		/* The level is rounded, but never to full or to empty. */
		if (live >= 0 && live < Z88_PAGE_SIZE)
			fprintf(out, "<rect x='%zu' y='%zu' width='%zu' height='%zu' %s/>\n",
				x + page * side, y, side,
				side - howmany(live * (side - 1), Z88_PAGE_SIZE - 1),
				"fill='white' fill-opacity='0.7'");
	}
}

/* Where the banks go in the picture. The slots that have RAM stand side by side. */
struct layout {
	size_t slots;
	size_t tallest;		/* the most banks in a slot */
	size_t side;		/* of a page's square, in pixels */
};

static struct layout lay_out(const struct snapshot *snapshot)
{
	size_t banks[Z88_SLOTS] = {}, i;
	struct layout layout = {};

	for (i = 0; i < snapshot->nr_banks; i++)
		banks[snapshot->banks[i].bank / Z88_SLOT_BANKS]++;
	for (i = 0; i < Z88_SLOTS; i++) {
		layout.slots += banks[i] ? 1 : 0;
		layout.tallest = MAX(layout.tallest, banks[i]);
	}
	layout.side = layout.slots == 1 ? 12 : layout.slots == 2 ? 8 : 4;
	return layout;
}

static void svg_banks(FILE *out, const struct map *map, const struct layout *layout)
{
	const struct z88_bank_info *banks = map->snapshot->banks;
	size_t x = LEFT, line = 0, i;

	for (i = 0; i < map->snapshot->nr_banks; i++, line++) {
		const uint32_t slot = banks[i].bank / Z88_SLOT_BANKS;

		if (i && slot != banks[i - 1].bank / Z88_SLOT_BANKS) {
			x += Z88_BANK_PAGES * layout->side + SLOT_GAP;
			line = 0;
		}
		if (!line)
			fprintf(out, "<text x='%zu' y='%d'>slot %u</text>\n", x, TOP - 8, slot);
		if (line % howmany(LINE, layout->side) == 0)
			fprintf(out, "<text x='%zu' y='%zu'>%02X</text>\n", x - 20,
				TOP + line * layout->side + 10, banks[i].bank);
		svg_bank(out, map, i, x, TOP + line * layout->side, layout->side);
	}
}

/*
 * Draw a line of the SVG legend below *@y, and advance *@y. @label needs no XML escaping, as the
 * names that a script gives to pools have only letters, digits and underscores.
 */
static void svg_key(FILE *out, size_t *y, char symbol, const char *label)
{
	*y += LINE;
	fprintf(out, "<rect x='%d' y='%zu' width='10' height='10' fill='%s'/>", LEFT, *y - 9,
		symbol_rgb(symbol));
	fprintf(out, "<text x='%d' y='%zu'>%s</text>\n", LEFT + 16, *y, label);
}

/* The first line is the same in every release, apart from the size. */
static bool is_map_svg(const char *path)
{
	static const char first_line[] =
		"<svg xmlns='http://www.w3.org/2000/svg' width='*' height='*' " SVG_STYLE ">\n*";

	return file_head_matches(path, first_line);
}

const struct file_kind svg_file = { "a map that z88ctl drew", is_map_svg };

void write_svg(const struct snapshot *snapshot, FILE *out)
{
	const struct layout layout = lay_out(snapshot);
	size_t y = TOP + layout.tallest * layout.side + 8, keys, i;
	struct map map;

	draw(&map, snapshot);
	for (i = 0, keys = map.nr_lettered; i < ARRAY_SIZE(others); i++)
		if (shows(&map, others[i].symbol))
			keys++;
	fprintf(out, "<svg xmlns='http://www.w3.org/2000/svg' width='%zu' height='%zu' %s>\n",
		layout.slots * (Z88_BANK_PAGES * layout.side + SLOT_GAP) + 8, y + (keys + 2) * LINE,
		SVG_STYLE);
	fputs("<rect width='100%' height='100%' fill='white'/>\n", out);
	svg_banks(out, &map, &layout);
	for (i = 0; i < map.nr_lettered; i++) {
		char *label = pool_label(&map, i);

		svg_key(out, &y, letters[i], label);
		free(label);
	}
	for (i = 0; i < ARRAY_SIZE(others); i++)
		if (shows(&map, others[i].symbol))
			svg_key(out, &y, others[i].symbol, others[i].meaning);
	if (snapshot->live_bytes && map.nr_lettered)
		fprintf(out, "<text x='%d' y='%zu'>%s</text>\n", LEFT, y + LINE,
			"A square is a page. Its pale part holds nothing live.");
	fputs("</svg>\n", out);
}
