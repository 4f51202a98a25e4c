// SPDX-License-Identifier: GPL-2.0
/* Serving an ioctl: check its number, copy its struct in, run it, and copy the results out. */
#include "batch.h"
#include "data.h"
#include "metadata.h"
#include "ops.h"
#include "request.h"

/* Run @ioctl, whose struct has been copied to @arg, with the locking that it needs. */
static int run(struct z88_client *client, const struct z88_ioctl *ioctl, void *arg)
{
	int err;

	if (ioctl->locking == Z88_BATCH)
		return z88_batch(client, arg);
	if (ioctl->locking == Z88_UNLOCKED)
		return z88_op_run(ioctl, client, arg);

	if (mutex_lock_killable(&client->lock))
		return -EINTR;
	err = z88_op_run(ioctl, client, arg);
	if (z88_unlock_and_zero(client))
		return -EINTR;
	return err;
}

/*
 * Copy the user's struct for @ioctl, @user_size bytes at @uarg, to the zeroed kernel buffer @arg.
 * Run the request, and copy the results back.
 *
 * A program that was built with an older header passes a shorter struct than ours. The fields that
 * it lacks read as zero, and are not copied back. One built with a newer header passes a longer
 * struct. The extra bytes must be zero if the struct is an input, and are set to zero if it is only
 * an output.
 */
static int serve(struct z88_client *client, const struct z88_ioctl *ioctl, void *arg,
		 void __user *uarg, size_t user_size)
{
	const bool in = _IOC_DIR(ioctl->cmd) & _IOC_WRITE, out = _IOC_DIR(ioctl->cmd) & _IOC_READ;
	const size_t size = _IOC_SIZE(ioctl->cmd), common = min(size, user_size);
	int err = 0;

	if (in)
		err = copy_struct_from_user(arg, size, uarg, user_size);
	else if (user_size > size && clear_user(uarg + size, user_size - size))
		err = -EFAULT;
	if (!err && in && out)
		err = z88_probe_writable(uarg, arg, common);
	if (err)
		return err == -E2BIG ? -EINVAL : err;

	err = run(client, ioctl, arg);
	if (err || !out)
		return err;
	return copy_to_user(uarg, arg, common) ? -EFAULT : 0;
}

int z88_request(struct z88_client *client, unsigned int cmd, void __user *uarg)
{
	const struct z88_ioctl *ioctl = z88_find_ioctl(_IOC_NR(cmd));
	u64 small[5] = {};
	size_t size;
	void *arg;
	int err;

	/* The direction and the type must match; only the size may differ. */
	if (!ioctl || (cmd ^ ioctl->cmd) & ~IOCSIZE_MASK)
		return -ENOTTY;
	if (_IOC_SIZE(cmd) < ioctl->min_size)
		return -EINVAL;

	size = _IOC_SIZE(ioctl->cmd);
	arg = size <= sizeof(small) ? small : kvzalloc(size, Z88_GFP);
	if (!arg)
		return -ENOMEM;
	err = serve(client, ioctl, arg, uarg, _IOC_SIZE(cmd));
	if (arg != small)
		kvfree(arg);
	return err;
}
