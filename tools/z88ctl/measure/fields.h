/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The result of a run, and the table that describes its fields. The ranking, the text, the JSON,
 * the CSV, the report's charts, "z88ctl compare" and the manual's list of keys all go by that
 * table. So a new figure is one call of result_set(), and one row in fields.c.
 */
#ifndef Z88_FIELDS_H
#define Z88_FIELDS_H

#include <math.h>

#include "base/number.h"
#include "base/row.h"

#define MAX_FIELDS	128

/* How a figure is printed, and how its values for several traces or workloads become one. */
struct unit {
	struct number_text (*format)(double value);
	enum { GEOMETRIC_MEAN, ARITHMETIC_MEAN, MAXIMUM } combined_by;
	const char *suffix;	/* follows the figure in a sentence, as " bytes" does */
	bool is_share;		/* the value is a fraction, and is shown as a percentage */
};

enum direction { NEITHER, LOWER, HIGHER };

/* The tables and charts in which a field appears, for the runs that have a value for it. */
enum field_place {
	IN_REPLAY = 1 << 0,
	IN_BENCH = 1 << 1,	/* with one client in a private arena */
	IN_LOAD = 1 << 2,
	IN_LOCKSTEP = 1 << 3,
	IN_OVERLOAD = 1 << 4,	/* under load, if some run was refused too much to be ranked */
	IN_VERBOSE = 1 << 5,	/* under load, with --verbose */
	IN_CHART = 1 << 6,	/* drawn against the number of clients */

	/* What "z88ctl compare" tests. For each, it takes the last field that both rows have. */
	AS_TIME = 1 << 7,
	AS_REFUSALS = 1 << 8,
	AS_MEMORY = 1 << 9,
};

enum field_trait {
	/* It is a time on this machine, which a run that was refused memory gets too good. */
	IS_HOST_TIME = 1 << 0,
	/* It is a share of the whole memory, which a pool that had only a part gets too low. */
	IS_FILL = 1 << 1,
	/* It is no advice on replacing malloc(), so drop-in allocators are not preferred. */
	IGNORES_DROP_IN = 1 << 2,
	/* It is what a run that had no room is judged by, so such a run is still ranked. */
	IS_ABOUT_ROOM = 1 << 3,
	/* If no drop-in allocator had room, all are ranked, to show what would be enough. */
	IS_ABOUT_NEED = 1 << 4,
	/* It is ranked only in lockstep. With threads it depends too much on the scheduler. */
	NEEDS_LOCKSTEP = 1 << 5,
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the rows of fields[] set this order */
struct field {
	const char *key;	/* NULL if @meaning is the heading of a section of the manual */
	enum cell_type type;
	const char *meaning;	/* the manual's text */

	/* Only for a figure that people see */
	const char *title;	/* of its column */
	const struct unit *unit;
	enum direction better;
	unsigned int places;	/* a mask of enum field_place */
	unsigned int traits;	/* a mask of enum field_trait */
	const char *caption;	/* of its chart */
	const char *if_null;	/* what a table shows for a null value */
	/* It is ranked if it has an @award, the label of the line that names the best. */
	const char *award;
	const char *winner;	/* the key of the flag that the best rows get, or NULL */
};

/* The table ends with a row that has no @meaning. */
extern const struct field fields[];

#define for_each_field(field) \
	for ((field) = fields; (field)->meaning; (field)++)

/* Return the field called @key, which must exist. */
const struct field *field_of(const char *key);

/* Print every key and its meaning, as the manual has them. */
void print_fields(void);

/* A number that was measured. @low and @high are the range within which it is uncertain. */
struct figure {
	bool is_set;
	double value, low, high;	/* @value is NAN for null */
};

/*
 * What is known about one run. If it is in shared memory, any process may set its figures. Texts
 * and lists go straight into @row, which only the main process may do.
 */
struct result {
	struct figure figures[MAX_FIELDS];	/* indexed like fields[] */
	struct row row;
};

/* Set the number or flag @key of @result. A @value of NAN means null. */
void result_set(struct result *result, const char *key, double value);

/* Say that the figure @key of @result, which is set, may really be from @low to @high. */
void result_set_range(struct result *result, const char *key, double low, double high);

static inline const struct figure *figure_of(const struct result *result, const struct field *field)
{
	return &result->figures[field - fields];
}

static inline bool is_known(const struct figure *figure)
{
	return figure->is_set && !isnan(figure->value);
}

/* Return true if @a and @b, two figures of @field, cannot be told apart, or print the same. */
bool are_tied(const struct field *field, const struct figure *a, const struct figure *b);

/* Return the number @key of @result, or 0 if it is absent or null. */
double result_get(const struct result *result, const char *key);

/*
 * Add the figures of @result to its row, and put the row's cells in the order of fields[]. Return
 * the row, which the caller then owns.
 */
struct row result_take_row(struct result *result);

#endif
