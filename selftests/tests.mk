# SPDX-License-Identifier: GPL-2.0
# The tests. Documentation/source-tour.rst says what is where.

FUZZ_SECONDS ?= 600
SANITIZE := -O1 -g -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
TEST_FLAGS = -Wno-missing-prototypes -Iselftests/support -isystem $(B)/kernel-source/tools/testing/selftests

tests_in = $(basename $(notdir $(wildcard $(1:%=selftests/%/*_test.c))))
support = $(addprefix selftests/support/,support.c requests.c $(1)) $(wildcard selftests/model/*.c) \
	$(addprefix tools/z88ctl/z80/,calls.c pages.c)
ON_EMBEDDED := $(call support,on_embedded.c invariants.c) $(LIB_SRC) $(TEXTBOOK_SRC)
ON_DEVICE := $(call support,on_device.c genl.c cgroup.c) $(LIB_SRC)
SEES_CORE := selftests/support/on_embedded selftests/support/invariants selftests/core/% \
	selftests/fuzz/core_fuzz

$(B)/kernel-source:
	@mkdir -p $(B)
	$(Q)source=$(or $(KERNEL_SOURCE),$$(tools/vm/kernel source)) && ln -sfn "$$source" $@

# $(call suite,FLAVOUR,COMPILER AND FLAGS,DIRECTORIES,OTHER SOURCES) makes build/FLAVOUR/bin/*_test.
define suite
$(call flavour,$(1),$(2))
$(B)/$(1)/selftests/%.o: PART_FLAGS = $$(TEST_FLAGS)
$(SEES_CORE:%=$(B)/$(1)/%.o): CORE_TOO = $$(CORE_FLAGS)
$(call objects,$(1),$(wildcard $(3:%=selftests/%/*_test.c))): | $(B)/kernel-source
$(1)-tests := $(addprefix $(B)/$(1)/bin/,$(call tests_in,$(3)))
$(foreach dir,$(3),$(eval $(call test_rule,$(1),$(2),$(dir),$(4))))
endef

define test_rule
$(B)/$(1)/bin/%: $(B)/$(1)/selftests/$(3)/%.o $(call objects,$(1),$(4))
	$$(call link,$(2))
endef

$(eval $(call suite,asan,$(CC) $(SANITIZE) -DCONFIG_FAULT_INJECTION,portable faults core,$(ON_EMBEDDED)))
$(eval $(call suite,tsan,$(CC) -O1 -g -fsanitize=thread,portable,$(ON_EMBEDDED)))
$(eval $(call suite,gcov,$(CC) -O0 --coverage -DCONFIG_FAULT_INJECTION,portable faults core,$(ON_EMBEDDED)))
$(eval $(call suite,embedded,$(CC) -O2,portable core,$(ON_EMBEDDED)))
$(eval $(call suite,device,$(CC) -O2,portable device,$(ON_DEVICE)))
$(eval $(call suite,guest,$(CC) -O2 -static,portable device,$(ON_DEVICE)))
$(eval $(call suite,guest32,$(CC) -O2 -static -m32 -idirafter /usr/include/x86_64-linux-gnu,portable device,$(ON_DEVICE)))
$(eval $(call suite,debug,$(CC) -O2 -static,faults debug,$(ON_DEVICE)))

SANITIZED_CTL := $(CTL_SRC) $(LOAD_SRC) $(LIB_SRC) $(addprefix selftests/support/,on_embedded.c invariants.c)
$(B)/asan/z88ctl: $(call objects,asan,$(SANITIZED_CTL)) $(B)/z88record.so
	$(call link,$(CC) $(SANITIZE),$(CTL_LIBS))
	$(Q)ln -sf ../z88record.so $(@D)

# The manual's C examples, exactly as printed.
$(B)/tutorial-client.c: Documentation/tutorial.rst
$(B)/interface-client.c: Documentation/interface.rst
$(B)/%-client.c:
	$(Q)selftests/cli/blocks c $^ >$@
$(B)/guest/bin/%-client: $(B)/%-client.c $(B)/libz88mem.a
	$(call link,$(CC) -static -Wall -Werror -Iinclude/uapi -Itools/lib $<)

FUZZ := clang $(SANITIZE) -DCONFIG_FAULT_INJECTION -fsanitize=fuzzer
FUZZ_TARGETS := core script mtrace rep valgrind log
$(eval $(call flavour,fuzz,$(FUZZ)-no-link))
$(B)/fuzz/selftests/%.o: PART_FLAGS = $(TEST_FLAGS) $(CTL_FLAGS)
$(SEES_CORE:%=$(B)/fuzz/%.o): CORE_TOO = $(CORE_FLAGS)
FUZZ_CTL := $(call objects,fuzz,$(filter-out %/main.c,$(SANITIZED_CTL)))

$(B)/fuzz/bin/core: $(call objects,fuzz,selftests/fuzz/core_fuzz.c $(ON_EMBEDDED))
$(B)/fuzz/bin/script: $(B)/fuzz/selftests/fuzz/script_fuzz.o $(FUZZ_CTL)
$(addprefix $(B)/fuzz/bin/,mtrace rep valgrind log): $(B)/fuzz/selftests/fuzz/trace_fuzz.o $(FUZZ_CTL)
$(FUZZ_TARGETS:%=$(B)/fuzz/bin/%):
	$(call link,$(FUZZ),$(CTL_LIBS))

.PHONY: test test-report test-firmware test-matrix test-debug test-package lint fuzz coverage
.PHONY: asan-tests tsan-tests host-tests gcov-tests guest-tests debug-tests $(FUZZ_TARGETS:%=fuzz-%)
asan-tests: $(asan-tests) $(B)/asan/z88ctl
tsan-tests: $(B)/tsan/bin/threads_test
host-tests: $(embedded-tests) $(device-tests)
gcov-tests: $(gcov-tests)
guest-tests: tools $(guest-tests) $(patsubst %,$(B)/guest/bin/%-client,tutorial interface) \
	$(if $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),$(guest32-tests))
debug-tests: guest-tests $(debug-tests)

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: $(B)/fuzz/bin/%
	$(Q)selftests/fuzz/run $(FUZZ_SECONDS) $*

# Each installs what it needs first, and builds in a make that then finds it.
test:
	$(Q)tools/vm/need tools vm test programs
	$(Q)$(MAKE) -s $(JOBS) asan-tests tsan-tests guest-tests
	$(Q)selftests/run 6.1 6.12 userspace replay bench vm

test-debug:
	$(Q)tools/vm/need tools vm test
	$(Q)$(MAKE) -s $(JOBS) debug-tests
	$(Q)selftests/run debug

test-report:
	$(Q)tools/vm/need tools test browser
	$(Q)$(MAKE) -s $(JOBS) tools
	$(Q)selftests/run report

test-firmware:
	$(Q)tools/vm/need tools firmware
	$(Q)$(MAKE) -s $(JOBS) tools tools32
	$(Q)selftests/run firmware firmware-manual

test-matrix:
	$(Q)tools/vm/need tools vm
	$(Q)tools/vm/make-for arm64 guest-tests
	$(Q)selftests/run debian_12 debian_13 backports arm64-6.1-4k arm64-6.12-4k arm64-6.12-16k

test-package:
	$(Q)tools/vm/need tools vm deb
	$(Q)selftests/run package kselftest

fuzz:
	$(Q)tools/vm/need tools fuzz
	$(Q)$(MAKE) -s $(JOBS) $(FUZZ_TARGETS:%=fuzz-%)

coverage:
	$(Q)tools/vm/need tools vm
	$(Q)$(MAKE) -s $(JOBS) gcov-tests
	$(Q)selftests/coverage

lint:
	$(Q)tools/vm/need tools vm lint docs
	$(Q)$(MAKE) -s $(JOBS) run-lint

.PHONY: run-lint
run-lint: docs tools $(B)/kernel-source
	$(Q)selftests/lint $(BASE_FLAGS) $(CTL_FLAGS) $(TEST_FLAGS)
