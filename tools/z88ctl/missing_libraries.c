// SPDX-License-Identifier: GPL-2.0
/*
 * Weak stubs for z88ctl's optional features. The build leaves out a source file whose library is
 * not installed, and the linker then uses these stubs, most of which exit with the name of the
 * package to install.
 */
#include <fnmatch.h>

#include "base/compress.h"
#include "script/commands.h"
#include "view/netlink.h"

#define __weak	__attribute__((__weak__))

static _Noreturn void lacking(const char *package)
{
	errx(EXIT_USAGE, "this z88ctl was built without %s; install it and build again", package);
}

__weak void json_print_row(const struct row *row)
{
	lacking("libjson-c-dev");
}

__weak void json_write_table(FILE *out, const struct table *table)
{
	lacking("libjson-c-dev");
}

#define COMPRESSION	"zlib1g-dev, liblzma-dev, libzstd-dev and libbz2-dev"

/* Exit if the file's first bytes, @start, are the magic number of gzip, xz, zstd or bzip2. */
__weak FILE *open_decompressor(FILE *file, const uint8_t *start, size_t length,
			       const char **problem)
{
	if (length > 2 && (start[0] == 0x1f || start[0] == 0xfd || !memcmp(start, "(\xb5", 2) ||
			   !memcmp(start, "BZh", 3)))
		lacking(COMPRESSION);
	return NULL;
}

__weak FILE *open_compressor(FILE *file, const char *path)
{
	if (!fnmatch("*.@(gz|xz|zst|zstd|bz2)", path, FNM_EXTMATCH | FNM_CASEFOLD))
		lacking(COMPRESSION);
	return file;
}

static int cmd_shell(const void *options)
{
	lacking("libedit-dev");
}

__weak const struct command shell_command = { "shell", .summary = "not built", .details = "",
					      .run = cmd_shell };

__weak int netlink_fetch(struct snapshot *snapshot, enum snapshot_part part)
{
	return -ENOENT;
}

__weak int netlink_listen(bool (*handle_event)(const struct event *event, void *context),
			  void (*handle_state)(enum link_state state), void *context)
{
	lacking("libnl-genl-3-dev");
}
