/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_NOSPEC_H
#define SHIM_NOSPEC_H

#define array_index_nospec(index, size)	(index)

#endif
