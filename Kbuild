# SPDX-License-Identifier: GPL-2.0
z88mem-dir := drivers/misc/z88mem
z88mem-src := $(wildcard $(addprefix $(src)/$(z88mem-dir)/,*.c core/*.c policy/*.c policy/*/*.c))

obj-m += z88mem.o
z88mem-y := $(sort $(z88mem-src:$(src)/%.c=%.o))

ccflags-y := -I$(src)/include/uapi -I$(src)/$(z88mem-dir)
ccflags-y += $(shell grep -qsw vm_flags_set $(srctree)/include/linux/mm.h && \
	       echo -DZ88_HAVE_VM_FLAGS_SET)
