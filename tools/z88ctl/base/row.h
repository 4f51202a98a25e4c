/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Results as rows of cells, each with a key and a value. A command builds its rows once, and they
 * are then printed as text, CSV or JSON, so that the three formats cannot disagree.
 */
#ifndef ROW_H
#define ROW_H

#include "util.h"

enum cell_type { CELL_NULL, CELL_BOOL, CELL_INT, CELL_REAL, CELL_TEXT, CELL_LIST, CELL_TABLE };

struct table {
	struct row *rows;
	size_t count;
};

/* A key and its value. @type says which member has the value; booleans and integers use @number. */
struct cell {
	char *key;
	enum cell_type type;
	double number;
	char *text;
	double *list;
	size_t length;		/* of @list */
	struct table table;
};

struct row {
	struct cell *cells;
	size_t count;
};

/* A column for print_table(): the @key of its cells, and its heading. A NULL key ends a list. */
struct column {
	const char *key;
	const char *title;
};

/*
 * Each of these functions adds a cell called @key to @row. The key and the value are copied,
 * except that row_table() takes ownership of its @table. Text is made printable.
 */
void row_null(struct row *row, const char *key);
void row_bool(struct row *row, const char *key, bool value);
void row_int(struct row *row, const char *key, uint64_t value);
void row_real(struct row *row, const char *key, double value);
void row_text(struct row *row, const char *key, const char *value);
void row_ints(struct row *row, const char *key, const uint32_t *values, size_t count);
void row_reals(struct row *row, const char *key, const double *values, size_t count);
void row_table(struct row *row, const char *key, struct table table);

/* Return the cell of @row that is called @key, or NULL. */
const struct cell *row_find(const struct row *row, const char *key);

/* Return the number in @row's cell @key, or 0 if there is no such cell or it holds no number. */
double row_number(const struct row *row, const char *key);

/* Return the text in @row's cell @key, or NULL if there is no such cell or it holds no text. */
const char *row_string(const struct row *row, const char *key);

/* Return true if @row has a cell called @key whose value is not null. */
bool row_has(const struct row *row, const char *key);

void row_free(struct row *row);

/* Append an empty row to @table and return it. The pointer is valid until the next is added. */
struct row *table_add(struct table *table);
void table_free(struct table *table);

#define SCREEN_WIDTH	80

/*
 * Print the @columns of @table as aligned text. Columns on the right that do not fit in
 * SCREEN_WIDTH are left out, and a last line names them.
 */
void print_table(const struct table *table, const struct column *columns);

/*
 * Print @table as CSV, with a heading. The columns are in the order in which their keys first
 * occur. Cells that hold a nested table are left out, and a list's numbers are joined by spaces.
 */
void print_csv(const struct table *table);

/*
 * The steps of print_csv(), for rows that are printed as they come. The row @keys is an ordered set
 * of the columns' names: csv_add_keys() adds those of @row that it lacks.
 */
void csv_add_keys(struct row *keys, const struct row *row);
void csv_print_heading(FILE *out, const struct row *keys);
void csv_print_row(FILE *out, const struct row *keys, const struct row *row);

/* Print @row on standard output, as a JSON object on one line. */
void json_print_row(const struct row *row);
void json_write_table(FILE *out, const struct table *table);

/*
 * Add to @table a row for each object in the JSON file @path, which holds objects or arrays of
 * them. Nested objects become null. Return 0, or -1 after an error message.
 */
int json_read_table(const char *path, struct table *table);

#endif
