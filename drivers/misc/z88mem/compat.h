/* SPDX-License-Identifier: GPL-2.0 */
/* Every difference between kernels, tested by feature because of backports. */
#ifndef Z88_COMPAT_H
#define Z88_COMPAT_H

#include <linux/mm.h>
#include <net/genetlink.h>

/* From 6.3 on vm_flags is read-only. The Makefile looks for the function. */
#ifndef Z88_HAVE_VM_FLAGS_SET
static inline void vm_flags_set(struct vm_area_struct *vma, vm_flags_t flags)
{
	vma->vm_flags |= flags;
}
#endif

/* Multicast groups used to borrow the flags of operations. */
#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN	GENL_UNS_ADMIN_PERM
#endif

#endif
