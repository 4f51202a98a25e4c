// SPDX-License-Identifier: GPL-2.0
/* Time an ioctl that the module refuses at once, which is the least that any call can cost. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>

#include "z88mem.h"

#define CALLS	100000

int main(void)
{
	const int fd = open(Z88_DEVICE_PATH, O_RDWR);
	struct timespec start, end;
	int i;

	clock_gettime(CLOCK_MONOTONIC, &start);
	for (i = 0; i < CALLS; i++)
		if (!ioctl(fd, _IO(Z88_IOC_TYPE, 0)) || errno != ENOTTY)
			err(1, "%s", Z88_DEVICE_PATH);
	clock_gettime(CLOCK_MONOTONIC, &end);
	printf("{\"empty_ns\":%.1f}\n",
	       (1e9 * (double)(end.tv_sec - start.tv_sec) +
		(double)(end.tv_nsec - start.tv_nsec)) / CALLS);
	return 0;
}
