// SPDX-License-Identifier: GPL-2.0
#include <sys/socket.h>

#include "device.h"

static const void *payload_of(const struct nlattr *attr)
{
	return (const char *)attr + NLA_HDRLEN;
}

static void index_attrs(struct message *message, const char *at, const char *end)
{
	memset(message->attrs, 0, sizeof(message->attrs));
	while (at < end) {
		const struct nlattr *attr = (const struct nlattr *)at;

		CHECK((attr->nla_type & NLA_TYPE_MASK) <= Z88_A_MAX);
		message->attrs[attr->nla_type & NLA_TYPE_MASK] = attr;
		at += NLA_ALIGN(attr->nla_len);
	}
}

static void enter(struct message *message, int type)
{
	const struct nlattr *nest = message->attrs[type];

	index_attrs(message, payload_of(nest), (const char *)nest + nest->nla_len);
}

void genl_open(struct genl *genl)
{
	const struct {
		struct nlattr attr;
		char name[8];
	} request = { { NLA_HDRLEN + sizeof(Z88_GENL_NAME), CTRL_ATTR_FAMILY_NAME },
		      Z88_GENL_NAME };
	struct message reply = {};

	*genl = (struct genl) { socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC), GENL_ID_CTRL };
	CHECK(genl->fd >= 0);
	genl_send(genl, CTRL_CMD_GETFAMILY, 0, &request, sizeof(request));
	CHECK(genl_receive(genl, &reply) == 1);
	CHECK(reply.attrs[CTRL_ATTR_FAMILY_ID]);
	genl->family = *(const uint16_t *)payload_of(reply.attrs[CTRL_ATTR_FAMILY_ID]);
	enter(&reply, CTRL_ATTR_MCAST_GROUPS);
	enter(&reply, 1);
	CHECK(!strcmp(payload_of(reply.attrs[CTRL_ATTR_MCAST_GRP_NAME]), Z88_GENL_EVENTS));
	genl->group = *(const uint32_t *)payload_of(reply.attrs[CTRL_ATTR_MCAST_GRP_ID]);
	genl->datagrams = 0;
}

int genl_join(const struct genl *genl)
{
	return setsockopt(genl->fd, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, &genl->group,
			  sizeof(genl->group)) ? -errno : 0;
}

void genl_send(const struct genl *genl, uint8_t cmd, uint16_t flags, const void *payload,
	       size_t length)
{
	struct {
		struct nlmsghdr header;
		struct genlmsghdr genl;
		char payload[256];
	} request = {
		{ NLMSG_LENGTH(GENL_HDRLEN + length), genl->family, NLM_F_REQUEST | flags },
		{ cmd, Z88_GENL_VERSION },
	};

	if (length)
		memcpy(request.payload, payload, length);
	CHECK(send(genl->fd, &request, request.header.nlmsg_len, 0) > 0);
}

/* 1 for a message, 0 at the end of a dump, -EAGAIN if nothing is waiting. */
int genl_receive(struct genl *genl, struct message *message)
{
	const struct nlmsghdr *header;

	if (genl->next >= genl->length) {
		const ssize_t length = recv(genl->fd, genl->buffer, sizeof(genl->buffer),
					    MSG_DONTWAIT);

		if (length < 0)
			return -errno;
		genl->length = length;
		genl->next = 0;
		genl->datagrams++;
	}
	header = (const struct nlmsghdr *)(genl->buffer + genl->next);
	genl->next += NLMSG_ALIGN(header->nlmsg_len);
	if (header->nlmsg_type == NLMSG_ERROR || header->nlmsg_type == NLMSG_DONE)
		return *(const int *)NLMSG_DATA(header);
	message->cmd = ((const struct genlmsghdr *)NLMSG_DATA(header))->cmd;
	index_attrs(message, (const char *)NLMSG_DATA(header) + GENL_HDRLEN,
		    (const char *)header + header->nlmsg_len);
	return 1;
}

/* Ask, and read the whole reply. Returns how many messages it had, or a negative errno. */
int genl_ask(struct genl *genl, uint8_t cmd)
{
	struct message message;
	int count = 0, result;

	genl_send(genl, cmd, cmd == Z88_CMD_GET_STATS ? 0 : NLM_F_DUMP, NULL, 0);
	while ((result = genl_receive(genl, &message)) == 1 && ++count && cmd != Z88_CMD_GET_STATS)
		;
	return result < 0 ? result : count;
}

const uint32_t *attr_array(const struct message *message, enum z88_attr attr, size_t count)
{
	CHECK(message->attrs[attr]);
	CHECK(message->attrs[attr]->nla_len == NLA_HDRLEN + count * sizeof(uint32_t));
	return payload_of(message->attrs[attr]);
}

/* The size of each attribute is part of the ABI, so it is checked here. */
uint64_t attr_number(const struct message *message, enum z88_attr attr)
{
	const bool wide = attr == Z88_A_METADATA || attr == Z88_A_FREE_MASK ||
			  attr == Z88_A_RESERVED_MASK || attr == Z88_A_SWAP_MASK ||
			  attr == Z88_A_REFUSED;
	const uint32_t *words = attr_array(message, attr, wide ? 2 : 1);
	uint64_t number = *words;

	if (wide)
		memcpy(&number, words, sizeof(number));
	return number;
}
