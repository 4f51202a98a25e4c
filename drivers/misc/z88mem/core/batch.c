// SPDX-License-Identifier: GPL-2.0
/* Z88_IOC_BATCH: copy an array of operations in from the user, run them, and copy them back. */
#include <linux/nospec.h>
#include <linux/sched/signal.h>

#include "batch.h"
#include "data.h"
#include "metadata.h"
#include "ops.h"

/*
 * After this many operations a batch drops the client's lock, so that other threads can use
 * the client, other tasks can run, and a fatal signal can end the batch.
 */
#define OPS_PER_LOCK	64

#define MAX_OP_SIZE	256

static_assert(sizeof(struct z88_op) == 48,
	      "if it grows, z88_batch() must pad the shorter operations of older programs");

/*
 * The kernel's copy of the user's array of operations. The entries are @op_size bytes
 * apart, which exceeds sizeof(struct z88_op) if the program was built with a newer header.
 */
struct batch {
	void *ops;
	size_t op_size;
};

static struct z88_op *op_at(const struct batch *batch, u32 index)
{
	return batch->ops + index * batch->op_size;
}

/*
 * An operation in a batch can use the result of an earlier OS_Mop or OS_Mal, by giving that one's
 * position in z88_op.link. Resolve the link of @op, which is entry @index of the batch: copy the
 * earlier operation's pool handle into @op. If @op frees or resizes a block, copy the block's
 * pointer too. Return 0, -EINVAL for an invalid link, or -ECANCELED if the earlier operation
 * failed.
 */
static int follow_link(const struct batch *batch, u32 index, struct z88_op *op)
{
	const struct z88_op *source;

	/*
	 * The link must point backwards, and @op must be one of the calls from OS_Mal to
	 * OS_Fxm, whose structs all have a handle as their first field.
	 */
	if (op->link > index || op->nr < Z88_NR_MAL || op->nr > Z88_NR_FXM)
		return -EINVAL;
	source = op_at(batch, array_index_nospec(op->link - 1, index));
	if (source->nr != Z88_NR_MOP && source->nr != Z88_NR_MAL)
		return -EINVAL;
	if (source->result)
		return -ECANCELED;

	op->mcl.handle = source->mcl.handle;
	if (op->nr == Z88_NR_MFR && source->nr == Z88_NR_MAL)
		op->mfr.ptr = source->mal.ptr;
	if (op->nr == Z88_NR_MAL && source->nr == Z88_NR_MAL && op->mal.flags & Z88_RESIZE)
		op->mal.ptr = source->mal.ptr;
	return 0;
}

static int run_op(struct z88_client *client, const struct batch *batch, u32 index)
{
	const u64 *word, *end = (const u64 *)op_at(batch, index + 1);
	struct z88_op *op = op_at(batch, index);
	const struct z88_ioctl *ioctl = z88_find_ioctl(op->nr);
	int err;

	if (!ioctl || ioctl->locking != Z88_BATCHABLE)
		return -EINVAL;
	/* Whatever follows the one-word header and the operation's own struct must be zero. */
	for (word = (const u64 *)op + 1 + _IOC_SIZE(ioctl->cmd) / sizeof(u64); word < end; word++)
		if (*word)
			return -EINVAL;
	if (op->link) {
		err = follow_link(batch, index, op);
		if (err)
			return err;
	}
	return z88_op_run(ioctl, client, op->words);
}

/*
 * Run the first @count operations of @batch, and store each one's result in it. A fatal signal ends
 * the batch early. If @stop is true, so does the first operation that fails. Return how many ran.
 */
static u32 run_ops(struct z88_client *client, const struct batch *batch, u32 count, bool stop)
{
	bool stopped = false;
	u32 done = 0;

	while (done < count && !stopped) {
		const u32 end = min(count, done + OPS_PER_LOCK);

		if (fatal_signal_pending(current) || mutex_lock_killable(&client->lock))
			break;
		for (; done < end && !stopped; done++) {
			const int err = run_op(client, batch, done);

			op_at(batch, done)->result = (s16)err;
			if (err) {
				trace_z88mem_error(client->arena, op_at(batch, done)->nr, err);
				stopped = stop;
			}
		}
		if (z88_unlock_and_zero(client))
			break;
		cond_resched();
	}
	return done;
}

int z88_batch(struct z88_client *client, struct z88_batch *req)
{
	void __user *uops = u64_to_user_ptr(req->ops);
	struct batch batch = { .op_size = req->op_size };
	int err = -EFAULT;
	size_t size;

	if (req->flags & ~Z88_BATCH_STOP || req->op_size < sizeof(struct z88_op) ||
	    req->op_size > MAX_OP_SIZE || req->op_size % sizeof(u64))
		return -EINVAL;
	if (req->count > READ_ONCE(z88_limits.batch))
		return -E2BIG;
	req->done = 0;
	size = req->count * batch.op_size;
	if (!size)
		return 0;
	batch.ops = kvmalloc(size, Z88_GFP);
	if (!batch.ops)
		return -ENOMEM;

	if (!copy_from_user(batch.ops, uops, size) && !z88_probe_writable(uops, batch.ops, size)) {
		req->done = run_ops(client, &batch, req->count, req->flags & Z88_BATCH_STOP);
		err = copy_to_user(uops, batch.ops, req->done * batch.op_size) ? -EFAULT : 0;
	}
	kvfree(batch.ops);
	return err;
}
