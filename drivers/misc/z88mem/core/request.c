// SPDX-License-Identifier: GPL-2.0
/* Serving an ioctl: check its number, copy its struct in, run it, and copy the results out. */
#include <linux/nospec.h>
#include <linux/string.h>

#include "batch.h"
#include "data.h"
#include "metadata.h"
#include "ops.h"
#include "registry.h"
#include "request.h"
#include "stats.h"

#define FIRST_NR	Z88_NR_VERSION

/* Every ioctl, indexed by its enum z88_nr minus FIRST_NR. */
static const unsigned int requests[] = {
	Z88_IOC_VERSION, Z88_IOC_POLICY, Z88_IOC_PRIVATE, Z88_IOC_MARK,
	Z88_IOC_MOP, Z88_IOC_MAL, Z88_IOC_MFR, Z88_IOC_MCL,
	Z88_IOC_AXM, Z88_IOC_FXM, Z88_IOC_FMA, Z88_IOC_COMMAND, Z88_IOC_QUERY,
	Z88_IOC_MPB, Z88_IOC_MGB, Z88_IOC_BIX, Z88_IOC_PEEK, Z88_IOC_POKE,
	Z88_IOC_BATCH, Z88_IOC_STATS, Z88_IOC_POOL, Z88_IOC_BANK,
};

static int get_version(struct z88_version *version)
{
	*version = (struct z88_version) {
		.abi = Z88_ABI_VERSION,
		.policies = z88_policy_count(),
		.max_pools = READ_ONCE(z88_limits.pools),
		.max_pages = READ_ONCE(z88_limits.pages),
		.max_private = READ_ONCE(z88_limits.private_arenas),
		.max_batch = READ_ONCE(z88_limits.batch),
	};
	return 0;
}

/*
 * Serve Z88_IOC_PEEK, or with @write Z88_IOC_POKE: read or write the client's memory at a 16-bit
 * address, in the banks that the client has bound to its segments. Return 0 or a negative errno.
 */
static int peek_or_poke(struct z88_client *client, const struct z88_access *req, bool write)
{
	struct iov_iter iter;

	iov_iter_ubuf(&iter, write ? WRITE : READ, u64_to_user_ptr(req->buffer), req->length);
	if (write)
		return z88_data_write(client, true, req->address, &iter);
	return z88_data_read(client, true, req->address, &iter);
}

/*
 * Run the request @nr, whose struct has been copied to @arg. The requests in the switch
 * need no lock or take it themselves, and all the others run under the client's lock.
 */
static int run(struct z88_client *client, enum z88_nr nr, void *arg)
{
	int err;

	switch (nr) {
	case Z88_NR_VERSION:
		return get_version(arg);
	case Z88_NR_POLICY:
		return z88_policy_describe(arg);
	case Z88_NR_PRIVATE:
		return z88_client_go_private(client, arg);
	case Z88_NR_PEEK:
	case Z88_NR_POKE:
		return peek_or_poke(client, arg, nr == Z88_NR_POKE);
	case Z88_NR_BATCH:
		return z88_batch(client, arg);
	case Z88_NR_STATS:
		z88_arena_stats(z88_client_arena(client), arg);
		return 0;
	default:
		break;
	}

	if (mutex_lock_killable(&client->lock))
		return -EINTR;
	if (nr == Z88_NR_POOL)
		err = z88_client_pool_info(client, arg);
	else if (nr == Z88_NR_BANK)
		err = z88_client_bank_info(client, arg);
	else
		err = z88_op_run(client, nr, arg);
	if (z88_unlock_and_zero(client))
		return -EINTR;
	return err;
}

/*
 * Copy the struct of ioctl @cmd from @uarg to the kernel buffer @arg, run the request, and
 * copy the results back. @size is the struct's size in this module. A program built with a
 * newer header may pass a longer struct. Its extra bytes must be zero if the struct is an
 * input to the ioctl, and are set to zero if it is only an output.
 */
static int serve(struct z88_client *client, unsigned int cmd, void *arg, size_t size,
		 void __user *uarg)
{
	const bool in = _IOC_DIR(cmd) & _IOC_WRITE, out = _IOC_DIR(cmd) & _IOC_READ;
	const size_t extra = _IOC_SIZE(cmd) - size;
	int err = 0;

	if (in)
		err = copy_struct_from_user(arg, size, uarg, _IOC_SIZE(cmd));
	else if (extra && clear_user(uarg + size, extra))
		err = -EFAULT;
	if (!err && in && out)
		err = z88_probe_writable(uarg, arg, size);
	if (err)
		return err == -E2BIG ? -EINVAL : err;

	err = run(client, _IOC_NR(cmd), arg);
	if (err || !out)
		return err;
	return copy_to_user(uarg, arg, size) ? -EFAULT : 0;
}

int z88_request(struct z88_client *client, unsigned int cmd, void __user *uarg)
{
	const u32 index = _IOC_NR(cmd) - FIRST_NR;
	unsigned int known;
	u64 small[5] = {};
	void *arg;
	int err;

	if (index >= ARRAY_SIZE(requests))
		return -ENOTTY;
	known = requests[array_index_nospec(index, ARRAY_SIZE(requests))];
	/* The direction and the type must match; only the size may differ. */
	if ((cmd ^ known) & ~IOCSIZE_MASK)
		return -ENOTTY;
	/*
	 * Every struct still has its original size, so a shorter one is invalid. If a
	 * struct is ever extended, this test must go on accepting its original size.
	 */
	if (_IOC_SIZE(cmd) < _IOC_SIZE(known))
		return -EINVAL;

	arg = _IOC_SIZE(known) <= sizeof(small) ? small : kvzalloc(_IOC_SIZE(known), Z88_GFP);
	if (!arg)
		return -ENOMEM;
	err = serve(client, cmd, arg, _IOC_SIZE(known), uarg);
	if (arg != small)
		kvfree(arg);
	return err;
}
