/* SPDX-License-Identifier: GPL-2.0 */
/* Results as rows of named cells, so that text, CSV and JSON cannot disagree. */
#ifndef ROW_H
#define ROW_H

#include "util.h"

enum cell_type { CELL_NULL, CELL_BOOL, CELL_INT, CELL_REAL, CELL_TEXT, CELL_INTS, CELL_TABLE };

struct table {
	struct row *rows;
	size_t count;
};

struct cell {
	char *key;
	enum cell_type type;
	double number;
	char *text;
	uint32_t *ints;
	size_t nr_ints;
	struct table table;
};

struct row {
	struct cell *cells;
	size_t count;
};

enum column_style { AS_IS, PERCENT, ONE_PLACE, TWO_PLACES, KIB, COMMAS, THREE_DIGITS };

/* A list of these ends with a NULL key. */
struct column {
	const char *key;
	const char *title;
	enum column_style style;
};

/* Keys and values are copied; a table is taken over. */
void row_null(struct row *row, const char *key);
void row_bool(struct row *row, const char *key, bool value);
void row_int(struct row *row, const char *key, uint64_t value);
void row_real(struct row *row, const char *key, double value);
void row_text(struct row *row, const char *key, const char *value);
void row_ints(struct row *row, const char *key, const uint32_t *values, size_t count);
void row_table(struct row *row, const char *key, struct table table);
const struct cell *row_find(const struct row *row, const char *key);
double row_number(const struct row *row, const char *key);
const char *row_string(const struct row *row, const char *key);
bool row_has(const struct row *row, const char *key);
void row_free(struct row *row);

struct row *table_add(struct table *table);
void table_free(struct table *table);

/* table.c. Columns that do not fit the screen go, from the right, and a last line says so. */
#define SCREEN_WIDTH	80
void print_table(const struct table *table, const struct column *columns);
void print_csv(const struct table *table, const char *const *leading);

/* json.c */
void json_print_row(const struct row *row);
void json_write_table(FILE *out, const struct table *table);

#endif
