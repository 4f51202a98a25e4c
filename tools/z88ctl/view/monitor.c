// SPDX-License-Identifier: GPL-2.0
/* z88ctl monitor: print a line whenever a pool opens, closes or runs out of room. */
#include <unistd.h>

#include "commands.h"
#include "netlink.h"
#include "stats.h"

struct monitor_options {
	struct options common;
	uint32_t count;
};

struct monitor {
	const struct monitor_options *options;
	uint32_t seen;
};

static const char *event_name(enum z88_cmd cmd)
{
	switch (cmd) {
	case Z88_CMD_UNSPEC:
		return "lost";
	case Z88_CMD_POOL_OPENED:
		return "opened";
	case Z88_CMD_POOL_CLOSED:
		return "closed";
	case Z88_CMD_NO_ROOM:
		return "no-room";
	default:
		return "unknown";
	}
}

static void event_cells(struct row *row, const struct event *event)
{
	struct row pool = {};

	pool_cells(&pool, catalog_of(Z88_DEVICE), &event->pool);
	row_int(row, "arena", event->arena);
	row_int(row, "pid", event->pool.pid);
	row_int(row, "handle", event->pool.info.handle);
	row_text(row, "policy", row_find(&pool, "policy")->text);
	row_text(row, "flags", row_find(&pool, "flags")->text);
	if (event->cmd == Z88_CMD_NO_ROOM)
		row_int(row, "size", event->size);
	row_free(&pool);
}

static void print_event(const struct row *row)
{
	size_t i;

	fputs(row->cells[0].text, stdout);
	for (i = 1; i < row->count; i++) {
		if (row->cells[i].text)
			printf(" %s=%s", row->cells[i].key, row->cells[i].text);
		else
			printf(" %s=%.0f", row->cells[i].key, row->cells[i].number);
	}
	puts(row->count > 1 ? "" : " events: this listener fell behind");
}

static void handle_state(enum link_state state)
{
	warnx("%s", state == LISTENING ? "listening" : "the module was unloaded; waiting for it");
}

/* Print @event. Return false to stop listening: --count is reached, or the output has failed. */
static bool handle_event(const struct event *event, void *context)
{
	struct monitor *monitor = context;
	struct row row = {};

	row_text(&row, "event", event_name(event->cmd));
	if (event->cmd != Z88_CMD_UNSPEC)
		event_cells(&row, event);
	if (monitor->options->common.json) {
		row_real(&row, "time", wall_clock());
		json_print_row(&row);
	} else {
		printf("%s ", time_of_day(wall_clock()).text);
		print_event(&row);
	}
	row_free(&row);
	if (fflush(stdout))
		return false;
	monitor->seen++;
	return !monitor->options->count || monitor->seen < monitor->options->count;
}

static int cmd_monitor(const void *given)
{
	const struct monitor_options *options = given;
	struct monitor monitor = { .options = options };
	int error;

	if (options->common.backend == Z88_EMBEDDED)
		errx(EXIT_USAGE, "events come from the module; the embedded backend has none");
	error = netlink_listen(handle_event, handle_state, &monitor);
	if (error == -ENOENT && access("/sys/module/z88mem", F_OK))
		explain_no_module();
	if (error == -ENOENT)
		errx(EXIT_FAILED, "events are only sent in the initial network namespace");
	if (error == -EPERM)
		errx(EXIT_FAILED, "hearing events needs CAP_NET_ADMIN");
	if (error)
		errx(EXIT_FAILED, "netlink: %s", strerror(-error));
	return 0;
}

static const struct flag monitor_flags[] = {
	{ "count", "N", "stop after N events", NUMBER(monitor_options, count, 1, UINT32_MAX) },
	{}
};

const struct command monitor_command = {
	.name = "monitor",
	.summary = "print a line as pools open, close or run out",
	.details = "It needs the module, and CAP_NET_ADMIN.",
	.flags = { monitor_flags },
	.options = &(struct monitor_options) {},
	.run = cmd_monitor,
};
