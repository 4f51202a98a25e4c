/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cycle cost of each step of OZ's allocator on a Z88, in T-states (clock cycles of its Z80).
 * The costs were fitted to 37,556 calls of the OZ 5.0 ROM, each timed with interrupts off, from
 * the RST 20H instruction that enters OZ to the return.
 */
#ifndef Z80_CYCLE_COSTS_H
#define Z80_CYCLE_COSTS_H

#define TSTATES_A_SECOND	3276800

enum {
	/* Searching the banks, for the one with most free pages or for a free page */
	T_SLOT_BEGUN		= 364,
	T_BANK_VISITED		= 649,
	T_PAGE_COUNTED		= 84,
	T_PAGE_PASSED		= 77,
	T_PAGE_PASSED_FIX	= 87,
	T_PAGE_TAKEN		= 691,
	/* The fixed cost of each call. OS_Mop's grows with the open pools, so T_MOP is a mean. */
	T_MOP			= 1945,
	T_MAL_PAGE		= 681,
	T_MAL_CHUNK		= 875,
	T_MAL_BLOCK		= 5260,
	T_MFR_CHUNK		= 1110,
	T_MFR_PAGE		= 590,
	T_MFR_BLOCK		= 1848,
	T_MCL			= 2444,
	/* Searching a pool's pages for a hole that fits a chunk (under 256 bytes) */
	T_CHAIN_BEGUN		= 342,
	T_CHUNK_PAGE_TRIED	= 367,
	T_HOLE_PASSED		= 98,
	T_OTHER_PAGE_PASSED	= 113,
	/* Searching for the consecutive pages of a block (over 256 bytes) */
	T_BANK_BEFORE_BLOCK	= 10289,
	T_PAGE_BELOW_BLOCK	= 225,
	T_PAGE_OF_BLOCK		= 1418,
	/* Freeing */
	T_HOLE_IN_PAGE		= 203,
	T_PAGE_GIVEN		= 1100,
	T_PAGE_BEFORE_IN_CHAIN	= 120,
	T_PAGE_AT_CLOSING	= 241,
};

#endif
