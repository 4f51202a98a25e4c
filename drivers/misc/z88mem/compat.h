/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every difference between the kernel versions that the module supports. Each is detected
 * by looking for the feature, not by version number, because distributions backport
 * features.
 */
#ifndef Z88_COMPAT_H
#define Z88_COMPAT_H

#include <linux/mm.h>
#include <net/genetlink.h>

/*
 * From Linux 6.3 on, vma->vm_flags may be changed only through vm_flags_set(). The build
 * defines Z88_HAVE_VM_FLAGS_SET if the kernel has that function; otherwise supply it here.
 */
#ifndef Z88_HAVE_VM_FLAGS_SET
static inline void vm_flags_set(struct vm_area_struct *vma, vm_flags_t flags)
{
	vma->vm_flags |= flags;
}
#endif

/* Linux 6.1 to 6.5 lack netlink_broadcast_filtered(), which can leave out some listeners. */
#ifdef Z88_HAVE_BROADCAST_FILTERED
#define Z88_CAN_FILTER_MULTICAST	true
#else
#define Z88_CAN_FILTER_MULTICAST	false
#endif

/*
 * Send @skb to the listeners of the multicast @group, except those for which @skip returns
 * nonzero. On a kernel that cannot filter, @skip is ignored and every listener gets @skb.
 */
static inline void z88_multicast(const struct genl_family *family, struct sk_buff *skb,
				 unsigned int group, gfp_t gfp,
				 int (*skip)(struct sock *sk, struct sk_buff *skb, void *data))
{
#ifdef Z88_HAVE_BROADCAST_FILTERED
	NETLINK_CB(skb).dst_group = family->mcgrp_offset + group;
	netlink_broadcast_filtered(init_net.genl_sock, skb, 0, NETLINK_CB(skb).dst_group, gfp, skip,
				   NULL);
#else
	genlmsg_multicast(family, skb, 0, group, gfp);
#endif
}

/* Older kernels have no flags just for multicast groups, and use those of operations. */
#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN	GENL_UNS_ADMIN_PERM
#endif

#endif
