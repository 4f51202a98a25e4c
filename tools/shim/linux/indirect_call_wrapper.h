/* SPDX-License-Identifier: GPL-2.0 */
/* Userspace has no retpolines to avoid, so this is a plain indirect call. */
#define INDIRECT_CALL_2(function, likeliest, next, ...)	((function)(__VA_ARGS__))
