// SPDX-License-Identifier: GPL-2.0
/*
 * Reading and writing a client's own pages. The data passes through a buffer,
 * so that no page can change hands mid-copy and no lock waits on a page fault.
 */
#include <linux/string.h>

#include "data.h"

#define LOGICAL_START	Z88_HALF_SIZE
#define LOGICAL_END	(Z88_SEGMENTS * Z88_BANK_SIZE)

static int check_range(bool logical, u64 address, size_t length)
{
	const u32 end = logical ? LOGICAL_END : Z88_ARENA_SIZE;

	if (address < (logical ? LOGICAL_START : 0) || address > end || length > end - address)
		return logical ? -ERANGE : -EACCES;
	return 0;
}

static u32 resolve(const struct z88_client *client, bool logical, u32 address)
{
	struct z88_ptr ptr = { .hl = address };

	if (!logical)
		return address;
	ptr.bank = client->bindings[ptr.hl / Z88_BANK_SIZE];
	return z88_ptr_to_addr(ptr);
}

static u32 next_page(u32 address)
{
	return round_down(address, Z88_PAGE_SIZE) + Z88_PAGE_SIZE;
}

static int transfer_locked(struct z88_client *client, bool logical, u32 start, u32 end,
			   u8 *buffer, bool write)
{
	struct z88_arena *arena = client->arena;
	u32 at;

	for (at = start; at < end; at = next_page(at))
		if (!z88_test_page(client->held, resolve(client, logical, at) / Z88_PAGE_SIZE))
			return -EACCES;

	for (at = start; at < end; at = next_page(at)) {
		const u32 addr = resolve(client, logical, at);
		const u32 length = min(end, next_page(at)) - at;

		if (write) {
			z88_arena_mark_dirty(arena, addr / Z88_PAGE_SIZE);
			memcpy(arena->memory + addr, buffer + (at - start), length);
		} else {
			memcpy(buffer + (at - start), arena->memory + addr, length);
		}
	}
	return 0;
}

static int transfer(struct z88_client *client, bool logical, u32 address, u32 length,
		    u8 *buffer, bool write)
{
	int err;

	if (mutex_lock_killable(&client->lock))
		return -EINTR;
	err = transfer_locked(client, logical, address, address + length, buffer, write);
	mutex_unlock(&client->lock);
	return err;
}

int z88_data_read(struct z88_client *client, bool logical, u64 address,
		  void __user *buffer, size_t length)
{
	int err = check_range(logical, address, length);
	u8 *data;

	if (err || !length)
		return err;
	data = kvmalloc(length, Z88_GFP);
	if (!data)
		return -ENOMEM;
	err = transfer(client, logical, address, length, data, false);
	if (!err && copy_to_user(buffer, data, length))
		err = -EFAULT;
	kvfree(data);
	return err;
}

int z88_data_write(struct z88_client *client, bool logical, u64 address,
		   const void __user *buffer, size_t length)
{
	int err = check_range(logical, address, length);
	u8 *data;

	if (err || !length)
		return err;
	data = kvmalloc(length, Z88_GFP);
	if (!data)
		return -ENOMEM;
	if (copy_from_user(data, buffer, length))
		err = -EFAULT;
	else
		err = transfer(client, logical, address, length, data, true);
	kvfree(data);
	return err;
}
