// SPDX-License-Identifier: GPL-2.0
/*
 * The generic netlink family, which reports statistics of the shared arena and sends events
 * about pools. A handler runs under a lock that all of generic netlink shares, so it must
 * never wait for a client's lock.
 */
#include <linux/capability.h>
#include <linux/module.h>
#include <net/sock.h>

#include "compat.h"
#include "core/stats.h"
#include "module.h"

#define EVENTS_GROUP	0

/* The most attributes that an event has. Each is a u32. */
#define EVENT_ATTRS	7

/* How many times z88_genl_register() tries before it gives up. */
#define REGISTRATIONS	8

static struct genl_family z88_genl_family;

/*
 * Complete the message that starts at @header and return 0. If its attributes @overflowed
 * @skb, remove the message instead and return -EMSGSIZE.
 */
static int finish_message(struct sk_buff *skb, void *header, bool overflowed)
{
	if (overflowed) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

/* Add the fields of @stats to @skb as attributes. Return true if they did not all fit. */
static bool put_stats(struct sk_buff *skb, const struct z88_stats *stats)
{
	return nla_put_u64_64bit(skb, Z88_A_METADATA, stats->metadata, Z88_A_PAD) ||
	       nla_put_u32(skb, Z88_A_ARENA, stats->arena) ||
	       nla_put(skb, Z88_A_RAM, sizeof(stats->ram), stats->ram) ||
	       nla_put_u32(skb, Z88_A_RESERVED, stats->reserved) ||
	       nla_put_u32(skb, Z88_A_SWAP, stats->swap) ||
	       nla_put_u32(skb, Z88_A_FREE, stats->free) ||
	       nla_put_u32(skb, Z88_A_HELD, stats->held) ||
	       nla_put_u32(skb, Z88_A_GRANTED, stats->granted) ||
	       nla_put_u32(skb, Z88_A_REQUESTED, stats->requested) ||
	       nla_put_u32(skb, Z88_A_SPARE, stats->spare) ||
	       nla_put(skb, Z88_A_UNUSABLE, sizeof(stats->unusable), stats->unusable) ||
	       nla_put_u32(skb, Z88_A_LARGEST_RUN, stats->largest_run) ||
	       nla_put_u32(skb, Z88_A_FREE_RUNS, stats->free_runs) ||
	       nla_put_u32(skb, Z88_A_CLIENTS, stats->clients) ||
	       nla_put_u32(skb, Z88_A_POOLS, stats->pools) ||
	       nla_put_u32(skb, Z88_A_ALLOCATIONS, stats->allocations) ||
	       nla_put_u32(skb, Z88_A_PEAK_HELD, stats->peak_held) ||
	       nla_put_u64_64bit(skb, Z88_A_REFUSED, stats->refused, Z88_A_PAD);
}

static int get_stats(struct sk_buff *request, struct genl_info *info)
{
	struct z88_stats stats;
	struct sk_buff *skb;
	void *header;

	z88_arena_stats(z88_shared_arena, &stats);
	skb = genlmsg_new(GENLMSG_DEFAULT_SIZE, GFP_KERNEL);
	if (!skb)
		return -ENOMEM;
	header = genlmsg_put_reply(skb, info, &z88_genl_family, 0, Z88_CMD_GET_STATS);
	if (!header || finish_message(skb, header, put_stats(skb, &stats))) {
		nlmsg_free(skb);
		return -EMSGSIZE;
	}
	return genlmsg_reply(skb, info);
}

struct dump {
	struct sk_buff *skb;
	struct netlink_callback *cb;
};

/* Start one message of a multi-part dump. Return its header, or NULL if the buffer is full. */
static void *start_part(const struct dump *dump, enum z88_cmd cmd)
{
	return genlmsg_put(dump->skb, NETLINK_CB(dump->cb->skb).portid, dump->cb->nlh->nlmsg_seq,
			   &z88_genl_family, NLM_F_MULTI, cmd);
}

/*
 * Convert @err, the error at which a dump stopped, into the return value of its netlink callback.
 * If @skb is merely full, return its length. Netlink then sends it, and calls the callback again
 * for the rest.
 */
static int dump_result(const struct sk_buff *skb, int err)
{
	return err == -EMSGSIZE && skb->len ? (int)skb->len : err;
}

/* Add the attributes that identify a pool to @skb. Return true if they did not all fit. */
static bool put_pool_identity(struct sk_buff *skb, const struct z88_arena *arena, u32 pid,
			      const struct z88_pool_info *info)
{
	return nla_put_u32(skb, Z88_A_ARENA, arena->id) ||
	       nla_put_u32(skb, Z88_A_PID, pid) ||
	       nla_put_u32(skb, Z88_A_HANDLE, info->handle) ||
	       nla_put_u32(skb, Z88_A_POLICY, info->policy) ||
	       nla_put_u32(skb, Z88_A_SEGMENT, info->segment) ||
	       nla_put_u32(skb, Z88_A_FLAGS, info->flags);
}

static int put_pool(const struct dump *dump, u32 pid, const struct z88_pool_info *info)
{
	void *header = start_part(dump, Z88_CMD_GET_POOLS);
	struct sk_buff *skb = dump->skb;

	if (!header)
		return -EMSGSIZE;
	return finish_message(skb, header,
			      put_pool_identity(skb, z88_shared_arena, pid, info) ||
			      nla_put_u32(skb, Z88_A_ALLOCATIONS, info->allocations) ||
			      nla_put_u32(skb, Z88_A_REQUESTED, info->requested) ||
			      nla_put_u32(skb, Z88_A_GRANTED, info->granted) ||
			      nla_put_u32(skb, Z88_A_HELD, info->held) ||
			      nla_put_u32(skb, Z88_A_SPARE, info->spare) ||
			      nla_put_u32(skb, Z88_A_RUNS, info->runs) ||
			      nla_put_u32(skb, Z88_A_BANKS, info->banks) ||
			      nla_put_u64_64bit(skb, Z88_A_METADATA, info->metadata, Z88_A_PAD) ||
			      nla_put_u64_64bit(skb, Z88_A_REFUSED, info->refused, Z88_A_PAD));
}

/*
 * Dump the pools of the shared arena in the order of their handles. @cb->ctx keeps the last
 * handle sent, so a dump that takes several calls reports each pool that stays open exactly
 * once.
 */
static int dump_pools(struct sk_buff *skb, struct netlink_callback *cb)
{
	const struct dump dump = { .skb = skb, .cb = cb };
	u32 *last = (u32 *)cb->ctx;
	struct z88_pool_info info = { .handle = *last };
	int err = 0;
	u32 pid;

	while (!err && z88_arena_next_pool(z88_shared_arena, &info, &pid)) {
		err = put_pool(&dump, pid, &info);
		if (!err)
			*last = info.handle;
	}
	return dump_result(skb, err);
}

static int put_bank(const struct dump *dump, u32 bank)
{
	struct z88_bank_info info = { .bank = bank };
	struct sk_buff *skb = dump->skb;
	void *header;

	z88_arena_bank_info(z88_shared_arena, &info);
	if (!info.present)
		return 0;
	header = start_part(dump, Z88_CMD_GET_BANKS);
	if (!header)
		return -EMSGSIZE;
	return finish_message(skb, header,
			      nla_put_u32(skb, Z88_A_BANK, bank) ||
			      nla_put_u64_64bit(skb, Z88_A_FREE_MASK, info.free, Z88_A_PAD) ||
			      nla_put_u64_64bit(skb, Z88_A_RESERVED_MASK, info.reserved,
						Z88_A_PAD) ||
			      nla_put_u64_64bit(skb, Z88_A_SWAP_MASK, info.swap, Z88_A_PAD) ||
			      nla_put(skb, Z88_A_OWNERS, sizeof(info.owners), info.owners));
}

static int dump_banks(struct sk_buff *skb, struct netlink_callback *cb)
{
	const struct dump dump = { .skb = skb, .cb = cb };
	u32 *next = (u32 *)cb->ctx;
	int err = 0;

	while (*next < Z88_BANKS && !err) {
		err = put_bank(&dump, *next);
		if (!err)
			++*next;
	}
	return dump_result(skb, err);
}

/*
 * The filter for events: return nonzero, to skip the listener @sk, if whoever opened that
 * socket lacked CAP_NET_ADMIN. The kernel's check when a socket joins the group is not
 * enough, because anyone can join a group's number before it has been assigned to this
 * family.
 */
static int lacks_privilege(struct sock *sk, struct sk_buff *skb, void *unused)
{
	const struct file *file = sk->sk_socket ? sk->sk_socket->file : NULL;

	return file && !file_ns_capable(file, &init_user_ns, CAP_NET_ADMIN);
}

/*
 * Send @event about @pool to the listeners of the events group, if there are any. @size is
 * the request that failed, for Z88_CMD_NO_ROOM. May sleep.
 */
void z88_genl_notify(enum z88_cmd event, const struct z88_pool *pool, u32 size)
{
	const struct z88_pool_info info = {
		.handle = pool->is_open ? pool->handle : 0,
		.policy = pool->policy->info.policy,
		.segment = pool->segment,
		.flags = pool->flags,
	};
	struct sk_buff *skb;
	void *header;

	if (!genl_has_listeners(&z88_genl_family, &init_net, EVENTS_GROUP))
		return;

	skb = genlmsg_new(EVENT_ATTRS * (size_t)nla_total_size(sizeof(u32)),
			  GFP_KERNEL | __GFP_NOWARN);
	header = skb ? genlmsg_put(skb, 0, 0, &z88_genl_family, 0, event) : NULL;
	if (!header ||
	    finish_message(skb, header,
			   put_pool_identity(skb, pool->arena, pool->account->pid, &info) ||
			   (event == Z88_CMD_NO_ROOM && nla_put_u32(skb, Z88_A_SIZE, size)))) {
		/* Tell listeners of the loss, as netlink does when they fall behind. */
		genl_set_err(&z88_genl_family, &init_net, 0, EVENTS_GROUP, -ENOBUFS);
		nlmsg_free(skb);
		return;
	}
	/*
	 * Send with GFP_NOWAIT. If the flags allowed sleeping, netlink would make this task
	 * yield the CPU whenever a listener has fallen behind.
	 */
	z88_multicast(&z88_genl_family, skb, EVENTS_GROUP, GFP_NOWAIT | __GFP_NOWARN,
		      lacks_privilege);
}

static const struct genl_small_ops z88_genl_ops[] = {
	{ .cmd = Z88_CMD_GET_STATS, .doit = get_stats },
	{ .cmd = Z88_CMD_GET_POOLS, .dumpit = dump_pools, .flags = GENL_ADMIN_PERM },
	{ .cmd = Z88_CMD_GET_BANKS, .dumpit = dump_banks, .flags = GENL_ADMIN_PERM },
};

static const struct genl_multicast_group z88_genl_groups[] = {
	[EVENTS_GROUP] = { .name = Z88_GENL_EVENTS, .flags = GENL_MCAST_CAP_NET_ADMIN },
};

/* No request takes an attribute, so this empty policy, strictly validated, refuses them all. */
static const struct nla_policy z88_genl_policy[Z88_A_MAX + 1] = {};

static struct genl_family z88_genl_family __ro_after_init = {
	.name		= Z88_GENL_NAME,
	.version	= Z88_GENL_VERSION,
	.module		= THIS_MODULE,
	.parallel_ops	= true,
	.maxattr	= Z88_A_MAX,
	.policy		= z88_genl_policy,
	.small_ops	= z88_genl_ops,
	.n_small_ops	= ARRAY_SIZE(z88_genl_ops),
	.resv_start_op	= Z88_CMD_UNSPEC,
	.mcgrps		= z88_genl_groups,
	.n_mcgrps	= ARRAY_SIZE(z88_genl_groups),
};

/*
 * Register the netlink family. Return 0 or a negative errno.
 *
 * Only privileged sockets may join the events group, but any socket can join a multicast group's
 * number before that number is given to us. A kernel that cannot filter events by listener would
 * send our events to such a socket. So if the new group already has members, unregister the family,
 * which removes them, and try again.
 */
int __init z88_genl_register(void)
{
	int attempt, err;

	for (attempt = 0; attempt < REGISTRATIONS; attempt++) {
		err = genl_register_family(&z88_genl_family);
		if (err || Z88_CAN_FILTER_MULTICAST ||
		    !genl_has_listeners(&z88_genl_family, &init_net, EVENTS_GROUP))
			return err;
		genl_unregister_family(&z88_genl_family);
	}
	pr_err(KBUILD_MODNAME ": a socket keeps joining the group of events before it exists\n");
	return -EBUSY;
}

void z88_genl_unregister(void)
{
	genl_unregister_family(&z88_genl_family);
}
