/* SPDX-License-Identifier: GPL-2.0 */
/* Every difference between kernels, tested by feature because of backports. */
#ifndef Z88_COMPAT_H
#define Z88_COMPAT_H

#include <net/genetlink.h>

/* Multicast groups got flags of their own in 6.8. */
#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN	GENL_UNS_ADMIN_PERM
#endif

#endif
