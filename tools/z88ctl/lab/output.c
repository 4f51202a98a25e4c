// SPDX-License-Identifier: GPL-2.0
/* Progress, results and the HTML report. */
#include <fcntl.h>
#include <unistd.h>

#include "lab.h"

#define BAR_WIDTH	30
#define TEMPLATE	"tools/z88ctl/lab/report.html"
#define DATA_MARK	"/*DATA*/"

asm(".pushsection .rodata; report_html: .incbin \"" TEMPLATE "\"; .byte 0; .popsection");

/* With no @total, just the count. */
void progress(const char *label, uint64_t done, uint64_t total)
{
	static const char bar[BAR_WIDTH + 1] = "##############################";

	if (!isatty(STDERR_FILENO))
		return;
	if (total)
		fprintf(stderr, "\r[%-*.*s] %3d%% %s\033[K", BAR_WIDTH,
			(int)(done * BAR_WIDTH / total), bar, (int)(done * 100 / total), label);
	else
		fprintf(stderr, "\r%llu %s\033[K", (unsigned long long)done, label);
}

void progress_end(void)
{
	if (isatty(STDERR_FILENO))
		fputs("\r\033[K", stderr);
}

void print_results(const struct options *options, const struct table *results,
		   const struct column *columns, const char *heading)
{
	progress_end();
	if (options->json) {
		json_write_table(stdout, results);
	} else if (options->csv) {
		print_csv(results);
	} else {
		puts(heading);
		print_table(results, columns);
	}
}

/* Find out before a long run, not after it, and leave no trace of having asked. */
void check_writable(const char *path)
{
	const bool existed = path && !access(path, F_OK);
	int fd;

	if (!path || !strcmp(path, "-"))
		return;
	fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666);
	if (fd < 0 && errno != ENXIO)
		err(EXIT_USAGE, "cannot write %s", path);
	close(fd);
	if (!existed)
		unlink(path);
}

/* The page builds itself from the data, and only ever treats a string as text. */
void write_report(const char *path, const char *heading, const struct table *results,
		  const struct column *columns, const struct table *timelines)
{
	const char *mark = strstr(report_html, DATA_MARK);
	struct table titles = {}, about = {};
	FILE *out = create_file(path);

	row_text(table_add(&about), "heading", heading);
	for (; columns->key; columns++) {
		struct row *row = table_add(&titles);

		row_text(row, "key", columns->key);
		row_text(row, "title", columns->title);
		row_int(row, "style", columns->style);
	}

	fwrite(report_html, 1, mark - report_html, out);
	json_write_table(out, &about);
	fputc(',', out);
	json_write_table(out, &titles);
	fputc(',', out);
	json_write_table(out, results);
	fputc(',', out);
	json_write_table(out, timelines);
	fputs(mark + strlen(DATA_MARK), out);
	finish_file(out, path);
	table_free(&about);
	table_free(&titles);
}
