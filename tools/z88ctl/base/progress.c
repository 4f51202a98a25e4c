// SPDX-License-Identifier: GPL-2.0
/* The progress bar. */
#include <unistd.h>

#include "progress.h"

#define BAR_WIDTH	30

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

static struct {
	char label[48];
	uint64_t done, total;
} step;

void progress_step(const char *label, uint64_t done, uint64_t total)
{
	snprintf(step.label, sizeof(step.label), "%s", label);
	make_printable(step.label);
	step.done = done;
	step.total = total;
	progress_within(0);
}

void progress_within(double share)
{
	progress(step.label, (uint64_t)(100 * ((double)step.done + share)), 100 * step.total);
}

void progress_end(void)
{
	if (isatty(STDERR_FILENO))
		fputs("\r\033[K", stderr);
}
