/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHIM_TRACEPOINT_H
#define SHIM_TRACEPOINT_H

#define TP_PROTO(...)	__VA_ARGS__
#define DECLARE_EVENT_CLASS(...)	struct shim_unused
#define DEFINE_EVENT(class, name, proto, args) \
	static inline void trace_##name(proto) {} struct shim_unused
#define TRACE_EVENT(name, proto, ...) \
	static inline void trace_##name(proto) {} struct shim_unused

#endif
