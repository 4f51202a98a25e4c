/* SPDX-License-Identifier: GPL-2.0 */
/* The pictures of replay and bench: charts of a run under load, histograms and page maps. */
#ifndef Z88_CHARTS_H
#define Z88_CHARTS_H

#include "lab.h"

/* A quantity that can be followed through the timeline of a run. */
struct trend {
	const char *field;	/* the figure of a whole run that names it, and has its unit */
	/* Return its value in interval @number of @run, or NAN if it has none. */
	double (*value)(const struct run *run, size_t number);
	bool has_sparkline;	/* a terminal shows it too */
};

/* The table ends with a NULL @value. */
extern const struct trend trends[];

/* Return the intervals of @run, or NULL if it has none. */
const struct table *timeline_of(const struct run *run);

/* Add the charts, histograms and page maps of @lab to @report. */
void add_charts(struct report *report, const struct lab *lab);

#endif
