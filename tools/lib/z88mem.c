// SPDX-License-Identifier: GPL-2.0
/*
 * Most of the functions of z88mem.h. Those that allocate and free are in allocate.c,
 * z88_register() is in embedded.c and z88_load() is in load.c. Each function here works on both
 * backends: a client is embedded if z88.client is set, and otherwise uses the device.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "backends.h"
#include "core/data.h"
#include "core/request.h"
#include "z88mem.h"

/* In OS_Mop's A register, the segment is in the top two bits. */
#define SEGMENT_SHIFT	6

static void *fail(int error)
{
	errno = error;
	return NULL;
}

/*
 * Make a client that owns @fd, after checking that it is an open file of the device. On
 * failure close @fd and return NULL with errno set. @fd may be the -1 of a call that
 * failed, whose errno is then kept.
 */
static struct z88 *adopt(int fd)
{
	struct z88_version version;
	struct z88 *z;
	int error;

	if (fd < 0)
		return NULL;
	z = ioctl(fd, Z88_IOC_VERSION, &version) ? NULL : calloc(1, sizeof(*z));
	if (!z) {
		error = errno;
		close(fd);
		return fail(error);
	}
	z->fd = fd;
	return z;
}

struct z88 *z88_open(enum z88_backend backend)
{
	struct z88 *z;

	if (backend == Z88_AUTO || backend == Z88_DEVICE) {
		z = adopt(open(Z88_DEVICE_PATH, O_RDWR | O_CLOEXEC));
		if (z || backend == Z88_DEVICE || errno != ENOENT)
			return z;
	} else if (backend != Z88_EMBEDDED) {
		return fail(EINVAL);
	}

	z = calloc(1, sizeof(*z));
	if (!z)
		return NULL;
	z88_embedded_open(z);
	if (!z->client) {
		free(z);
		return fail(ENOMEM);
	}
	return z;
}

struct z88 *z88_open_fd(int fd)
{
	return adopt(fcntl(fd, F_DUPFD_CLOEXEC, 0));
}

void z88_close(struct z88 *z)
{
	if (!z)
		return;
	if (z->mapping)
		munmap(z->mapping, Z88_ARENA_SIZE);
	if (z->client)
		z88_embedded_close(z);
	else
		close(z->fd);
	free(z);
}

enum z88_backend z88_backend(const struct z88 *z)
{
	return z->client ? Z88_EMBEDDED : Z88_DEVICE;
}

void z88_one_thread(struct z88 *z)
{
	if (z->client)
		z->client->lock.unneeded = true;
}

int z88_call(struct z88 *z, unsigned long request, void *arg)
{
	if (z->client)
		return z88_request(z->client, request, arg);
	return ioctl(z->fd, request, arg) ? -errno : 0;
}

static int open_pool(struct z88 *z, struct z88_mop *req)
{
	const int err = z88_call(z, Z88_IOC_MOP, req);

	return err ? err : (int)req->handle;
}

int z88_mop(struct z88 *z, uint32_t a, uint32_t c)
{
	struct z88_mop req = {
		.policy = Z88_POLICY_OZ,
		.flags = a & ~Z88_MM_S3,
		.segment = (a & Z88_MM_S3) >> SEGMENT_SHIFT,
	};

	if (a & Z88_MM_SLT) {
		if (c >= Z88_SLOT_0_BASE && c < Z88_BANKS)
			req.bank = c;
		else if (c >= Z88_MC_C1 && c <= Z88_MC_C3)
			req.slot = c;
		else if (c != Z88_MC_CI)
			return -EINVAL;
	}
	return open_pool(z, &req);
}

int z88_mop_policy(struct z88 *z, uint8_t policy, uint32_t flags)
{
	return open_pool(z, &(struct z88_mop) { .policy = policy, .flags = flags, .segment = 1 });
}

int z88_mcl(struct z88 *z, uint32_t pool)
{
	return z88_call(z, Z88_IOC_MCL, &(struct z88_mcl) { .handle = pool });
}

int z88_offset(struct z88_ptr ptr)
{
	return z88_ptr_to_addr(ptr);
}

static int transfer(struct z88 *z, struct z88_ptr ptr, void *buffer, size_t length, bool write)
{
	const int addr = z88_offset(ptr);
	struct iov_iter iter;
	ssize_t moved;

	if (addr < 0)
		return addr;
	/* Refuse a range that runs past the arena, of which the device would copy only a part. */
	if (length > (size_t)(Z88_ARENA_SIZE - addr))
		return -EACCES;
	if (!z->client) {
		moved = write ? pwrite(z->fd, buffer, length, addr) :
				pread(z->fd, buffer, length, addr);
		return moved < 0 ? -errno : 0;
	}
	iov_iter_ubuf(&iter, write ? WRITE : READ, buffer, length);
	if (write)
		return z88_data_write(z->client, false, addr, &iter);
	return z88_data_read(z->client, false, addr, &iter);
}

int z88_read(struct z88 *z, struct z88_ptr ptr, void *buffer, size_t length)
{
	return transfer(z, ptr, buffer, length, false);
}

int z88_write(struct z88 *z, struct z88_ptr ptr, const void *buffer, size_t length)
{
	return transfer(z, ptr, (void *)buffer, length, true);
}

void *z88_map(struct z88 *z)
{
	void *first = NULL, *mapping;

	if (z->client) {
		if (z88_client_map(z->client))
			return fail(EINTR);
		return z88_client_arena(z->client)->memory;
	}

	mapping = mmap(NULL, Z88_ARENA_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, z->fd, 0);
	if (mapping == MAP_FAILED)
		return NULL;
	/* If this client has been mapped before, perhaps by another thread, keep that mapping. */
	if (__atomic_compare_exchange_n(&z->mapping, &first, mapping, false, __ATOMIC_SEQ_CST,
					__ATOMIC_SEQ_CST))
		return mapping;
	munmap(mapping, Z88_ARENA_SIZE);
	return first;
}

const char *z88_error_name(int error)
{
	switch (error) {
	case -EINVAL:
		return "RC_BAD";
	case -EMFILE:
		return "RC_NA";
	case -ENOSPC:
		return "RC_ROOM";
	case -ENOENT:
		return "RC_HAND";
	case -ERANGE:
		return "RC_ERR";
	case -ENXIO:
		return "RC_FAIL";
	default:
		return NULL;
	}
}
