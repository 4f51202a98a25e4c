/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_OVERFLOW_H
#define SHIM_OVERFLOW_H

#define struct_size(p, member, count)	(sizeof(*(p)) + sizeof((p)->member[0]) * (count))

#endif
