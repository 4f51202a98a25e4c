/* SPDX-License-Identifier: GPL-2.0 */
/* What the firmware code uses of newlib's headers, so that it can be linted without them. */
#define _NEWLIB_VERSION	"lint"
#define _REENT		_impure_ptr

extern struct _reent *_impure_ptr;

void __malloc_lock(struct _reent *reent);
void __malloc_unlock(struct _reent *reent);
void *_malloc_r(struct _reent *reent, __SIZE_TYPE__ size);
void *_calloc_r(struct _reent *reent, __SIZE_TYPE__ count, __SIZE_TYPE__ size);
void *_realloc_r(struct _reent *reent, void *block, __SIZE_TYPE__ size);
void *_memalign_r(struct _reent *reent, __SIZE_TYPE__ alignment, __SIZE_TYPE__ size);
void *_valloc_r(struct _reent *reent, __SIZE_TYPE__ size);
void *_pvalloc_r(struct _reent *reent, __SIZE_TYPE__ size);
void _free_r(struct _reent *reent, void *block);
