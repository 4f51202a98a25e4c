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

/* Linux 6.1 to 6.5 cannot ask about each listener. */
#ifdef Z88_HAVE_BROADCAST_FILTERED
#define Z88_CAN_FILTER_MULTICAST	true
#else
#define Z88_CAN_FILTER_MULTICAST	false
#endif

/* Send @skb to the listeners of @group for which @skip says 0, or if need be to all. */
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

/* Multicast groups used to borrow the flags of operations. */
#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN	GENL_UNS_ADMIN_PERM
#endif

#endif
