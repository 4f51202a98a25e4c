// SPDX-License-Identifier: GPL-2.0
/* Opening a backend (the device, or the allocator in this process), and explaining its errors. */
#include <grp.h>
#include <sys/stat.h>
#include <unistd.h>

#include "loaded.h"
#include "backend.h"

enum z88_backend backend_choose(const struct options *options)
{
	static enum z88_backend chosen;

	if (options->fd >= 0)
		return Z88_DEVICE;
	if (options->backend != Z88_AUTO)
		return options->backend;
	if (chosen != Z88_AUTO)
		return chosen;
	chosen = access(Z88_DEVICE_PATH, F_OK) && errno == ENOENT ? Z88_EMBEDDED : Z88_DEVICE;
	if (chosen == Z88_EMBEDDED)
		warnx("no %s, so using the embedded backend", Z88_DEVICE_PATH);
	return chosen;
}

bool means_no_module(int error)
{
	return error == ENOENT || error == ENODEV || error == ENXIO;
}

void explain_no_module(void)
{
	errx(EXIT_FAILED, "%s: the z88mem module is not loaded; run 'sudo modprobe z88mem' %s",
	     Z88_DEVICE_PATH, "or 'sudo insmod z88mem.ko'");
}

/* Say why opening /dev/z88mem failed with the errno @error, and what to do about it. Then exit. */
static _Noreturn void explain_device(int error)
{
	const struct group *group = NULL;
	struct stat node;

	if (error == ENOENT && !access("/sys/module/z88mem", F_OK))
		errx(EXIT_FAILED, "the module is loaded, but this /dev has no z88mem; %s",
		     "in a container, pass the device in");
	if (means_no_module(error))
		explain_no_module();
	if (error == ENOTTY)
		errx(EXIT_FAILED, "%s is not the z88mem device", Z88_DEVICE_PATH);

	warnx("cannot open %s: %s", Z88_DEVICE_PATH, strerror(error));
	if (error != EACCES)
		exit(EXIT_FAILED);
	if (!stat(Z88_DEVICE_PATH, &node) && node.st_gid)
		group = getgrgid(node.st_gid);
	if (group)
		errx(EXIT_FAILED, "join its group ('sudo usermod -aG %s $USER') and log in again",
		     group->gr_name);
	errx(EXIT_FAILED, "run as root, install the udev rule and join the z88mem group, %s",
	     "or use --backend embedded");
}

struct z88 *backend_open(const struct options *options)
{
	const enum z88_backend backend = backend_choose(options);
	struct z88 *z = options->fd >= 0 ? z88_open_fd(options->fd) : z88_open(backend);

	if (backend == Z88_EMBEDDED)
		load_textbook_allocators();
	if (z)
		return z;
	if (options->fd >= 0)
		errx(EXIT_USAGE, "descriptor %d is not %s; open it with: exec %d<>%s", options->fd,
		     errno == EBADF ? "open" : "the z88mem device", options->fd, Z88_DEVICE_PATH);
	if (backend == Z88_DEVICE)
		explain_device(errno);
	err(EXIT_FAILED, "cannot start the embedded backend");
}

struct z88 *backend_open_new(enum z88_backend backend)
{
	return backend_open(&(struct options) { .backend = backend, .fd = -1 });
}

const char *backend_name(enum z88_backend backend)
{
	return backend == Z88_DEVICE ? "device" : "embedded";
}

const char *error_name(int error)
{
	if (!error)
		return "ok";
	return z88_error_name(error) ?: strerrorname_np(-error) ?: "error";
}

const char *error_meaning(int error)
{
	switch (-error) {
	case EINVAL:
		return "a flag, parameter or address that is not valid here";
	case ENOSPC:
		return "no room";
	case ENOENT:
		return "no such pool: it was closed, or belongs to another file";
	case ERANGE:
		return "a size, segment or address out of range, or a call the pool cannot serve";
	case ENXIO:
		return "the machine has no such pages";
	case EMFILE:
		return "too many pools for one file; see the module's max_pools";
	case EDQUOT:
		return "too much for one file; see the module's max_pages and max_metadata";
	case EUSERS:
		return "too many private arenas; see max_private and max_private_per_user";
	case E2BIG:
		return "too long a batch; see the module's max_batch";
	case EACCES:
		return "not within pages that this file holds";
	case EPERM:
		return "the shared arena cannot be changed; start with 'machine'";
	case EBUSY:
		return "too late: 'machine' (once), 'reserve' and 'swap' go before any 'mop'";
	case EADDRINUSE:
		return "the allocator's result would overlap a live block";
	case EADDRNOTAVAIL:
		return "the allocator's result lies outside its region, or is not aligned as asked";
	default:
		return strerror(-error);
	}
}

void must(int result, const char *what)
{
	if (result < 0)
		errx(EXIT_FAILED, "%s: %s (%s)", what, error_name(result), error_meaning(result));
}

struct ptr_text ptr_text(struct z88_ptr ptr)
{
	struct ptr_text out;

	snprintf(out.text, sizeof(out.text), "%02X:%04X", ptr.bank, ptr.hl);
	return out;
}
