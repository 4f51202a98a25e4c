/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The interface of /dev/z88mem and of its generic netlink family.
 *
 * The device hands out memory from an "arena" that is laid out like a Cambridge Z88's 4
 * MiB: 4 slots of 64 banks, each of 64 pages of 256 bytes. Names such as OS_Mal are those
 * of the corresponding calls in OZ, the Z88's operating system.
 *
 * Padding must be zero, and unknown flags are refused. Fields marked "out" are ignored on
 * entry. Structs only ever grow at the end. The module accepts the shorter struct of any
 * earlier release, and a longer one as long as the part that it does not know is zero.
 */
#ifndef _UAPI_LINUX_Z88MEM_H
#define _UAPI_LINUX_Z88MEM_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define Z88_ABI_VERSION		4

#define Z88_SLOTS		4
#define Z88_SEGMENTS		4
#define Z88_BANKS		256
#define Z88_SLOT_BANKS		64
#define Z88_BANK_PAGES		64
#define Z88_PAGE_SIZE		256
#define Z88_BANK_SIZE		16384
#define Z88_ARENA_PAGES		16384
#define Z88_ARENA_SIZE		4194304

/**
 * struct z88_ptr - a Z88 pointer: a bank and a 16-bit address, written BB:HHLL in hex
 * @hl: the address: the segment in the top two bits, and the offset in the bank below them
 * @bank: the bank. Segment 0 covers only 0x2000-0x3fff, so there this names a half-bank: an
 *	even n is the lower half of bank n, and n + 1 is its upper half.
 * @pad: zero
 */
struct z88_ptr {
	__u16 hl;
	__u8 bank;
	__u8 pad;
};

/**
 * struct z88_version - the module's version of this interface, and its current limits
 * @abi: out: the module's Z88_ABI_VERSION, which rises whenever something is added
 * @policies: out: one more than the highest number that a policy has
 * @max_pools: out: the most pools that an open file may have
 * @max_pages: out: the most pages that an open file's pools may hold
 * @max_private: out: the most private arenas that may exist at once
 * @max_batch: out: the most operations in one batch
 */
struct z88_version {
	__u32 abi;
	__u32 policies;
	__u32 max_pools;
	__u32 max_pages;
	__u32 max_private;
	__u32 max_batch;
};

/* The machine: the RAM and the marked pages of a private arena */

/**
 * struct z88_machine - the RAM of a private arena, for Z88_IOC_PRIVATE
 * @ram: the bytes of RAM in each slot, a multiple of the 16K bank size and at most 1M. Slot
 *	0 may have up to 512K, or exactly 1M.
 */
struct z88_machine {
	__u32 ram[Z88_SLOTS];
};

#define Z88_MARK_RESERVED	1
#define Z88_MARK_SWAP		2

/**
 * struct z88_mark - mark pages of a private arena, before its first pool or mapping
 * @kind: Z88_MARK_RESERVED for pages that are never handed out, or Z88_MARK_SWAP for pages
 *	that are not handed to pools with Z88_MM_FIX
 * @bank: a bank that has RAM
 * @page: the first page within that bank
 * @count: the number of pages, which must all be in that bank
 */
struct z88_mark {
	__u32 kind;
	__u32 bank;
	__u32 page;
	__u32 count;
};

/* Policies: their numbers, flags, parameters and operations */

#define Z88_POLICY_OZ		0
#define Z88_POLICY_EXEC		1
#define Z88_POLICY_PUDDLE	2
#define Z88_POLICY_OSMEM	3
#define Z88_POLICY_FAST		4

/* An OS_Mop flag of exec, puddle, fast and users' allocators: allocations may cross banks. */
#define Z88_FLAT		0x02000000

/*
 * Flags for OS_Mal, which a policy accepts if they are in its z88_policy_info.mal_flags.
 *
 * Z88_RESIZE resizes the allocation at z88_mal.ptr instead of making a new one.
 *
 * Z88_ALIGN(log2) aligns a new allocation to 2^log2 bytes, up to Z88_MAX_ALIGNMENT. The
 * field has four bits, so the macro turns any larger argument into 15, which every policy
 * refuses. It may evaluate its argument twice.
 */
#define Z88_RESIZE		0x04000000
#define Z88_ALIGN_SHIFT		27
#define Z88_ALIGN(log2)		(((__u64)(log2) < 15 ? (__u32)(log2) : 15U) << Z88_ALIGN_SHIFT)
#define Z88_ALIGN_MASK		Z88_ALIGN(15)
#define Z88_MAX_ALIGNMENT	4096

/* The oz policy's flags for OS_Mop. */
#define Z88_MM_FIX		0x02	/* never use swap pages */
#define Z88_MM_SLT		0x04	/* use the slot or bank that z88_mop names */
#define Z88_MM_EXC		0x10	/* fill one bank, then move to the emptiest */
#define Z88_MM_MUL		0x20	/* use many banks, and allow sizes over 256 */

/*
 * AmigaOS's memory flags. The exec policy takes them in OS_Mal and in its query
 * Z88_EXEC_AVAIL, and the puddle policy takes them in OS_Mop.
 */
#define Z88_MEMF_ANY		0x00000000
#define Z88_MEMF_PUBLIC		0x00000001
#define Z88_MEMF_CHIP		0x00000002
#define Z88_MEMF_FAST		0x00000004
#define Z88_MEMF_LOCAL		0x00000100
#define Z88_MEMF_24BITDMA	0x00000200
#define Z88_MEMF_KICK		0x00000400
#define Z88_MEMF_CLEAR		0x00010000
#define Z88_MEMF_LARGEST	0x00020000
#define Z88_MEMF_REVERSE	0x00040000
#define Z88_MEMF_TOTAL		0x00080000
#define Z88_MEMF_VEC		0x01000000
#define Z88_MEMF_NO_EXPUNGE	0x80000000

/*
 * The exec policy's query, AmigaOS's AvailMem(), and the indexes of its answers in
 * z88_ctl.results. Z88_AVAIL_SELECTED repeats whichever of the other three the flags ask
 * for.
 */
#define Z88_EXEC_AVAIL		0
#define Z88_AVAIL_SELECTED	0
#define Z88_AVAIL_FREE		1
#define Z88_AVAIL_LARGEST	2
#define Z88_AVAIL_TOTAL		3

/* The puddle policy's parameters, as indexes into z88_mop.params. */
#define Z88_PUDDLE_SIZE		0
#define Z88_PUDDLE_THRESHOLD	1
#define Z88_PUDDLE_ORDER	2

/*
 * Z88_PUDDLE_OLDEST and Z88_PUDDLE_NEWEST are the values of Z88_PUDDLE_ORDER, and say which
 * puddle is tried first. Z88_PUDDLE_PEAK is a query: the most puddles that the pool has
 * had.
 */
#define Z88_PUDDLE_OLDEST	0
#define Z88_PUDDLE_NEWEST	1
#define Z88_PUDDLE_PEAK		0

/* The osmem policy's parameters, as indexes into z88_mop.params. */
#define Z88_OSMEM_MODE		0
#define Z88_OSMEM_SIZE		1
#define Z88_OSMEM_MAXQUICK	2

/* The values of the parameter Z88_OSMEM_MODE. */
#define Z88_OSMEM_QUICK		0
#define Z88_OSMEM_EMUTOS	1
#define Z88_OSMEM_TOS104	2

/* The osmem policy's commands, for z88_ctl.op. */
#define Z88_OSMEM_IDLE		0
#define Z88_OSMEM_BUSY		1
#define Z88_OSMEM_EXTEND	2

/*
 * Users' allocators get the policy numbers after Z88_POLICY_FAST as they are loaded. Each
 * has one parameter, the size of the pool's region, and one query, how much of it has been
 * used so far.
 */
#define Z88_LOADED_SIZE		0
#define Z88_LOADED_REACH	0

#define Z88_NAME_LEN		16
#define Z88_TEXT_LEN		80
#define Z88_MAX_PARAMS		5
#define Z88_MAX_FLAGS		16
#define Z88_MAX_OPS		4
#define Z88_MAX_CHOICES		4
#define Z88_MAX_RESULTS		4

/**
 * struct z88_param_info - the description of one of a policy's parameters for OS_Mop
 * @name: the parameter's name, as scripts spell it
 * @choices: names for the values 0, 1, ..., or empty strings if the value is a plain number
 * @initial: the default, which is used if the parameter is not given
 * @min: the least value allowed
 * @max: the greatest value allowed
 * @pad: zero
 */
struct z88_param_info {
	char name[Z88_NAME_LEN];
	char choices[Z88_MAX_CHOICES][Z88_NAME_LEN];
	__u32 initial;
	__u32 min;
	__u32 max;
	__u32 pad;
};

/**
 * struct z88_flag_info - the name of one of a policy's flags
 * @name: the flag's name, as scripts spell it
 * @value: the flag's bits
 * @pad: zero
 */
struct z88_flag_info {
	char name[Z88_NAME_LEN];
	__u32 value;
	__u32 pad;
};

#define Z88_ARG_NUMBER		0
#define Z88_ARG_FLAGS		1
#define Z88_ARG_POINTER		2

/**
 * struct z88_op_info - the description of a command or query that a policy defines
 * @name: the operation's name, as scripts spell it
 * @summary: a one-line description
 * @results: the names of its results. An operation that has any is a query, for
 *	Z88_IOC_QUERY, and one that has none is a command, for Z88_IOC_COMMAND.
 * @arg: the kind of argument that it takes, a Z88_ARG_ value
 * @pad: zero
 */
struct z88_op_info {
	char name[Z88_NAME_LEN];
	char summary[Z88_TEXT_LEN];
	char results[Z88_MAX_RESULTS][Z88_NAME_LEN];
	__u32 arg;
	__u32 pad;
};

/**
 * struct z88_policy_info - the description of a policy, from Z88_IOC_POLICY
 * @policy: the number of the policy to describe. All the other fields are out.
 * @max_size: the largest request that any pool of the policy serves, even one with Z88_FLAT
 * @mop_flags: the flags that OS_Mop accepts
 * @mal_flags: the flags that OS_Mal accepts
 * @name: the policy's name, as scripts spell it. It is empty if the allocator that had this
 *	number has been unloaded.
 * @summary: a one-line description
 * @sizes: one line on the sizes that the policy serves and how it rounds them
 * @params: its parameters for OS_Mop, up to the first with an empty name
 * @flags: the names of its flags, up to the first with an empty name
 * @ops: its commands and queries, up to the first with an empty name
 */
struct z88_policy_info {
	__u32 policy;
	__u32 max_size;
	__u32 mop_flags;
	__u32 mal_flags;
	char name[Z88_NAME_LEN];
	char summary[Z88_TEXT_LEN];
	char sizes[Z88_TEXT_LEN];
	struct z88_param_info params[Z88_MAX_PARAMS];
	struct z88_flag_info flags[Z88_MAX_FLAGS];
	struct z88_op_info ops[Z88_MAX_OPS];
};

/* Pools and allocations */

/**
 * struct z88_mop - the argument of OS_Mop, which opens a pool
 * @handle: out: the new pool's handle, from 1 to 2^31 - 1
 * @flags: any of the flags in the policy's z88_policy_info.mop_flags
 * @policy: a Z88_POLICY_ value, or the number of a loaded allocator
 * @segment: the segment, 0-3, that the pool's pointers are to be in. Only oz accepts 0.
 * @slot: with Z88_MM_SLT, the slot to allocate from, 0-3, unless @bank is set
 * @bank: with Z88_MM_SLT, the bank to allocate from, 0x20-0xff, or 0 to use @slot
 * @given: bit n is set if @params[n] is given; the other parameters get their defaults
 * @pad: zero
 * @params: the policy's parameters. Those that are not given must be zero.
 */
struct z88_mop {
	__u32 handle;
	__u32 flags;
	__u8 policy;
	__u8 segment;
	__u8 slot;
	__u8 bank;
	__u32 given;
	__u32 params[Z88_MAX_PARAMS];
	__u32 pad;
};

/**
 * struct z88_mal - the argument of OS_Mal, which allocates from a pool
 * @handle: the pool
 * @size: the bytes wanted
 * @flags: any of the flags in the policy's z88_policy_info.mal_flags
 * @slot: oz only: the card slot, 1-3, that any new pages must come from, or 0 for any
 * @ptr: out: the allocation. With Z88_RESIZE it is also in: the block to resize, which may
 *	move.
 * @granted: out: the size of the allocation
 * @segment: out: the segment of @ptr
 * @reclaimed: out: how many blocks, marked by Z88_OSMEM_IDLE, were taken back to make room
 */
struct z88_mal {
	__u32 handle;
	__u32 size;
	__u32 flags;
	__u32 slot;
	struct z88_ptr ptr;
	__u32 granted;
	__u32 segment;
	__u32 reclaimed;
};

/**
 * struct z88_mfr - the argument of OS_Mfr, which frees memory
 * @handle: the pool
 * @size: the bytes to free, or 0 for the whole allocation that starts at @ptr
 * @ptr: the first byte to free
 * @pad: zero
 */
struct z88_mfr {
	__u32 handle;
	__u32 size;
	struct z88_ptr ptr;
	__u32 pad;
};

/**
 * struct z88_mcl - the argument of OS_Mcl, which closes a pool and frees all that it holds
 * @handle: the pool
 * @pad: zero
 */
struct z88_mcl {
	__u32 handle;
	__u32 pad;
};

/**
 * struct z88_pages - the argument of OS_Axm and OS_Fxm, which take or free particular pages
 * @handle: a pool of the oz policy
 * @bank: the bank, or for a pool in segment 0 the half-bank
 * @page: the first page within @bank
 * @count: the number of pages. OZ's call OS_Axp is OS_Axm with a count of 1.
 * @ptr: out, for OS_Axm: a pointer to the first page
 * @pad: zero
 */
struct z88_pages {
	__u32 handle;
	__u32 bank;
	__u32 page;
	__u32 count;
	struct z88_ptr ptr;
	__u32 pad;
};

#define Z88_FM_NOF		0x10	/* the run may start at any page of a bank */
#define Z88_FM_ANY		0x20	/* look in every slot */
#define Z88_FM_FIX		0x40	/* leave out swap pages */
#define Z88_FM_EVN		0x80	/* look only in even-numbered banks */

/**
 * struct z88_fma - the argument of OS_Fma, which finds a run of free pages but takes
 * nothing
 * @flags: Z88_FM_ flags
 * @slot: the slot to look in, 0-3; not used with Z88_FM_ANY
 * @page: the page of a bank at which the run must start; not used with Z88_FM_NOF
 * @count: the number of consecutive pages wanted
 * @bank: out: the lowest bank that has such a run
 * @offset: out: the offset of the run in that bank, in bytes
 */
struct z88_fma {
	__u32 flags;
	__u32 slot;
	__u32 page;
	__u32 count;
	__u32 bank;
	__u32 offset;
};

/**
 * struct z88_ctl - run a command or a query that the pool's policy defines
 * @handle: the pool
 * @op: which operation, as an index into the policy's &z88_policy_info.ops
 * @value: the argument, if the operation takes a number or flags; otherwise zero
 * @ptr: the argument, if the operation takes a pointer; otherwise zero
 * @results: out, for a query: the answers, in the order of &z88_op_info.results
 */
struct z88_ctl {
	__u32 handle;
	__u32 op;
	__u32 value;
	struct z88_ptr ptr;
	__u32 results[Z88_MAX_RESULTS];
};

/* Bindings: the bank that is visible in each of the Z80's four segments */

/**
 * struct z88_binding - bind a bank to a segment (OS_Mpb), or ask which is bound (OS_Mgb)
 * @segment: the segment, 0-3
 * @bank: the bank to bind; zero for OS_Mgb
 * @old_bank: out: the bank that was bound before the call
 * @pad: zero
 *
 * For OZ's OS_Box, which undoes OS_Bix, call OS_Mpb with the segment and the old bank that
 * OS_Bix returned.
 */
struct z88_binding {
	__u32 segment;
	__u32 bank;
	__u32 old_bank;
	__u32 pad;
};

/**
 * struct z88_bix - the argument of OS_Bix, which binds a pointer's bank to its segment
 * @ptr: the pointer
 * @address: out: the 16-bit address at which the pointer's target is now visible
 * @segment: out: the segment whose binding was changed
 * @old_bank: out: the bank that was bound there before
 */
struct z88_bix {
	struct z88_ptr ptr;
	__u32 address;
	__u32 segment;
	__u32 old_bank;
};

/**
 * struct z88_access - read (Z88_IOC_PEEK) or write (Z88_IOC_POKE) at a 16-bit Z80 address
 * @buffer: the address of the caller's buffer
 * @address: where to start, 0x2000-0xffff, in the banks that the file has bound to its
 *	segments
 * @length: the number of bytes. If the file does not hold all their pages, none is copied.
 */
struct z88_access {
	__aligned_u64 buffer;
	__u32 address;
	__u32 length;
};

/* Batches */

/**
 * struct z88_op - one operation of a batch
 * @nr: the Z88_NR_ value of the call, which must be one that has a member in the union
 * @result: out: 0 or a negative errno
 * @link: 0, or 1 + the index of an earlier OS_Mop or OS_Mal in the batch, whose handle this
 *	operation then uses. An OS_Mfr or a Z88_RESIZE that is linked to an OS_Mal uses its
 *	pointer too. If the earlier operation failed, @result is -ECANCELED.
 * @words: the whole union. Any of it beyond the call's own struct must be zero.
 * @mop: the argument for Z88_NR_MOP
 * @mal: the argument for Z88_NR_MAL
 * @mfr: the argument for Z88_NR_MFR
 * @mcl: the argument for Z88_NR_MCL
 * @pages: the argument for Z88_NR_AXM and Z88_NR_FXM
 * @fma: the argument for Z88_NR_FMA
 * @binding: the argument for Z88_NR_MPB and Z88_NR_MGB
 * @bix: the argument for Z88_NR_BIX
 */
struct z88_op {
	__u16 nr;
	__s16 result;
	__u32 link;
	union {
		__aligned_u64 words[5];
		struct z88_mop mop;
		struct z88_mal mal;
		struct z88_mfr mfr;
		struct z88_mcl mcl;
		struct z88_pages pages;
		struct z88_fma fma;
		struct z88_binding binding;
		struct z88_bix bix;
	};
};

/* A flag for z88_batch.flags: stop after the first operation that fails. */
#define Z88_BATCH_STOP		0x1

/**
 * struct z88_batch - run many operations in one ioctl
 * @ops: the address of the caller's array of struct z88_op
 * @op_size: sizeof(struct z88_op). So that the struct can grow, any larger multiple of 8 up
 *	to 256 is accepted too.
 * @count: the number of operations in the array
 * @flags: Z88_BATCH_ flags
 * @done: out: how many of the operations ran
 */
struct z88_batch {
	__aligned_u64 ops;
	__u32 op_size;
	__u32 count;
	__u32 flags;
	__u32 done;
};

/* Statistics */

/*
 * z88_stats.unusable measures fragmentation for four sizes of request: 256 bytes, 1K, 4K
 * and 16K. Z88_FRAG_SIZE(i) is the size that entry i is for.
 */
#define Z88_FRAG_SIZES		4
#define Z88_FRAG_SIZE(i)	(Z88_PAGE_SIZE << 2 * (i))

/**
 * struct z88_stats - the totals of the file's arena; every field is out
 * @metadata: bytes of bookkeeping of the arena and its clients, which lie outside the arena
 * @arena: 0 for the shared arena, or else the number of this private arena
 * @ram: bytes of RAM in each slot
 * @reserved: bytes in pages that are never handed out
 * @swap: bytes in pages that are not handed to pools with Z88_MM_FIX
 * @free: bytes in pages that no pool holds, not counting reserved pages
 * @held: bytes in pages that pools hold
 * @granted: bytes in live allocations
 * @requested: bytes that were asked for in those allocations
 * @spare: bytes in holes (free ranges) inside held pages, which only their own pool can use
 * @unusable: for each i, the part of @free + @spare that is in holes smaller than
 *	Z88_FRAG_SIZE(i), and so cannot serve a request of that size
 * @largest_run: bytes in the longest run of consecutive free pages within a bank
 * @free_runs: the number of runs of free pages; a run ends at the end of its bank
 * @clients: the number of open files that use the arena
 * @pools: the number of open pools
 * @allocations: the number of live allocations
 * @peak_held: the highest that @held has ever been
 * @refused: how many requests have found no room (ENOSPC) since the arena was made. That
 *	includes those of pools that have closed, and any OS_Mop, but not a search by OS_Fma.
 *	Since ABI version 4.
 */
struct z88_stats {
	__aligned_u64 metadata;
	__u32 arena;
	__u32 ram[Z88_SLOTS];
	__u32 reserved;
	__u32 swap;
	__u32 free;
	__u32 held;
	__u32 granted;
	__u32 requested;
	__u32 spare;
	__u32 unusable[Z88_FRAG_SIZES];
	__u32 largest_run;
	__u32 free_runs;
	__u32 clients;
	__u32 pools;
	__u32 allocations;
	__u32 peak_held;
	__aligned_u64 refused;
};

/*
 * A flag for z88_pool_info.select: describe not the pool that the handle names, which may
 * even have been closed, but the next one that the file opened. A handle of 0 gives the
 * first pool.
 */
#define Z88_POOL_NEXT		0x1

/**
 * struct z88_pool_info - the statistics of one of this file's pools
 * @handle: in: the pool to describe; out: the pool that was described
 * @select: 0 or Z88_POOL_NEXT. All the fields below are out, except @pad.
 * @policy: the policy that the pool was opened with
 * @segment: the segment that the pool was opened with
 * @flags: the flags that the pool was opened with
 * @allocations: the number of live allocations
 * @requested: bytes that were asked for in those allocations
 * @granted: bytes in those allocations
 * @held: bytes in the pages that the pool holds
 * @spare: bytes in holes (free ranges) inside those pages
 * @runs: the number of runs of consecutive pages that it holds; a run ends at the end of
 *	its bank
 * @banks: the number of banks in which it holds a page
 * @metadata: bytes of the pool's bookkeeping, which lie outside the arena
 * @pad: zero
 * @refused: how many of its requests have found no room (ENOSPC). Since ABI version 4.
 */
struct z88_pool_info {
	__u32 handle;
	__u32 select;
	__u32 policy;
	__u32 segment;
	__u32 flags;
	__u32 allocations;
	__u32 requested;
	__u32 granted;
	__u32 held;
	__u32 spare;
	__u32 runs;
	__u32 banks;
	__u32 metadata;
	__u32 pad;
	__aligned_u64 refused;
};

/**
 * struct z88_bank_info - the state of one bank; in each mask, bit n stands for page n
 * @bank: the bank to describe. All the other fields are out.
 * @present: 1 if the bank has RAM
 * @free: the mask of pages that no pool holds and that are not reserved
 * @reserved: the mask of pages that are never handed out
 * @swap: the mask of pages that are not handed to pools with Z88_MM_FIX
 * @owners: for each page, the handle of the pool that holds it if that is one of this
 *	file's pools, and otherwise 0
 */
struct z88_bank_info {
	__u32 bank;
	__u32 present;
	__aligned_u64 free;
	__aligned_u64 reserved;
	__aligned_u64 swap;
	__u32 owners[Z88_BANK_PAGES];
};

/* The ioctls */

#define Z88_IOC_TYPE		'Z'

enum z88_nr {
	Z88_NR_VERSION = 0x80,
	Z88_NR_POLICY,
	Z88_NR_PRIVATE,
	Z88_NR_MARK,
	Z88_NR_MOP,
	Z88_NR_MAL,
	Z88_NR_MFR,
	Z88_NR_MCL,
	Z88_NR_AXM,
	Z88_NR_FXM,
	Z88_NR_FMA,
	Z88_NR_COMMAND,
	Z88_NR_QUERY,
	Z88_NR_MPB,
	Z88_NR_MGB,
	Z88_NR_BIX,
	Z88_NR_PEEK,
	Z88_NR_POKE,
	Z88_NR_BATCH,
	Z88_NR_STATS,
	Z88_NR_POOL,
	Z88_NR_BANK,
};

#define Z88_IOC_VERSION	_IOR(Z88_IOC_TYPE, Z88_NR_VERSION, struct z88_version)
#define Z88_IOC_POLICY	_IOWR(Z88_IOC_TYPE, Z88_NR_POLICY, struct z88_policy_info)
#define Z88_IOC_PRIVATE	_IOW(Z88_IOC_TYPE, Z88_NR_PRIVATE, struct z88_machine)
#define Z88_IOC_MARK	_IOW(Z88_IOC_TYPE, Z88_NR_MARK, struct z88_mark)
#define Z88_IOC_MOP	_IOWR(Z88_IOC_TYPE, Z88_NR_MOP, struct z88_mop)
#define Z88_IOC_MAL	_IOWR(Z88_IOC_TYPE, Z88_NR_MAL, struct z88_mal)
#define Z88_IOC_MFR	_IOW(Z88_IOC_TYPE, Z88_NR_MFR, struct z88_mfr)
#define Z88_IOC_MCL	_IOW(Z88_IOC_TYPE, Z88_NR_MCL, struct z88_mcl)
#define Z88_IOC_AXM	_IOWR(Z88_IOC_TYPE, Z88_NR_AXM, struct z88_pages)
#define Z88_IOC_FXM	_IOW(Z88_IOC_TYPE, Z88_NR_FXM, struct z88_pages)
#define Z88_IOC_FMA	_IOWR(Z88_IOC_TYPE, Z88_NR_FMA, struct z88_fma)
#define Z88_IOC_COMMAND	_IOW(Z88_IOC_TYPE, Z88_NR_COMMAND, struct z88_ctl)
#define Z88_IOC_QUERY	_IOWR(Z88_IOC_TYPE, Z88_NR_QUERY, struct z88_ctl)
#define Z88_IOC_MPB	_IOWR(Z88_IOC_TYPE, Z88_NR_MPB, struct z88_binding)
#define Z88_IOC_MGB	_IOWR(Z88_IOC_TYPE, Z88_NR_MGB, struct z88_binding)
#define Z88_IOC_BIX	_IOWR(Z88_IOC_TYPE, Z88_NR_BIX, struct z88_bix)
#define Z88_IOC_PEEK	_IOW(Z88_IOC_TYPE, Z88_NR_PEEK, struct z88_access)
#define Z88_IOC_POKE	_IOW(Z88_IOC_TYPE, Z88_NR_POKE, struct z88_access)
#define Z88_IOC_BATCH	_IOWR(Z88_IOC_TYPE, Z88_NR_BATCH, struct z88_batch)
#define Z88_IOC_STATS	_IOR(Z88_IOC_TYPE, Z88_NR_STATS, struct z88_stats)
#define Z88_IOC_POOL	_IOWR(Z88_IOC_TYPE, Z88_NR_POOL, struct z88_pool_info)
#define Z88_IOC_BANK	_IOWR(Z88_IOC_TYPE, Z88_NR_BANK, struct z88_bank_info)

/* Generic netlink: statistics of the shared arena, and events from every arena */

#define Z88_GENL_NAME		"z88mem"
#define Z88_GENL_VERSION	1
#define Z88_GENL_EVENTS		"events"

/*
 * The netlink commands and events. All but Z88_CMD_GET_STATS need CAP_NET_ADMIN. No request
 * takes attributes. Where a comment names a struct, its fields are sent as Z88_A_
 * attributes.
 */
enum z88_cmd {
	Z88_CMD_UNSPEC,
	Z88_CMD_GET_STATS,	/* request: replies with the fields of struct z88_stats */
	Z88_CMD_GET_POOLS,	/* dump: struct z88_pool_info and PID for each pool */
	Z88_CMD_GET_BANKS,	/* dump: struct z88_bank_info for each bank that has RAM */
	Z88_CMD_POOL_OPENED,	/* event: ARENA, PID, HANDLE, POLICY, SEGMENT, FLAGS */
	Z88_CMD_POOL_CLOSED,	/* event: the attributes of POOL_OPENED */
	Z88_CMD_NO_ROOM,	/* event: as POOL_OPENED, plus SIZE; HANDLE is 0 for OS_Mop */
};

/* The netlink attributes. Each is a u32 unless its comment gives another type. */
enum z88_attr {
	Z88_A_UNSPEC,
	Z88_A_PAD,
	Z88_A_METADATA,		/* u64 */
	Z88_A_ARENA,
	Z88_A_RAM,		/* u32[Z88_SLOTS] */
	Z88_A_RESERVED,
	Z88_A_SWAP,
	Z88_A_FREE,
	Z88_A_HELD,
	Z88_A_GRANTED,
	Z88_A_REQUESTED,
	Z88_A_SPARE,
	Z88_A_UNUSABLE,		/* u32[Z88_FRAG_SIZES] */
	Z88_A_LARGEST_RUN,
	Z88_A_FREE_RUNS,
	Z88_A_CLIENTS,
	Z88_A_POOLS,
	Z88_A_ALLOCATIONS,
	Z88_A_PEAK_HELD,
	Z88_A_HANDLE,
	Z88_A_PID,		/* the process that opened the file */
	Z88_A_POLICY,
	Z88_A_SEGMENT,
	Z88_A_FLAGS,
	Z88_A_RUNS,
	Z88_A_BANKS,
	Z88_A_SIZE,
	Z88_A_BANK,
	Z88_A_FREE_MASK,	/* u64 */
	Z88_A_RESERVED_MASK,	/* u64 */
	Z88_A_SWAP_MASK,	/* u64 */
	Z88_A_OWNERS,		/* u32[Z88_BANK_PAGES]: pool handles, of any open file */
	Z88_A_REFUSED,		/* u64 */

	__Z88_A_MAX,
	Z88_A_MAX = __Z88_A_MAX - 1
};

#endif /* _UAPI_LINUX_Z88MEM_H */
