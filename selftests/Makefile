# SPDX-License-Identifier: GPL-2.0
# The C tests as kselftests: "make -C selftests run_tests" runs them in-process,
# and on the module that is loaded, if one is. They need the kernel's framework,
# from KERNEL_SOURCE or else from Debian's source package.
#
# "make -C selftests install" puts them in INSTALL_PATH, laid out as the kernel's
# own are, for run_kselftest.sh.

KERNEL_SOURCE ?= $(shell ../tools/vm/kernel source)
KERNEL_SOURCE := $(KERNEL_SOURCE)
ifeq ($(KERNEL_SOURCE),)
$(error no kselftest framework; set KERNEL_SOURCE to a kernel tree of 6.12 or later)
endif
BUILT := $(abspath ../build)
OUTPUT ?= $(BUILT)/kselftest
FRAMEWORK := $(KERNEL_SOURCE)/tools/testing/selftests

# lib.mk installs one collection of tests, in a folder of the whole installation.
COLLECTION := z88mem
INSTALL_ROOT := $(abspath $(or $(INSTALL_PATH),$(BUILT)/kselftest_install))
override INSTALL_PATH := $(INSTALL_ROOT)/$(COLLECTION)

names = $(basename $(notdir $(wildcard $(1:%=%/*_test.c))))
TEST_GEN_PROGS := $(addprefix embedded_,$(call names,portable core))
TEST_GEN_PROGS += $(addprefix device_,$(call names,portable device))

OVERRIDE_TARGETS := 1
include $(FRAMEWORK)/lib.mk

# The runner only finds the settings inside a kernel tree, and never fails.
export kselftest_override_timeout ?= $(shell sed -n 's/^timeout=//p' settings)
$(eval KSELFTEST_RUN = $(value RUN_TESTS))
RUN_TESTS = { $(KSELFTEST_RUN); } | awk '{ print; fflush() } /^not ok/ { bad = 1 } END { exit bad }'

# In a kernel tree, the Makefile above the collections does this part.
install: runner
runner: all
	$(Q)../tools/vm/need rsync=rsync
	$(Q)mkdir -p $(INSTALL_ROOT)
	$(Q)rsync -a $(FRAMEWORK)/run_kselftest.sh $(FRAMEWORK)/kselftest $(INSTALL_ROOT)/
	$(Q)printf '$(COLLECTION):%s\n' $(notdir $(TEST_GEN_PROGS)) >$(INSTALL_ROOT)/kselftest-list.txt

.PHONY: programs runner
programs:
	$(Q)$(MAKE) -s -C .. KERNEL_SOURCE=$(KERNEL_SOURCE) host-tests

$(OUTPUT)/embedded_%: programs
	$(Q)install -D $(BUILT)/embedded/bin/$* $@

$(OUTPUT)/device_%: programs
	$(Q)install -D $(BUILT)/device/bin/$* $@
