/* SPDX-License-Identifier: GPL-2.0 */
/*
 * tools/shim has userspace versions of the kernel headers that the core and the policies
 * include, so that they build unchanged into libz88mem. Each has only what that code uses.
 * This one has the basic types and macros.
 */
#ifndef SHIM_KERNEL_H
#define SHIM_KERNEL_H

#include <assert.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <linux/types.h>

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;
typedef __s16 s16;

#define U8_MAX	UINT8_MAX
#define U16_MAX	UINT16_MAX
#define S32_MAX	INT32_MAX
#define U32_MAX	UINT32_MAX
#define U64_MAX	UINT64_MAX

#define cpu_to_be16	__cpu_to_be16
#define cpu_to_be32	__cpu_to_be32

#define PAGE_SIZE	4096UL

#define __user
#define __releases(lock)
#define lockdep_assert_held(lock)	((void)(lock))
#define noinline	__attribute__((__noinline__))
#define likely(x)	__builtin_expect(!!(x), 1)
#define unlikely(x)	__builtin_expect(!!(x), 0)
#define READ_ONCE(x)	__atomic_load_n(&(x), __ATOMIC_RELAXED)
#define WRITE_ONCE(x, value)	__atomic_store_n(&(x), value, __ATOMIC_RELAXED)

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(a)		(sizeof(a) / sizeof((a)[0]))
#endif
#define DIV_ROUND_UP(n, d)	(((n) + (d) - 1) / (d))
#define round_down(n, step)	((n) & ~(typeof(n))((step) - 1))
#define round_up(n, step)	((((n) - 1) | (typeof(n))((step) - 1)) + 1)
#define PTR_ALIGN(p, step)	((typeof(p))round_up((uintptr_t)(p), step))
#define lower_32_bits(n)	((u32)(n))
#define upper_32_bits(n)	((u32)((n) >> 32))
#define offsetofend(type, member)	(offsetof(type, member) + sizeof(((type *)0)->member))
#define container_of(p, type, member)	((type *)((char *)(p) - offsetof(type, member)))

#define min(a, b)	({ __auto_type _l = (a); __auto_type _m = (b); _l < _m ? _l : _m; })
#define max(a, b)	({ __auto_type _g = (a); __auto_type _h = (b); _g > _h ? _g : _h; })
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define max_t(type, a, b)	max((type)(a), (type)(b))
#define clamp(n, low, high)	({ __auto_type _n = max(n, low); min(_n, high); })
#define clamp_t(type, n, low, high)	clamp((type)(n), (type)(low), (type)(high))

#endif
