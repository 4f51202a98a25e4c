/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_ATOMIC_H
#define SHIM_ATOMIC_H

#include <stdbool.h>

typedef int atomic_t;
typedef long atomic_long_t;
typedef long long atomic64_t __attribute__((__aligned__(8)));

#define atomic_read(p)		__atomic_load_n(p, __ATOMIC_RELAXED)
#define atomic_set(p, v)	__atomic_store_n(p, v, __ATOMIC_RELAXED)
#define atomic_set_release(p, v)	__atomic_store_n(p, v, __ATOMIC_RELEASE)
#define atomic_inc_return(p)	__atomic_add_fetch(p, 1, __ATOMIC_SEQ_CST)
#define atomic_inc(p)		((void)atomic_inc_return(p))
#define atomic_dec(p)		((void)__atomic_sub_fetch(p, 1, __ATOMIC_SEQ_CST))
#define atomic64_read		atomic_read
#define atomic64_inc(p)		atomic_add(1, p)
#define atomic_long_read	atomic_read
#define atomic_long_set		atomic_set
#define atomic_long_add		atomic_add
#define atomic_add(n, p)	((void)__atomic_add_fetch(p, n, __ATOMIC_RELAXED))
#define atomic_long_sub(n, p)	((void)__atomic_sub_fetch(p, n, __ATOMIC_RELAXED))
#define smp_load_acquire(p)	__atomic_load_n(p, __ATOMIC_ACQUIRE)
#define smp_store_release(p, v)	__atomic_store_n(p, v, __ATOMIC_RELEASE)

static inline bool atomic_try_cmpxchg(atomic_t *p, int *old, int value)
{
	return __atomic_compare_exchange_n(p, old, value, false, __ATOMIC_SEQ_CST,
					   __ATOMIC_SEQ_CST);
}

#endif
