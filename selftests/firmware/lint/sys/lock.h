/* SPDX-License-Identifier: GPL-2.0 */
/* What the logger uses of picolibc's <sys/lock.h>, so that it can be linted without it. */
void __LIBC_LOCK(void);
void __LIBC_UNLOCK(void);
