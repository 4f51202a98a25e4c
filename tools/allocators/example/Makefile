# SPDX-License-Identifier: GPL-2.0
# "make" builds stack.so, for z88ctl and libz88mem. "make module" builds stack.ko.
# Set NAME for your own NAME.c, and KDIR for another kernel than the one that is running.
NAME ?= stack
KDIR ?= /lib/modules/$(shell uname -r)/build
CFLAGS ?= -O2 -Wall

z88mem = $(shell pkg-config --variable=$(1) z88mem)

$(NAME).so: $(NAME).c
	$(CC) $(CFLAGS) -shared -fPIC $(shell pkg-config --cflags z88mem) $< -o $@

# Kbuild writes its output beside its sources, so build in a copy of the installed module files.
module:
	mkdir -p $(NAME).build
	cp -r $(call z88mem,moduledir)/. $(NAME).build
	$(MAKE) -C $(KDIR) M=$(CURDIR)/$(NAME).build ALLOCATOR=$(abspath $(NAME).c) \
		Z88_INCLUDE=$(call z88mem,includedir) modules
	cp $(NAME).build/$(NAME).ko .

clean:
	rm -rf $(NAME).so $(NAME).ko $(NAME).build

.PHONY: module clean
