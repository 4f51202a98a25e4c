// SPDX-License-Identifier: GPL-2.0
/*
 * Make a firmware exit with the greatest depth to which its heap's lock was taken. Link with
 * --wrap for _Exit() and for newlib's lock functions.
 */
void __real__Exit(int status);

static int depth, deepest;

void __wrap___malloc_lock(void *unused)
{
	if (++depth > deepest)
		deepest = depth;
}

void __wrap___malloc_unlock(void *unused)
{
	depth--;
}

void __wrap__Exit(int status)
{
	__real__Exit(status || depth ? -1 : deepest);
}
