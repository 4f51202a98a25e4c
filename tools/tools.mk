# SPDX-License-Identifier: GPL-2.0
# libz88mem, z88ctl and the recorder.

CFLAGS ?= -O3 -g
OBJCOPY ?= objcopy
PKG_CONFIG ?= pkg-config

DRIVER := drivers/misc/z88mem
SONAME := libz88mem.so.1

BASE_FLAGS := -std=gnu11 -D_GNU_SOURCE -DZ88_VERSION='"$(VERSION)"' -pthread \
	-Wall -Wextra -Wshadow -Wmissing-prototypes -Wno-unused-parameter \
	-Wno-missing-field-initializers -Iinclude/uapi -I$(DRIVER)/include -Itools/lib
# The core is kernel code, so it gets the shim's headers and the kernel's rules for aliasing.
# It is built without LTO, because objcopy cannot hide the symbols of an LTO object.
CORE_FLAGS := -Itools/shim -I$(DRIVER) -fno-strict-aliasing -fno-tree-vectorize \
	-fno-builtin-malloc -fno-lto -fPIC -fvisibility=hidden

LOAD_SRC := tools/lib/load.c
LIB_SRC := $(filter-out $(LOAD_SRC),$(wildcard $(DRIVER)/core/*.c $(DRIVER)/policy/*.c $(DRIVER)/policy/*/*.c \
	tools/lib/*.c tools/shim/*.c))
TEXTBOOK_SRC := $(wildcard tools/allocators/*.c)
CTL_SRC := $(wildcard tools/z88ctl/*.c tools/z88ctl/*/*.c tools/z88ctl/*/*/*.c) \
	tools/record/launch.c $(TEXTBOOK_SRC)

LIBRARIES := json-c libedit libnl-genl-3.0 zlib liblzma libzstd
CTL_FLAGS := -Itools/z88ctl $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(LIBRARIES) 2>/dev/null))
# libarchive is linked statically, since its shared library would load libxml2 and ICU at every
# start. base/compress.c wraps four of the functions that it calls. Naming libc first spares the
# loader a search of every other library for each of its symbols.
WRAPPED := lzma_stream_decoder ZSTD_initDStream ZSTD_decompressStream inflate
CTL_LIBS = -lc -l:libarchive.a $(WRAPPED:%=-Xlinker --wrap=%) $(shell $(PKG_CONFIG) --libs $(LIBRARIES)) -lbz2 -lm

objects = $(patsubst %.c,$(B)/$(1)/%.o,$(2))

# $(call flavour,NAME,COMPILER AND FLAGS) builds any source file into build/NAME/.
define flavour
$(B)/$(1)/%.o: %.c Makefile tools/tools.mk
	$$(call say,CC)
	@mkdir -p $$(@D)
	$$(Q)$(2) $$(BASE_FLAGS) $$(PART_FLAGS) $$(CORE_TOO) -MMD -MP -c -o $$@ $$<
$(B)/$(1)/$(DRIVER)/%.o $(B)/$(1)/tools/lib/%.o $(B)/$(1)/tools/shim/%.o: PART_FLAGS = $$(CORE_FLAGS)
$(B)/$(1)/tools/allocators/%.o: PART_FLAGS = -include tools/allocators/textbook.h -DALIGNMENT=textbook_alignment
$(B)/$(1)/tools/z88ctl/%.o: PART_FLAGS = $$(CTL_FLAGS)
$(B)/$(1)/tools/z88ctl/report/page.o: tools/z88ctl/report/page.html
-include $(shell find $(B)/$(1) -name '*.d' 2>/dev/null)
endef
$(eval $(call flavour,obj,$$(CC) $$(CPPFLAGS) $$(CFLAGS)))

# $(call link,COMPILER AND FLAGS,LIBRARIES)
define link
$(call say,LD)
@mkdir -p $(@D)
$(Q)$(1) -pthread -o $@ $(filter %.o %.a,$^) $(2)
endef

.PHONY: tools FORCE
tools: $(B)/z88ctl $(B)/z88record.so $(B)/libz88mem.a $(B)/$(SONAME)

# The static library is first linked into one object, so that the core's symbols can be made local
# and cannot clash with a program's.
$(B)/libz88mem.a: $(call objects,obj,$(LOAD_SRC) $(LIB_SRC))
	$(call say,AR)
	$(Q)$(CC) -r -nostdlib -Wl,--force-group-allocation -o $(B)/obj/libz88mem.o $(filter-out $<,$^)
	$(Q)$(OBJCOPY) --localize-hidden $(B)/obj/libz88mem.o
	$(Q)rm -f $@ && $(AR) rcsD $@ $(B)/obj/libz88mem.o $<

$(B)/$(SONAME): tools/lib/libz88mem.map $(call objects,obj,$(LOAD_SRC) $(LIB_SRC))
	$(call link,$(CC) $(LDFLAGS) -shared -Xlinker -soname=$(SONAME) -Xlinker --version-script=$<)
	$(Q)ln -sf $(SONAME) $(B)/libz88mem.so

$(B)/z88ctl: $(call objects,obj,$(CTL_SRC)) $(B)/libz88mem.a
	$(call link,$(CC) $(LDFLAGS),$(CTL_LIBS))

$(B)/obj/tools/record/%.o: PART_FLAGS = -fPIC -fno-builtin -fvisibility=hidden
$(B)/z88record.so: $(call objects,obj,$(wildcard tools/record/*.c))
	$(call link,$(CC) $(LDFLAGS) -shared -Xlinker -znow)
