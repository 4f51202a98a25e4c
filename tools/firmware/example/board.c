// SPDX-License-Identifier: GPL-2.0
/* What the example needs of its board, an Arm MPS2 with a Cortex-M3 (AN385), as QEMU has it. */
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct uart {
	uint32_t data, state, control, interrupts, divider;
};

#define UART0			((volatile struct uart *)0x40004000)
#define STATE_TX_FULL		1
#define CONTROL_TX_ENABLE	1
#define DIVIDER_115200_BAUD	217

void z88_log_write(const char *text, size_t length);

/* Start the UART on first use, since a constructor may allocate before main() runs. */
void z88_log_write(const char *text, size_t length)
{
	if (!(UART0->control & CONTROL_TX_ENABLE)) {
		UART0->divider = DIVIDER_115200_BAUD;
		UART0->control = CONTROL_TX_ENABLE;
	}
	while (length--) {
		while (UART0->state & STATE_TX_FULL)
			;
		UART0->data = (unsigned char)*text++;
	}
}

/* Picolibc's start-up code has a vector table, and newlib's has not. */
#ifndef __PICOLIBC__
#define END_OF_RAM	0x20400000

void _start(void);

const struct {
	uintptr_t stack;
	void (*reset)(void);
} vectors __attribute__((__used__, __section__(".vectors"))) = { END_OF_RAM, _start };
#endif
