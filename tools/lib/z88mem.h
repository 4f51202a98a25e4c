/* SPDX-License-Identifier: GPL-2.0 */
/*
 * libz88mem: one API over /dev/z88mem and over the same allocator in-process.
 *
 * A function that returns int fails with a negative errno. Threads may share a
 * struct z88.
 */
#ifndef Z88MEM_H
#define Z88MEM_H

#include <stddef.h>
#include <stdint.h>

#include <linux/z88mem.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

#define Z88_DEVICE_PATH	"/dev/z88mem"

/* OZ packs these into its A and C registers; the ioctls keep them apart. */
#define Z88_MM_S0	0x00
#define Z88_MM_S1	0x40
#define Z88_MM_S2	0x80
#define Z88_MM_S3	0xc0
#define Z88_MC_CI	0x10
#define Z88_MC_C1	0x01
#define Z88_MC_C2	0x02
#define Z88_MC_C3	0x03
#define Z88_MA_SLT	0x10
#define Z88_FM_CI	0x00
#define Z88_FM_C1	0x01
#define Z88_FM_C2	0x02
#define Z88_FM_C3	0x03

enum z88_backend {
	Z88_AUTO,	/* the device if it exists, else embedded */
	Z88_DEVICE,
	Z88_EMBEDDED,	/* its shared arena is the process's own */
};

/* A client: an open file of the device, or its equal in-process. */
struct z88;

/* These two return NULL and set errno on failure. The caller keeps @fd. */
struct z88 *z88_open(enum z88_backend backend);
struct z88 *z88_open_fd(int fd);
void z88_close(struct z88 *z);
enum z88_backend z88_backend(const struct z88 *z);

/* Promise that only one thread at a time uses @z. In-process it then takes no lock of its own. */
void z88_one_thread(struct z88 *z);

/* Any Z88_IOC_ request of <linux/z88mem.h>, on either backend. */
int z88_call(struct z88 *z, unsigned long request, void *arg);

/* Open a pool and return its handle: OZ's way, or a policy with its defaults. */
int z88_mop(struct z88 *z, uint32_t a, uint32_t c);
int z88_mop_policy(struct z88 *z, uint8_t policy, uint32_t flags);

/*
 * Allocate and return the size granted: with the policy's flags, or OZ's A. With Z88_RESIZE,
 * *@ptr is first the block to resize.
 */
int z88_mal(struct z88 *z, uint32_t pool, size_t size, uint32_t flags, struct z88_ptr *ptr);
int z88_mal_slot(struct z88 *z, uint32_t pool, size_t size, uint32_t a, struct z88_ptr *ptr);

int z88_mfr(struct z88 *z, uint32_t pool, struct z88_ptr ptr, size_t size);
int z88_mcl(struct z88 *z, uint32_t pool);

/* All or nothing, and only within pages that this client holds. */
int z88_read(struct z88 *z, struct z88_ptr ptr, void *buffer, size_t length);
int z88_write(struct z88 *z, struct z88_ptr ptr, const void *buffer, size_t length);

/* The whole arena, until z88_close(); NULL with errno set on failure. */
void *z88_map(struct z88 *z);

/* Where @ptr lies in the arena, for z88_map(), pread() and pwrite(). */
int z88_offset(struct z88_ptr ptr);

/*
 * Make an allocator of <z88mem/allocator.h> a policy of the embedded backend, for good, and
 * return its number. z88_load() finds the one in a shared object; if it returns NULL,
 * dlerror() says why.
 */
struct z88_allocator;
int z88_register(const struct z88_allocator *allocator);
const struct z88_allocator *z88_load(const char *path);

/* "RC_ROOM" for -ENOSPC and so on; NULL where OZ has no such error. */
const char *z88_error_name(int error);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
