// SPDX-License-Identifier: GPL-2.0
/*
 * Compile the user's source file, whose path Kbuild passes as ALLOCATOR. It gets a translation
 * unit of its own, without the kernel's headers, because its names could clash with theirs.
 */
#include ALLOCATOR
