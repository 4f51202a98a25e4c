/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_ATOMIC_H
#define SHIM_ATOMIC_H

typedef int atomic_t;

#define atomic_inc_return(p)	__atomic_add_fetch(p, 1, __ATOMIC_SEQ_CST)
#define atomic_dec(p)		((void)__atomic_sub_fetch(p, 1, __ATOMIC_SEQ_CST))
#define smp_load_acquire(p)	__atomic_load_n(p, __ATOMIC_ACQUIRE)
#define smp_store_release(p, v)	__atomic_store_n(p, v, __ATOMIC_RELEASE)

#endif
