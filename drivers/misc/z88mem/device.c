// SPDX-License-Identifier: GPL-2.0
/* The file operations of /dev/z88mem. Each open file is one client of the core. */
#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/seq_file.h>
#include <linux/user_namespace.h>
#include <linux/vmalloc.h>

#include "compat.h"
#include "core/data.h"
#include "core/metadata.h"
#include "core/request.h"
#include "core/stats.h"
#include "core/trace.h"
#include "module.h"

#define HOST_PAGES	((unsigned long)Z88_ARENA_SIZE >> PAGE_SHIFT)

/*
 * Return the user ID whose limit on private arenas applies to @cred. Inside a user
 * namespace that is the owner of the outermost namespace, since otherwise one user could
 * exceed the limit by acting under each of the many IDs that a namespace can map.
 */
static u32 responsible_user(const struct cred *cred)
{
	const struct user_namespace *ns;
	kuid_t user = cred->euid;

	for (ns = cred->user_ns; ns != &init_user_ns; ns = ns->parent)
		user = ns->owner;
	return __kuid_val(user);
}

static int z88_open(struct inode *inode, struct file *file)
{
	struct z88_client *client = z88_metadata_alloc(sizeof(*client), Z88_GFP);

	if (!client)
		return -ENOMEM;
	z88_client_init(client, z88_shared_arena, task_tgid_nr(current),
			responsible_user(file->f_cred));
	client->account.notify = z88_genl_notify;
	file->private_data = client;
	return 0;
}

static int z88_release(struct inode *inode, struct file *file)
{
	z88_client_exit(file->private_data);
	kvfree(file->private_data);
	return 0;
}

static long z88_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct z88_client *client = file->private_data;
	int err;

	/* PEEK and POKE read and write the arena, so they need the file modes of read and write. */
	if ((_IOC_NR(cmd) == Z88_NR_PEEK && !(file->f_mode & FMODE_READ)) ||
	    (_IOC_NR(cmd) == Z88_NR_POKE && !(file->f_mode & FMODE_WRITE)))
		err = -EBADF;
	else
		err = z88_request(client, cmd, (void __user *)arg);
	if (err)
		trace_z88mem_error(z88_client_arena(client), _IOC_NR(cmd), err);
	return err;
}

static ssize_t transfer(struct kiocb *iocb, struct iov_iter *iter, bool write)
{
	struct z88_client *client = iocb->ki_filp->private_data;
	size_t length;
	int err;

	/*
	 * Behave as a block device does: a transfer that crosses the end of the arena is
	 * cut short, and one that starts at or past the end reads nothing, or fails to
	 * write with -ENOSPC.
	 */
	if (iocb->ki_pos >= Z88_ARENA_SIZE)
		return write && iov_iter_count(iter) ? -ENOSPC : 0;
	iov_iter_truncate(iter, Z88_ARENA_SIZE - iocb->ki_pos);
	length = iov_iter_count(iter);
	if (write)
		err = z88_data_write(client, false, iocb->ki_pos, iter);
	else
		err = z88_data_read(client, false, iocb->ki_pos, iter);
	if (err)
		return err;
	iocb->ki_pos += (loff_t)length;
	return (ssize_t)length;
}

static ssize_t z88_read_iter(struct kiocb *iocb, struct iov_iter *to)
{
	return transfer(iocb, to, false);
}

static ssize_t z88_write_iter(struct kiocb *iocb, struct iov_iter *from)
{
	return transfer(iocb, from, true);
}

static loff_t z88_llseek(struct file *file, loff_t offset, int whence)
{
	return fixed_size_llseek(file, offset, whence, Z88_ARENA_SIZE);
}

/*
 * Map one host page of the arena again. z88_mmap() maps them all at once, so a fault
 * happens only after the user has dropped a page, as with MADV_DONTNEED.
 */
static vm_fault_t z88_fault(struct vm_fault *vmf)
{
	const struct z88_arena *arena = vmf->vma->vm_private_data;

	if (vmf->pgoff >= HOST_PAGES)
		return VM_FAULT_SIGBUS;
	vmf->page = vmalloc_to_page(arena->memory + (vmf->pgoff << PAGE_SHIFT));
	get_page(vmf->page);
	return 0;
}

static const struct vm_operations_struct z88_vm_ops = {
	.fault = z88_fault,
};

/*
 * Map the arena's pages into @vma. remap_vmalloc_range() would be simpler, but it accepts
 * only memory from vmalloc_user(), which cannot be charged to a memory cgroup.
 */
static int map_arena(struct vm_area_struct *vma, const struct z88_arena *arena)
{
	struct page **pages = kvmalloc_array(HOST_PAGES, sizeof(*pages), Z88_GFP);
	unsigned long i;
	int err;

	if (!pages)
		return -ENOMEM;
	for (i = 0; i < HOST_PAGES; i++)
		pages[i] = vmalloc_to_page(arena->memory + (i << PAGE_SHIFT));
	err = vm_map_pages(vma, pages, HOST_PAGES);
	kvfree(pages);
	return err;
}

/*
 * Map part or all of the client's arena; only shared mappings are allowed. The mapping
 * needs no reference of its own: it holds the file open, which keeps the client, the arena
 * and the module alive.
 */
static int z88_mmap(struct file *file, struct vm_area_struct *vma)
{
	struct z88_client *client = file->private_data;
	int err;

	if (!(vma->vm_flags & VM_MAYSHARE) || vma->vm_pgoff >= HOST_PAGES ||
	    vma_pages(vma) > HOST_PAGES - vma->vm_pgoff)
		return -EINVAL;
	/*
	 * One host page covers many 256-byte pages, so a mapping of the shared arena
	 * exposes other clients' data. Allow it only if whoever opened the file had
	 * CAP_SYS_RAWIO.
	 */
	if (!z88_client_arena(client)->id && !file_ns_capable(file, &init_user_ns, CAP_SYS_RAWIO))
		return -EPERM;
	err = z88_client_map(client);
	if (err)
		return err;
	vm_flags_set(vma, VM_DONTEXPAND | VM_DONTDUMP);
	vma->vm_private_data = z88_client_arena(client);
	vma->vm_ops = &z88_vm_ops;
	return map_arena(vma, z88_client_arena(client));
}

static void z88_show_fdinfo(struct seq_file *m, struct file *file)
{
	struct z88_stats totals;

	z88_client_stats(file->private_data, &totals);
	seq_printf(m, "z88mem-arena:\t%u\n", totals.arena);
	seq_printf(m, "z88mem-pools:\t%u\n", totals.pools);
	seq_printf(m, "z88mem-allocations:\t%u\n", totals.allocations);
	seq_printf(m, "z88mem-requested:\t%u\n", totals.requested);
	seq_printf(m, "z88mem-granted:\t%u\n", totals.granted);
	seq_printf(m, "z88mem-held:\t%u\n", totals.held);
	seq_printf(m, "z88mem-metadata:\t%llu\n", totals.metadata);
}

const struct file_operations z88_fops = {
	.owner		= THIS_MODULE,
	.open		= z88_open,
	.release	= z88_release,
	.unlocked_ioctl	= z88_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
	.read_iter	= z88_read_iter,
	.write_iter	= z88_write_iter,
	.llseek		= z88_llseek,
	.mmap		= z88_mmap,
	.show_fdinfo	= z88_show_fdinfo,
};
