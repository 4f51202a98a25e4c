# SPDX-License-Identifier: GPL-2.0
# Installing the userspace side, the module's source for DKMS, and both as packages.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
# udev reads /usr/local/lib too, from systemd 246 on.
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
DKMS_DIR := /usr/src/z88mem-$(VERSION)

P := tools/packaging
EXAMPLES := $(wildcard Documentation/experiments/*.z88 Documentation/sweeps/*.z88 Documentation/traces/*)
MANUAL := CHANGELOG.md $(wildcard Documentation/*.rst Documentation/*.png)
ALLOCATORS := $(shell find tools/allocators -type f ! -name textbook.h)
FIRMWARE := $(shell find tools/firmware -type f)

# MODE:SOURCE:DESTINATION, so that installing and uninstalling cannot disagree.
# z88ctl looks for the recorder in ../lib/z88mem, whatever LIBDIR is.
INSTALLED := 755:$(B)/z88ctl:$(PREFIX)/bin/z88ctl \
	644:$(B)/z88record.so:$(PREFIX)/lib/z88mem/z88record.so \
	644:$(B)/$(SONAME):$(LIBDIR)/libz88mem.so.$(VERSION) \
	644:$(B)/libz88mem.a:$(LIBDIR)/libz88mem.a \
	644:$(B)/z88mem.pc:$(LIBDIR)/pkgconfig/z88mem.pc \
	644:tools/lib/z88mem.h:$(PREFIX)/include/z88mem.h \
	644:include/uapi/linux/z88mem.h:$(PREFIX)/include/linux/z88mem.h \
	644:$(DRIVER)/include/z88mem/allocator.h:$(PREFIX)/include/z88mem/allocator.h \
	644:Documentation/man/z88ctl.1:$(PREFIX)/share/man/man1/z88ctl.1 \
	644:Documentation/man/libz88mem.3:$(PREFIX)/share/man/man3/libz88mem.3 \
	644:Documentation/man/z88mem.4:$(PREFIX)/share/man/man4/z88mem.4 \
	644:$(P)/z88ctl.bash:$(PREFIX)/share/bash-completion/completions/z88ctl \
	644:$(P)/60-z88mem.rules:$(UDEVDIR)/60-z88mem.rules \
	644:$(P)/z88mem.sysusers:$(PREFIX)/lib/sysusers.d/z88mem.conf \
	$(foreach file,$(ALLOCATORS) $(FIRMWARE),644:$(file):$(PREFIX)/share/z88mem/$(file:tools/%=%)) \
	$(foreach file,$(MANUAL),644:$(file):$(PREFIX)/share/doc/z88mem/$(notdir $(file))) \
	$(foreach file,$(EXAMPLES),644:$(file):$(PREFIX)/share/z88mem/$(file:Documentation/%=%))
# TARGET:LINK
LINKS := libz88mem.so.$(VERSION):$(LIBDIR)/$(SONAME) $(SONAME):$(LIBDIR)/libz88mem.so
# The 32-bit z88ctl has a directory of its own, where it finds the 32-bit recorder beside it.
INSTALLED_32 := 755:$(B)/32/z88ctl:$(PREFIX)/lib/z88mem/32/z88ctl \
	644:$(B)/32/z88record.so:$(PREFIX)/lib/z88mem/32/z88record.so
LINKS_32 := ../lib/z88mem/32/z88ctl:$(PREFIX)/bin/z88ctl32

field = $(word $(1),$(subst :, ,$(2)))
define newline


endef

# $(call install_files,FILES,LINKS)
define install_files
$(foreach f,$(1),$(Q)install -D -m $(call field,1,$f) $(call field,2,$f) \
	"$(DESTDIR)$(call field,3,$f)"$(newline))
$(foreach l,$(2),$(Q)ln -sf $(call field,1,$l) "$(DESTDIR)$(call field,2,$l)"$(newline))
endef

.PHONY: install install32 uninstall dkms-source deb

$(B)/z88mem.pc $(B)/dkms.conf: $(B)/%: $(P)/%.in FORCE
	@mkdir -p $(@D)
	$(Q)rm -f $@
	$(Q)sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' $< >$@

install: tools $(B)/z88mem.pc
	$(call install_files,$(INSTALLED),$(LINKS))
ifeq ($(DESTDIR)$(shell id -u),0)
	-$(Q)ldconfig
endif
ifeq ($(DESTDIR),)
	@getent group z88mem >/dev/null || \
		echo "To let users at the device: groupadd -r z88mem && usermod -aG z88mem USER"
endif

install32: tools32
	$(Q)install -d "$(DESTDIR)$(PREFIX)/bin"
	$(call install_files,$(INSTALLED_32),$(LINKS_32))

uninstall:
	$(Q)rm -f $(foreach f,$(INSTALLED) $(INSTALLED_32),"$(DESTDIR)$(call field,3,$f)") \
		$(foreach l,$(LINKS) $(LINKS_32),"$(DESTDIR)$(call field,2,$l)")
	$(Q)find "$(DESTDIR)$(PREFIX)"/share/z88mem "$(DESTDIR)$(PREFIX)"/lib/z88mem \
		"$(DESTDIR)$(PREFIX)"/include/z88mem "$(DESTDIR)$(PREFIX)"/share/doc/z88mem \
		-type d -empty -delete 2>/dev/null || true

dkms-source: $(B)/dkms.conf
	$(Q)install -d "$(DESTDIR)$(DKMS_DIR)"
	$(Q)find Kbuild drivers include -name Kbuild -o -name Makefile -o -name '*.[ch]' | \
		xargs -I% install -D -m 644 % "$(DESTDIR)$(DKMS_DIR)/%"
	$(Q)install -m 644 $< "$(DESTDIR)$(DKMS_DIR)"

deb:
	$(Q)tools/vm/need tools deb
	$(Q)$(P)/build-deb $(VERSION) $(B)/deb
