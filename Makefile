# SPDX-License-Identifier: GPL-2.0
# The entry points; "make help" lists them. Everything built goes to build/.

VERSION := 1.0.0
KDIR ?= /lib/modules/$(shell uname -r)/build
PYTHON ?= /usr/bin/python3
B := build

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDARY:
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

ifneq ($(V),1)
Q := @
say = $(if $(findstring s,$(firstword -$(MAKEFLAGS))),,@printf '  %-7s %s\n' $(1) $@)
endif

.PHONY: all help clean demo tools32 bench docs modules modules_install

all: tools
ifeq ($(wildcard $(KDIR)/Makefile),)
	@echo "No kernel headers in $(KDIR), so the module was not built."
else
all: modules
endif

include tools/tools.mk
include tools/packaging/install.mk
include selftests/tests.mk

modules:
	$(Q)tools/vm/kbuild $(KDIR) $(B)/module modules
	$(Q)cp $(B)/module/z88mem.ko $(B)/z88mem.ko

modules_install: modules
	$(Q)tools/vm/kbuild $(KDIR) $(B)/module modules_install

$(B)/empty_ioctl: $(B)/obj/tools/bench/empty_ioctl.o
	$(call link,$(CC) $(LDFLAGS))

$(B)/lock_cost: $(B)/obj/tools/bench/lock_cost.o $(B)/libz88mem.a
	$(call link,$(CC) $(LDFLAGS))

$(B)/worst_cases: $(call objects,obj,tools/bench/worst_cases.c tools/allocators/tlsf.c) $(B)/libz88mem.a
	$(call link,$(CC) $(LDFLAGS))

bench:
	$(Q)tools/vm/need tools vm bench programs
	$(Q)$(MAKE) -s $(JOBS) tools $(B)/empty_ioctl $(B)/lock_cost $(B)/worst_cases
	$(Q)tools/bench/run

docs:
	$(Q)tools/vm/need docs
	$(Q)$(PYTHON) -m sphinx -q -W -n -E -D version=$(VERSION) -d $(B)/doctrees Documentation $(B)/html

tools32:
	$(Q)tools/vm/make-32

demo:
	$(Q)tools/demo

clean:
	$(Q)rm -rf $(B)

help:
	@echo 'make demo             boot a guest and run an experiment; sets itself up'
	@echo 'make tools            build/z88ctl and libz88mem'
	@echo 'make tools32          build/32/z88ctl, for 32-bit programs and allocators'
	@echo 'make modules          build/z88mem.ko for the running kernel, or KDIR='
	@echo 'make install          the userspace side (PREFIX=, DESTDIR=); also uninstall'
	@echo 'make install32        the 32-bit z88ctl, as z88ctl32'
	@echo 'make modules_install  the module'
	@echo 'make deb              a DKMS package and a tools package'
	@echo 'make docs             the manual, as build/html'
	@echo 'make test             the tests, in userspace and on two kernels'
	@echo 'make test-report      the HTML report, in headless Chromium'
	@echo 'make test-firmware    the firmware logger, on a Cortex-M3 in QEMU'
	@echo 'make test-matrix      arm64, Debian 12 and 13, and the newest kernel; needs root'
	@echo 'make test-debug       kselftests, faults and load on a KASAN and lockdep kernel'
	@echo 'make test-package     the packages, DKMS and a clean clone'
	@echo 'make lint             checkpatch, sparse, clang-tidy, shellcheck, W=1, kernel-doc, Sphinx'
	@echo 'make fuzz             libFuzzer, FUZZ_SECONDS= for each target'
	@echo 'make coverage         line coverage of the core and the policies'
	@echo 'make bench            every figure in Documentation/performance.rst'
