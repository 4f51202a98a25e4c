/* SPDX-License-Identifier: GPL-2.0 */
/*
 * libz88mem: one API for two backends. The device backend calls /dev/z88mem, and the
 * embedded backend runs the same allocator inside the calling process.
 *
 * A function that returns int returns a negative errno on failure. Threads may share a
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

/*
 * Values for the arguments that OZ passes in the Z80's A and C registers. Z88_MM_Sn selects
 * segment n in the @a of z88_mop(). Z88_MC_ selects the internal RAM (CI) or a card (C1 to
 * C3) in its @c, and Z88_FM_ does so in z88_fma.slot. Z88_MA_SLT says that the @a of
 * z88_mal_slot() names a card. The ioctls have separate fields for all of these.
 */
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
	Z88_AUTO,	/* Z88_DEVICE if /dev/z88mem exists, or else Z88_EMBEDDED */
	Z88_DEVICE,	/* the kernel module */
	Z88_EMBEDDED,	/* the same code in this process, with its own shared arena */
};

/* A client, which owns pools: an open file of the device, or its equivalent in this process. */
struct z88;

/* Open a client on @backend. Return it, or NULL with errno set. */
struct z88 *z88_open(enum z88_backend backend);

/*
 * Make a client from @fd, an open file of the device. The descriptor is duplicated, so the
 * caller still owns @fd. Return the client, or NULL with errno set.
 */
struct z88 *z88_open_fd(int fd);
void z88_close(struct z88 *z);
enum z88_backend z88_backend(const struct z88 *z);

/*
 * Promise that only one thread at a time will use @z. The embedded backend then stops
 * taking the client's lock. On the device this has no effect.
 */
void z88_one_thread(struct z88 *z);

/* Make any Z88_IOC_ request of <linux/z88mem.h>, on either backend. Return 0 on success. */
int z88_call(struct z88 *z, unsigned long request, void *arg);

/*
 * Open a pool of the oz policy, and return its handle. The arguments are those that OZ's OS_Mop
 * takes in the Z80's A and C registers. @a is a segment, Z88_MM_S0 to Z88_MM_S3, ORed with flags
 * such as Z88_MM_MUL. If it has Z88_MM_SLT, @c says where to allocate: a slot, as a Z88_MC_
 * value, or a bank's number.
 */
int z88_mop(struct z88 *z, uint32_t a, uint32_t c);

/* Open a pool of @policy in segment 1, with default parameters, and return its handle. */
int z88_mop_policy(struct z88 *z, uint8_t policy, uint32_t flags);

/*
 * Allocate @size bytes from @pool, set *@ptr, and return the size granted. @flags are the
 * policy's flags for OS_Mal. With Z88_RESIZE, *@ptr is on entry the block to resize.
 */
int z88_mal(struct z88 *z, uint32_t pool, size_t size, uint32_t flags, struct z88_ptr *ptr);

/*
 * Like z88_mal(), for a pool of the oz policy, but choose the slot that any new pages come from.
 * @a is what OZ takes in the Z80's A register: a slot from 1 to 3, or 0 for any. A slot may be
 * ORed with Z88_MA_SLT, which makes no difference.
 */
int z88_mal_slot(struct z88 *z, uint32_t pool, size_t size, uint32_t a, struct z88_ptr *ptr);

/* Free @size bytes at @ptr in @pool, or the whole allocation there if @size is 0. */
int z88_mfr(struct z88 *z, uint32_t pool, struct z88_ptr ptr, size_t size);

/* Close @pool, and free all that it holds. */
int z88_mcl(struct z88 *z, uint32_t pool);

/*
 * Copy @length bytes from or to the arena at @ptr, and return 0. If the client does not
 * hold every page in the range, copy nothing and return -EACCES.
 */
int z88_read(struct z88 *z, struct z88_ptr ptr, void *buffer, size_t length);
int z88_write(struct z88 *z, struct z88_ptr ptr, const void *buffer, size_t length);

/* Map the whole arena, until z88_close(). Return its address, or NULL with errno set. */
void *z88_map(struct z88 *z);

/*
 * Return the offset of @ptr in the arena, for use with z88_map(), pread() and pwrite(), or
 * -EINVAL if @ptr is malformed.
 */
int z88_offset(struct z88_ptr ptr);

/* A user's allocator, as <z88mem/allocator.h> defines it. */
struct z88_allocator;

/*
 * Add @allocator as a policy of the embedded backend, and return the policy's number. It
 * cannot be removed again. -ENOEXEC means that it was built for another version of
 * <z88mem/allocator.h>: rebuild it.
 */
int z88_register(const struct z88_allocator *allocator);

/*
 * Load the shared object @path and return the allocator that it defines, for
 * z88_register(). If this returns NULL, dlerror() says why.
 */
const struct z88_allocator *z88_load(const char *path);

/* Return OZ's name for a negative errno, such as "RC_ROOM" for -ENOSPC, or NULL if OZ has none. */
const char *z88_error_name(int error);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
