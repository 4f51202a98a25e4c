// SPDX-License-Identifier: GPL-2.0
/* Requests and events of the module's netlink family, through libnl. */
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <netlink/netlink.h>

#include "netlink.h"

struct listener {
	bool (*handle_event)(const struct event *event, void *context);
	void (*handle_state)(enum link_state state);
	void *context;
	/* @handle_event has not asked to stop */
	bool more;
	/* the module may have been reloaded, with a new multicast group */
	bool must_rejoin;
	enum link_state state;
};

struct message {
	enum z88_cmd cmd;
	struct nlattr *attrs[Z88_A_MAX + 1];
};

static int to_errno(int nl_error)
{
	if (nl_error >= 0)
		return 0;
	if (nl_error == -NLE_PERM)
		return -EPERM;
	if (nl_error == -NLE_OBJ_NOTFOUND)
		return -ENOENT;
	return nl_error == -NLE_NOMEM ? -ENOBUFS : -EIO;
}

/* Store the kernel's own error in the int at @context, since libnl's codes merge many of them. */
static int on_error(struct sockaddr_nl *peer, struct nlmsgerr *reply, void *context)
{
	*(int *)context = reply->error;
	return NL_STOP;
}

static int parse(struct nl_msg *msg, struct message *message)
{
	const int error = genlmsg_parse(nlmsg_hdr(msg), 0, message->attrs, Z88_A_MAX, NULL);

	message->cmd = error ? Z88_CMD_UNSPEC : genlmsg_hdr(nlmsg_hdr(msg))->cmd;
	return error;
}

/* Copy the attribute @attr of @message into the @size bytes at @value, or zero them if absent. */
static void get(const struct message *message, enum z88_attr attr, void *value, size_t size)
{
	memset(value, 0, size);
	nla_memcpy(value, message->attrs[attr], (int)size);
}

#define GET(attr, field)	get(message, Z88_A_##attr, &(field), sizeof(field))

static void get_stats(const struct message *message, struct z88_stats *stats)
{
	GET(METADATA, stats->metadata);
	GET(ARENA, stats->arena);
	GET(RAM, stats->ram);
	GET(RESERVED, stats->reserved);
	GET(SWAP, stats->swap);
	GET(FREE, stats->free);
	GET(HELD, stats->held);
	GET(GRANTED, stats->granted);
	GET(REQUESTED, stats->requested);
	GET(SPARE, stats->spare);
	GET(UNUSABLE, stats->unusable);
	GET(LARGEST_RUN, stats->largest_run);
	GET(FREE_RUNS, stats->free_runs);
	GET(CLIENTS, stats->clients);
	GET(POOLS, stats->pools);
	GET(ALLOCATIONS, stats->allocations);
	GET(PEAK_HELD, stats->peak_held);
	GET(REFUSED, stats->refused);
}

static void get_pool(const struct message *message, struct snapshot_pool *pool)
{
	uint64_t metadata;

	GET(PID, pool->pid);
	GET(HANDLE, pool->info.handle);
	GET(POLICY, pool->info.policy);
	GET(SEGMENT, pool->info.segment);
	GET(FLAGS, pool->info.flags);
	GET(ALLOCATIONS, pool->info.allocations);
	GET(REQUESTED, pool->info.requested);
	GET(GRANTED, pool->info.granted);
	GET(HELD, pool->info.held);
	GET(SPARE, pool->info.spare);
	GET(RUNS, pool->info.runs);
	GET(BANKS, pool->info.banks);
	GET(REFUSED, pool->info.refused);
	GET(METADATA, metadata);
	pool->info.metadata = metadata;
}

static void get_bank(const struct message *message, struct z88_bank_info *bank)
{
	GET(BANK, bank->bank);
	GET(FREE_MASK, bank->free);
	GET(RESERVED_MASK, bank->reserved);
	GET(SWAP_MASK, bank->swap);
	GET(OWNERS, bank->owners);
}

static int on_reply(struct nl_msg *msg, void *context)
{
	struct snapshot *snapshot = context;
	struct message message;
	const int error = parse(msg, &message);

	if (message.cmd == Z88_CMD_GET_STATS)
		get_stats(&message, &snapshot->stats);
	else if (message.cmd == Z88_CMD_GET_POOLS)
		get_pool(&message, APPEND(snapshot->pools, snapshot->nr_pools));
	else if (message.cmd == Z88_CMD_GET_BANKS && snapshot->nr_banks < Z88_BANKS)
		get_bank(&message, APPEND(snapshot->banks, snapshot->nr_banks));
	return error;
}

static struct nl_sock *open_socket(nl_recvmsg_msg_cb_t on_message, void *context)
{
	struct nl_sock *sock = nl_socket_alloc();

	if (!sock || genl_connect(sock) ||
	    nl_socket_modify_cb(sock, NL_CB_VALID, NL_CB_CUSTOM, on_message, context)) {
		nl_socket_free(sock);
		return NULL;
	}
	return sock;
}

int netlink_fetch(struct snapshot *snapshot, enum snapshot_part part)
{
	const enum z88_cmd cmd = part == SNAPSHOT_STATS ? Z88_CMD_GET_STATS :
				 part == SNAPSHOT_POOLS ? Z88_CMD_GET_POOLS : Z88_CMD_GET_BANKS;
	struct nl_sock *sock = open_socket(on_reply, snapshot);
	int result, refusal = 0;

	if (!sock)
		return -ENOENT;
	result = genl_ctrl_resolve(sock, Z88_GENL_NAME);
	nl_socket_modify_err_cb(sock, NL_CB_CUSTOM, on_error, &refusal);
	if (result >= 0)
		result = genl_send_simple(sock, result, cmd, Z88_GENL_VERSION,
					  part == SNAPSHOT_STATS ? 0 : NLM_F_DUMP);
	if (result >= 0)
		result = nl_recvmsgs_default(sock);
	nl_socket_free(sock);
	/* This is how the kernel refuses a dump from a module that is being unloaded. */
	if (refusal == -EPROTONOSUPPORT)
		return -ENOENT;
	return refusal ?: to_errno(result);
}

/*
 * @msg is from the generic netlink controller, which announces families that come and go. Return
 * its command, such as CTRL_CMD_NEWFAMILY, if it is about z88mem's family, and otherwise
 * CTRL_CMD_UNSPEC.
 */
static int family_notification(struct nl_msg *msg)
{
	const struct nlattr *name = nlmsg_find_attr(nlmsg_hdr(msg), GENL_HDRLEN,
						    CTRL_ATTR_FAMILY_NAME);

	if (!name || nla_strcmp(name, Z88_GENL_NAME))
		return CTRL_CMD_UNSPEC;
	return genlmsg_hdr(nlmsg_hdr(msg))->cmd;
}

static void set_state(struct listener *listener, enum link_state state)
{
	if (listener->state != state)
		listener->handle_state(state);
	listener->state = state;
}

static int on_event(struct nl_msg *msg, void *context)
{
	struct listener *listener = context;
	struct event event = {};
	struct message message;
	int error;

	if (nlmsg_hdr(msg)->nlmsg_type == GENL_ID_CTRL) {
		if (family_notification(msg) == CTRL_CMD_DELFAMILY)
			set_state(listener, MODULE_GONE);
		if (family_notification(msg) == CTRL_CMD_NEWFAMILY)
			listener->must_rejoin = true;
		return NL_OK;
	}
	error = parse(msg, &message);
	if (error)
		return error;
	event.cmd = message.cmd;
	get_pool(&message, &event.pool);
	get(&message, Z88_A_ARENA, &event.arena, sizeof(event.arena));
	get(&message, Z88_A_SIZE, &event.size, sizeof(event.size));
	listener->more = listener->handle_event(&event, listener->context);
	return listener->more ? NL_OK : NL_STOP;
}

/*
 * Subscribe @sock to the multicast group @name of @family. Return 0 or a negative errno. The
 * group's number is looked up through a second socket, since events that are waiting on @sock
 * would get mixed up with the reply.
 */
static int join_group(struct nl_sock *sock, const char *family, const char *name)
{
	struct nl_sock *asker = open_socket(NULL, NULL);
	const int group = asker ? genl_ctrl_resolve_grp(asker, family, name) : -NLE_FAILURE;
	int error;

	nl_socket_free(asker);
	if (group < 0)
		return to_errno(group);
	error = nl_socket_add_membership(sock, group);
	/* The group's number is not valid if the module has gone again since the look-up. */
	return error == -NLE_INVAL ? -ENOENT : to_errno(error);
}

int netlink_listen(bool (*handle_event)(const struct event *event, void *context),
		   void (*handle_state)(enum link_state state), void *context)
{
	struct listener listener = { handle_event, handle_state, context, .more = true };
	struct nl_sock *sock = open_socket(on_event, &listener);
	int error;

	if (!sock)
		return -ENOENT;
	nl_socket_disable_seq_check(sock);
	nl_socket_set_buffer_size(sock, 1 << 20, 0);
	/*
	 * Unloading the module removes its multicast group without telling the members. So also
	 * listen to the netlink controller, which announces it.
	 */
	error = join_group(sock, "nlctrl", "notify");
	if (!error)
		error = join_group(sock, Z88_GENL_NAME, Z88_GENL_EVENTS);
	if (!error)
		handle_state(LISTENING);

	while (listener.more && !error) {
		error = to_errno(nl_recvmsgs_default(sock));
		if (error == -ENOBUFS) {
			/* Messages were lost, and one may have announced a reload of the module. */
			listener.must_rejoin = true;
			listener.more = handle_event(&(struct event) {}, context);
			error = 0;
		}
		if (error || !listener.must_rejoin)
			continue;
		listener.must_rejoin = false;
		error = join_group(sock, Z88_GENL_NAME, Z88_GENL_EVENTS);
		set_state(&listener, error ? MODULE_GONE : LISTENING);
		if (error == -ENOENT)
			error = 0;
	}
	nl_socket_free(sock);
	return error;
}
