/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sending events from a recorded process to z88ctl, through the ring of ring.h. Nothing here
 * calls malloc() or changes errno. Call the other functions only after is_recording() has
 * returned true.
 */
#ifndef SENDER_H
#define SENDER_H

#include "ring.h"

/* Exports a function that wraps one of libc's. All the recorder's other symbols are hidden. */
#define WRAPPER	__attribute__((__visibility__("default")))

/* Return true if z88ctl wants events. The first call attaches the ring that Z88_RECORD names. */
bool is_recording(void);

/* Return the System V shared memory ID of the ring. */
int ring_id(void);

/* Return a number for a new sender, launch or fork that is unique across the whole recording. */
uint32_t next_unique_number(void);

/* Send an event with the values @a, @b and @c, whose meanings enum event_kind gives. */
void send_event(enum event_kind kind, uint64_t a, uint64_t b, uint64_t c);

/* Send an event with the values @a and @b, and the string @text. */
void send_with_text(enum event_kind kind, uint64_t a, uint64_t b, const char *text);

/*
 * Tell z88ctl that this process is exiting. Nothing is sent from the child of a vfork(), which
 * shares its parent's memory and so would be taken for the parent.
 */
void send_exit(void);

/* From now on, tell z88ctl of each fork(), so that it knows which blocks the child inherits. */
void send_forks(void);

/*
 * Return true if this thread has more seccomp filters than z88ctl has. Such a filter might kill
 * the process for any System V IPC call.
 */
bool is_sandboxed(void);

/*
 * Take the lock that keeps this process's other threads from reporting an allocation or a text.
 * Return whether it was taken, which is skipped with only one thread, and pass that to
 * release_events(). This also sends EVENT_START if the process has not sent it yet.
 */
bool hold_events(void);
void release_events(bool held);

#endif
