/* SPDX-License-Identifier: GPL-2.0 */
/* A seccomp filter for the programs that the shell tests build. */
#ifndef SANDBOX_H
#define SANDBOX_H

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

/* From now on system call @nr kills this process, and any that it starts. */
static inline void die_of(unsigned int nr)
{
	struct sock_filter steps[] = {
		{ BPF_LD | BPF_W | BPF_ABS, .k = offsetof(struct seccomp_data, nr) },
		{ BPF_JMP | BPF_JEQ | BPF_K, .jt = 1, .k = nr },
		{ BPF_RET | BPF_K, .k = SECCOMP_RET_ALLOW },
		{ BPF_RET | BPF_K, .k = SECCOMP_RET_KILL_PROCESS },
	};
	const struct sock_fprog filter = { sizeof(steps) / sizeof(*steps), steps };

	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
	    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
		abort();
}

#endif
