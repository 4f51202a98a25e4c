/* SPDX-License-Identifier: GPL-2.0 */
/* A recorded process's end of the ring. Nothing here allocates or changes errno. */
#ifndef SENDER_H
#define SENDER_H

#include "ring.h"

/* The recorder is built with hidden symbols, but for what it wraps. */
#define WRAPPER	__attribute__((__visibility__("default")))

/* Whether events are wanted. The first call joins the ring that the environment names. */
bool is_recording(void);

/* The rest need is_recording(). */
int ring_id(void);
uint32_t draw_number(void);
void send_event(enum event_kind kind, uint64_t a, uint64_t b, uint64_t c);
void send_with_text(enum event_kind kind, uint64_t a, uint64_t b, const char *text);
void send_exit(void);

/* Whether it has gained a seccomp filter, which might kill it for any System V call. */
bool is_sandboxed(void);

/* Keep this process's other threads from sending until the second is called with the result. */
bool hold_events(void);
void release_events(bool held);

#endif
