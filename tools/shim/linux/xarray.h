/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_XARRAY_H
#define SHIM_XARRAY_H

#define xa_mk_value(n)	((void *)(2 * (unsigned long)(n) + 1))
#define xa_to_value(p)	((unsigned long)(p) / 2)
#define xa_is_value(p)	((unsigned long)(p) % 2)

#endif
