/* SPDX-License-Identifier: GPL-2.0 */
/* Empty, because in userspace linux/tracepoint.h turns each tracepoint into an empty function. */
