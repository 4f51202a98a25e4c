/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_FAULT_INJECT_H
#define SHIM_FAULT_INJECT_H

/*
 * Fault injection for tests, like the kernel's /proc/self/fail-nth: set shim_fail_nth to n,
 * and this thread's nth allocation or user copy from then on fails.
 */
#ifdef CONFIG_FAULT_INJECTION
extern _Thread_local unsigned int shim_fail_nth;
#define shim_should_fail()	(shim_fail_nth && !--shim_fail_nth)
#else
#define shim_should_fail()	0
#endif

#endif
