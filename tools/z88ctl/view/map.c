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

/* Fill in @map: give a letter to each pool that holds pages, and a symbol to every page. */
static void draw(struct map *map, const struct snapshot *snapshot)
{
	size_t i, page;

	*map = (struct map) { .snapshot = snapshot };
	for (i = 0; i < snapshot->nr_pools && map->nr_lettered < ARRAY_SIZE(map->lettered); i++)
		if (snapshot->pools[i].info.held)
			map->lettered[map->nr_lettered++] = &snapshot->pools[i];
	for (i = 0; i < snapshot->nr_banks; i++)
		for (page = 0; page < Z88_BANK_PAGES; page++)
			map->rows[i][page] = page_symbol(map, &snapshot->banks[i], page);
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
	struct map map;

	draw(&map, snapshot);
	printf("bank   %-16s%-16s%-16s%s\n", "page 0", "16", "32", "48");
	for (first = 0; first < snapshot->nr_banks; first = last + 1) {
		const char *row = map.rows[first];

		/* Consecutive banks of one slot that look the same are printed as one line. */
		for (last = first; last + 1 < snapshot->nr_banks; last++)
			if (snapshot->banks[last + 1].bank % Z88_SLOT_BANKS == 0 ||
			    strcmp(row, map.rows[last + 1]) != 0)
				break;
		printf(last > first ? "%02X-%02X  " : "%02X     ", snapshot->banks[first].bank,
		       snapshot->banks[last].bank);
		for (page = 0; row[page]; page += run_length(row + page))
			print_run(row[page], row[page], run_length(row + page), color);
		putchar('\n');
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
}

/* Return the character for a bank with @used pages: '.' if empty, 'F' if full, else '1' to '9'. */
static char fullness_glyph(int used)
{
	if (used == Z88_BANK_PAGES)
		return 'F';
	return ".123456789"[howmany(used * 9, Z88_BANK_PAGES - 1)];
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
		print_run(*owner, fullness_glyph(used), 1, color);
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
	}
	return table;
}

/* The SVG picture's layout, in pixels. A page is a square, and the slots stand side by side. */
#define CELL		4
#define SLOT_WIDTH	(Z88_BANK_PAGES * CELL + 32)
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

static void svg_bank(FILE *out, const struct map *map, size_t index, size_t line)
{
	const uint32_t bank = map->snapshot->banks[index].bank;
	const size_t x = LEFT + (size_t)bank / Z88_SLOT_BANKS * SLOT_WIDTH, y = TOP + line * CELL;
	const char *row = map->rows[index];
	size_t page;

	if (!line)
		fprintf(out, "<text x='%zu' y='%d'>slot %u</text>\n", x, TOP - 8,
			bank / Z88_SLOT_BANKS);
	if (line % 8 == 0)
		fprintf(out, "<text x='%zu' y='%zu'>%02X</text>\n", x - 20, y + 8, bank);
	for (page = 0; row[page]; page += run_length(row + page))
		fprintf(out, "<rect x='%zu' y='%zu' width='%zu' height='%d' fill='%s'/>\n",
			x + page * CELL, y, run_length(row + page) * CELL, CELL,
			symbol_rgb(row[page]));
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

/* The first line is the same in every release, apart from the height. */
static bool is_map_svg(const char *path)
{
	return file_head_matches(path, "<svg xmlns='http://www.w3.org/2000/svg' width='*' "
				       "height='*' " SVG_STYLE ">\n*");
}

const struct file_kind svg_file = { "a map that z88ctl drew", is_map_svg };

void write_svg(const struct snapshot *snapshot, FILE *out)
{
	size_t y = TOP + Z88_SLOT_BANKS * CELL + 8, keys, line = 0, i;
	struct map map;

	draw(&map, snapshot);
	for (i = 0, keys = map.nr_lettered; i < ARRAY_SIZE(others); i++)
		if (shows(&map, others[i].symbol))
			keys++;
	fprintf(out, "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%zu' %s>\n",
		LEFT + Z88_SLOTS * SLOT_WIDTH - 20, y + (keys + 1) * LINE, SVG_STYLE);
	fputs("<rect width='100%' height='100%' fill='white'/>\n", out);
	for (i = 0; i < snapshot->nr_banks; i++, line++) {
		if (snapshot->banks[i].bank % Z88_SLOT_BANKS == 0)
			line = 0;
		svg_bank(out, &map, i, line);
	}
	for (i = 0; i < map.nr_lettered; i++) {
		char *label = pool_label(&map, i);

		svg_key(out, &y, letters[i], label);
		free(label);
	}
	for (i = 0; i < ARRAY_SIZE(others); i++)
		if (shows(&map, others[i].symbol))
			svg_key(out, &y, others[i].symbol, others[i].meaning);
	fputs("</svg>\n", out);
}
