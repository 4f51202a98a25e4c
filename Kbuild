# SPDX-License-Identifier: GPL-2.0
# Out of tree: the driver's own Makefile, with z88mem.ko built here at the top.
z88mem-dir := drivers/misc/z88mem

CONFIG_Z88MEM := m
include $(src)/$(z88mem-dir)/Makefile
z88mem-y := $(addprefix $(z88mem-dir)/,$(z88mem-y))
ccflags-y += -I$(src)/include/uapi -I$(src)/$(z88mem-dir)
