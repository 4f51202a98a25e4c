/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The interface of /dev/z88mem and of its generic netlink family.
 *
 * Padding must be zero and unknown flags are refused. Fields marked "out" are
 * ignored on entry. Structs grow at the end only, and a longer one is accepted
 * as long as the part unknown to the module is zero.
 */
#ifndef _UAPI_LINUX_Z88MEM_H
#define _UAPI_LINUX_Z88MEM_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define Z88_ABI_VERSION		3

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
 * struct z88_ptr - a Z88 pointer, written BB:HHLL
 * @hl: the segment in the top two bits, the offset in the bank below them
 * @bank: the bank; in segment 0 a half-bank, with @hl in 0x2000-0x3fff
 * @pad: zero
 */
struct z88_ptr {
	__u16 hl;
	__u8 bank;
	__u8 pad;
};

/**
 * struct z88_version - what this module speaks, and its limits
 * @abi: out: Z88_ABI_VERSION, which rises when something is added
 * @policies: out: how many policies there are, numbered from 0
 * @max_pools: out: pools a file may have open
 * @max_pages: out: pages a file may hold
 * @max_private: out: private arenas in all
 * @max_batch: out: operations in a batch
 */
struct z88_version {
	__u32 abi;
	__u32 policies;
	__u32 max_pools;
	__u32 max_pages;
	__u32 max_private;
	__u32 max_batch;
};

/* The machine */

/**
 * struct z88_machine - the shape of a private arena
 * @ram: bytes in each slot: whole banks up to 1M; slot 0 up to 512K, or 1M
 */
struct z88_machine {
	__u32 ram[Z88_SLOTS];
};

#define Z88_MARK_RESERVED	1
#define Z88_MARK_SWAP		2

/**
 * struct z88_mark - set pages of a private arena aside, before its first pool
 * @kind: Z88_MARK_RESERVED or Z88_MARK_SWAP
 * @bank: a bank that has RAM
 * @page: the first page
 * @count: how many
 */
struct z88_mark {
	__u32 kind;
	__u32 bank;
	__u32 page;
	__u32 count;
};

/* Policies */

#define Z88_POLICY_OZ		0
#define Z88_POLICY_EXEC		1
#define Z88_POLICY_PUDDLE	2
#define Z88_POLICY_OSMEM	3
#define Z88_POLICY_FAST		4

/* exec, puddle and fast: a flag for OS_Mop. An allocation may cross banks. */
#define Z88_FLAT		0x02000000

/*
 * Flags for OS_Mal, where the policy's mal_flags has them: resize the allocation at
 * z88_mal.ptr, or else align the new one to 2^log2 bytes.
 */
#define Z88_RESIZE		0x04000000
#define Z88_ALIGN_SHIFT		27
#define Z88_ALIGN(log2)		((__u32)(log2) << Z88_ALIGN_SHIFT)
#define Z88_ALIGN_MASK		Z88_ALIGN(15)
#define Z88_MAX_ALIGNMENT	4096

/* oz: flags for OS_Mop */
#define Z88_MM_FIX		0x02
#define Z88_MM_SLT		0x04
#define Z88_MM_EXC		0x10
#define Z88_MM_MUL		0x20

/* exec: flags for OS_Mal and AvailMem; puddle: flags for OS_Mop */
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

/* exec: AvailMem, a query, and its results */
#define Z88_EXEC_AVAIL		0
#define Z88_AVAIL_SELECTED	0
#define Z88_AVAIL_FREE		1
#define Z88_AVAIL_LARGEST	2
#define Z88_AVAIL_TOTAL		3

/* puddle: parameters, the orders in which puddles are tried, and a query */
#define Z88_PUDDLE_SIZE		0
#define Z88_PUDDLE_THRESHOLD	1
#define Z88_PUDDLE_ORDER	2

#define Z88_PUDDLE_OLDEST	0
#define Z88_PUDDLE_NEWEST	1
#define Z88_PUDDLE_PEAK		0

/* osmem: parameters, modes and commands */
#define Z88_OSMEM_MODE		0
#define Z88_OSMEM_SIZE		1
#define Z88_OSMEM_MAXQUICK	2

#define Z88_OSMEM_QUICK		0
#define Z88_OSMEM_EMUTOS	1
#define Z88_OSMEM_TOS104	2

#define Z88_OSMEM_IDLE		0
#define Z88_OSMEM_BUSY		1
#define Z88_OSMEM_EXTEND	2

/* Users' allocators, numbered after the policies above as they are loaded: parameter, query */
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
 * struct z88_param_info - a parameter of OS_Mop
 * @name: as scripts spell it
 * @choices: if there are any, the names of the values 0, 1, ...
 * @initial: the value when none is given
 * @min: the least value
 * @max: the greatest value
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

struct z88_flag_info {
	char name[Z88_NAME_LEN];
	__u32 value;
	__u32 pad;
};

#define Z88_ARG_NUMBER		0
#define Z88_ARG_FLAGS		1
#define Z88_ARG_POINTER		2

/**
 * struct z88_op_info - an operation of a policy's own
 * @name: as scripts spell it
 * @summary: one line for people
 * @results: their names; with any it is a query, with none a command
 * @arg: what it takes, a Z88_ARG_ value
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
 * struct z88_policy_info - a policy describes itself
 * @policy: which one; all else is out
 * @max_size: the largest request that any pool of it serves, a Z88_FLAT one included
 * @mop_flags: the flags that OS_Mop takes
 * @mal_flags: the flags that OS_Mal takes
 * @name: as scripts spell it; empty if the allocator with this number was unloaded
 * @summary: one line for people
 * @sizes: one line on the sizes it serves and how it rounds them
 * @params: its parameters; like the next two, ended by an empty name
 * @flags: the names of its flags
 * @ops: its own operations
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
 * struct z88_mop - OS_Mop, open a pool
 * @handle: out: the pool, from 1 to 2^31 - 1
 * @flags: the policy's flags
 * @policy: a Z88_POLICY_ value
 * @segment: where its pointers lie; only oz takes 0
 * @slot: with Z88_MM_SLT the slot to use, 0-3, unless @bank is set
 * @bank: with Z88_MM_SLT the bank to use, 0x20-0xff, or 0
 * @given: bit n set means that @params[n] is given
 * @pad: zero
 * @params: the policy's parameters; zero where not given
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
 * struct z88_mal - OS_Mal, allocate
 * @handle: the pool
 * @size: bytes wanted
 * @flags: the policy's flags
 * @slot: oz only: the card, 1-3, that new memory must come from, or 0
 * @ptr: out: the allocation; with Z88_RESIZE also in, and it may move
 * @granted: out: its size
 * @segment: out: the segment of @ptr
 * @reclaimed: out: idle blocks that the policy took back to make room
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
 * struct z88_mfr - OS_Mfr, free
 * @handle: the pool
 * @size: bytes, or 0 for the whole allocation that starts at @ptr
 * @ptr: where
 * @pad: zero
 */
struct z88_mfr {
	__u32 handle;
	__u32 size;
	struct z88_ptr ptr;
	__u32 pad;
};

/**
 * struct z88_mcl - OS_Mcl, close a pool and free all that it holds
 * @handle: the pool
 * @pad: zero
 */
struct z88_mcl {
	__u32 handle;
	__u32 pad;
};

/**
 * struct z88_pages - OS_Axm and OS_Fxm, take or free exactly these pages
 * @handle: an oz pool
 * @bank: for a pool in segment 0, a half-bank
 * @page: the first page
 * @count: how many; OS_Axp is OS_Axm with 1
 * @ptr: out, for OS_Axm: the first page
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

#define Z88_FM_NOF		0x10
#define Z88_FM_ANY		0x20
#define Z88_FM_FIX		0x40
#define Z88_FM_EVN		0x80

/**
 * struct z88_fma - OS_Fma, find free pages and take nothing
 * @flags: Z88_FM_ flags
 * @slot: where to look, 0-3; not used with Z88_FM_ANY
 * @page: the first page; not used with Z88_FM_NOF
 * @count: how many
 * @bank: out: the bank
 * @offset: out: the offset in it, in bytes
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
 * struct z88_ctl - a command or a query of the pool's policy
 * @handle: the pool
 * @op: an index into the policy's &z88_policy_info.ops
 * @value: the argument if it is a number or flags, else zero
 * @ptr: the argument if it is a pointer, else zero
 * @results: out, for a query
 */
struct z88_ctl {
	__u32 handle;
	__u32 op;
	__u32 value;
	struct z88_ptr ptr;
	__u32 results[Z88_MAX_RESULTS];
};

/* Bindings */

/**
 * struct z88_binding - OS_Mpb and OS_Mgb; OS_Box is OS_Mpb of what OS_Bix gave
 * @segment: 0-3
 * @bank: the bank to bind; zero for OS_Mgb
 * @old_bank: out: the bank that was bound
 * @pad: zero
 */
struct z88_binding {
	__u32 segment;
	__u32 bank;
	__u32 old_bank;
	__u32 pad;
};

/**
 * struct z88_bix - OS_Bix, bind what makes a pointer reachable
 * @ptr: the pointer
 * @address: out: its logical address
 * @segment: out: the segment that was rebound
 * @old_bank: out: the bank that was there
 */
struct z88_bix {
	struct z88_ptr ptr;
	__u32 address;
	__u32 segment;
	__u32 old_bank;
};

/**
 * struct z88_access - read or write through the bindings, all or nothing
 * @buffer: a user address
 * @address: the logical address, 0x2000-0xffff
 * @length: bytes
 */
struct z88_access {
	__aligned_u64 buffer;
	__u32 address;
	__u32 length;
};

/* Batches */

/**
 * struct z88_op - one operation of a batch
 * @nr: the Z88_NR_ value of a call that has a member in the union
 * @result: out: 0 or a negative errno
 * @link: 0, or 1 + the index of an earlier OS_Mop or OS_Mal whose handle this
 *	operation uses; an OS_Mfr or a Z88_RESIZE linked to an OS_Mal uses its
 *	pointer too. If that one failed, @result is -ECANCELED.
 * @words: the argument; what the call's own struct leaves must be zero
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

/* Stop after the first operation that fails. */
#define Z88_BATCH_STOP		0x1

/**
 * struct z88_batch - many operations in one call
 * @ops: the user address of an array of struct z88_op
 * @op_size: sizeof(struct z88_op); or more, in steps of 8 up to 256, if that grows
 * @count: its length
 * @flags: Z88_BATCH_ flags
 * @done: out: how many ran
 */
struct z88_batch {
	__aligned_u64 ops;
	__u32 op_size;
	__u32 count;
	__u32 flags;
	__u32 done;
};

/* Statistics */

/* Fragmentation is counted for requests of 256, 1K, 4K and 16K. */
#define Z88_FRAG_SIZES		4
#define Z88_FRAG_SIZE(i)	(Z88_PAGE_SIZE << 2 * (i))

/**
 * struct z88_stats - totals of the file's arena, in bytes unless counts; all out
 * @metadata: bookkeeping, the arena's and its clients'; it lies outside the arena
 * @arena: 0 for the shared arena, else the number of this private one
 * @ram: RAM in each slot
 * @reserved: never handed out
 * @swap: not handed to Z88_MM_FIX pools
 * @free: in pages that no pool holds
 * @held: in pages that pools hold
 * @granted: in live allocations
 * @requested: what was asked for those
 * @spare: in holes inside held pages, which only their pool can use
 * @unusable: the part of @free + @spare in holes below Z88_FRAG_SIZE(i)
 * @largest_run: the longest run of free pages
 * @free_runs: how many runs of free pages there are
 * @clients: open files
 * @pools: open pools
 * @allocations: live allocations
 * @peak_held: the most that @held has ever been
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
};

/* Describe the pool opened after @handle, closed or not; after 0 comes the first. */
#define Z88_POOL_NEXT		0x1

/**
 * struct z88_pool_info - one pool of this file; see &struct z88_stats
 * @handle: the pool; out: the pool described
 * @select: 0 or Z88_POOL_NEXT; all else is out
 * @policy: as opened
 * @segment: as opened
 * @flags: as opened
 * @runs: runs of consecutive pages that it holds; a run ends with its bank
 * @banks: banks in which it holds a page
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
};

/**
 * struct z88_bank_info - one bank; in each mask, bit n is page n
 * @bank: which; all else is out
 * @present: 1 if it has RAM
 * @free: pages that no pool holds, reserved ones aside
 * @reserved: pages never handed out
 * @swap: swap pages
 * @owners: the handle of the pool that holds each page, if it is this file's
 */
struct z88_bank_info {
	__u32 bank;
	__u32 present;
	__aligned_u64 free;
	__aligned_u64 reserved;
	__aligned_u64 swap;
	__u32 owners[Z88_BANK_PAGES];
};

/* The calls */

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

/* Generic netlink: the shared arena, and events from every arena */

#define Z88_GENL_NAME		"z88mem"
#define Z88_GENL_VERSION	1
#define Z88_GENL_EVENTS		"events"

/* All but Z88_CMD_GET_STATS need CAP_NET_ADMIN. No request takes attributes. */
enum z88_cmd {
	Z88_CMD_UNSPEC,
	Z88_CMD_GET_STATS,	/* do: the fields of struct z88_stats */
	Z88_CMD_GET_POOLS,	/* dump: those of struct z88_pool_info, and PID */
	Z88_CMD_GET_BANKS,	/* dump: those of struct z88_bank_info, for RAM only */
	Z88_CMD_POOL_OPENED,	/* event: ARENA, PID, HANDLE, POLICY, SEGMENT, FLAGS */
	Z88_CMD_POOL_CLOSED,	/* event: the same */
	Z88_CMD_NO_ROOM,	/* event: the same and SIZE; HANDLE is 0 for OS_Mop */
};

/* Each is a u32 unless it says otherwise. */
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
	Z88_A_OWNERS,		/* u32[Z88_BANK_PAGES], every file's */

	__Z88_A_MAX,
	Z88_A_MAX = __Z88_A_MAX - 1
};

#endif /* _UAPI_LINUX_Z88MEM_H */
