/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_LIST_H
#define SHIM_LIST_H

#include <linux/kernel.h>

struct list_head {
	struct list_head *next, *prev;
};

#define LIST_HEAD(name)	struct list_head name = { &(name), &(name) }

#define list_entry(node, type, member)		container_of(node, type, member)
#define list_first_entry(head, type, member)	list_entry((head)->next, type, member)
#define list_is_last(node, head)	((node)->next == (head))
#define list_empty(head)		list_is_last(head, head)
#define list_next_entry(at, member)	list_entry((at)->member.next, typeof(*(at)), member)

#define list_for_each_entry(at, head, member)					\
	for (struct list_head *_node = (head)->next;				\
	     _node != (head) && ((at) = list_entry(_node, typeof(*(at)), member), 1);	\
	     _node = _node->next)

#define list_for_each_entry_safe(at, after, head, member)			\
	for (struct list_head *_node = (head)->next, *_next;			\
	     _next = _node->next, (after) = NULL, (void)(after),		\
	     _node != (head) && ((at) = list_entry(_node, typeof(*(at)), member), 1);	\
	     _node = _next)

static inline void shim_link(struct list_head *first, struct list_head *second)
{
	first->next = second;
	second->prev = first;
}

static inline void INIT_LIST_HEAD(struct list_head *head)
{
	shim_link(head, head);
}

static inline void list_add(struct list_head *node, struct list_head *head)
{
	shim_link(node, head->next);
	shim_link(head, node);
}

static inline void list_add_tail(struct list_head *node, struct list_head *head)
{
	list_add(node, head->prev);
}

static inline void list_del(struct list_head *node)
{
	shim_link(node->prev, node->next);
}

static inline void list_del_init(struct list_head *node)
{
	list_del(node);
	INIT_LIST_HEAD(node);
}

static inline void list_move(struct list_head *node, struct list_head *head)
{
	list_del(node);
	list_add(node, head);
}

#endif
