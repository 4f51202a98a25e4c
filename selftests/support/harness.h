/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's kselftest harness, which "make test" unpacks from its source package. */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdlib.h>
#include <unistd.h>

/* LeakSanitizer and gcov only report from exit(). */
#define _exit exit
#include <kselftest_harness.h>
#undef _exit

/* Emulated, and with KASAN, everything is a hundred times slower. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT	3000

#include "support.h"

#endif
