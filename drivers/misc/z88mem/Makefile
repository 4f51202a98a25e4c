# SPDX-License-Identifier: GPL-2.0
obj-$(CONFIG_Z88MEM) += z88mem.o

z88mem-y := main.o device.o netlink.o params.o
z88mem-y += policy/table.o
z88mem-y += policy/oz/oz.o policy/oz/chunk.o policy/oz/page.o
z88mem-y += policy/amiga/exec.o policy/amiga/puddle.o policy/amiga/heap.o
z88mem-y += policy/amiga/bank_map.o policy/amiga/first_fit.o
z88mem-y += policy/tos/osmem.o policy/tos/store.o
z88mem-y += policy/fast/fast.o policy/fast/slab.o policy/fast/region.o policy/fast/extent.o
z88mem-y += policy/fast/array.o
z88mem-y += policy/loaded/register.o policy/loaded/pool.o
z88mem-y += policy/lib/fit_queue.o
z88mem-y += core/request.o core/batch.o core/data.o core/ops.o core/stats.o
z88mem-y += core/client.o core/handles.o core/registry.o core/pool.o
z88mem-y += core/search.o core/arena.o core/directory.o

# Before Linux 6.10, $(src) is relative to the source tree.
ccflags-y += -I$(src) $(addprefix -I,$(wildcard $(srctree)/$(src)))

# For compat.h. Distributions backport, so the version would not tell.
z88mem-has = $(shell grep -qsw $(1) $(srctree)/include/$(2) && echo -DZ88_HAVE_$(3))
ccflags-y += $(call z88mem-has,vm_flags_set,linux/mm.h,VM_FLAGS_SET)
ccflags-y += $(call z88mem-has,netlink_broadcast_filtered,linux/netlink.h,BROADCAST_FILTERED)
