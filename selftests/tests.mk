# SPDX-License-Identifier: GPL-2.0
# The tests. selftests/README.rst says what is where.

FUZZ_SECONDS ?= 600
SANITIZE := -O1 -g -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
TEST_FLAGS = -Wno-missing-prototypes -Iselftests/support -isystem $(B)/kernel-source/tools/testing/selftests

tests_in = $(basename $(notdir $(wildcard $(1:%=selftests/%/*_test.c))))
support = $(addprefix selftests/support/,support.c requests.c $(1)) $(wildcard selftests/model/*.c)
ON_EMBEDDED := $(call support,on_embedded.c invariants.c) $(LIB_SRC)
ON_DEVICE := $(call support,on_device.c genl.c) $(LIB_SRC)
SEES_CORE := selftests/support/on_embedded selftests/support/invariants selftests/core/% \
	selftests/fuzz/core_fuzz

$(B)/kernel-source:
	@mkdir -p $(B)
	$(Q)source=$$(tools/vm/kernel source) && ln -sfn "$$source" $@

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
$(eval $(call suite,gcov,$(CC) -O0 --coverage -DCONFIG_FAULT_INJECTION,portable faults core,$(ON_EMBEDDED)))
$(eval $(call suite,guest,$(CC) -O2 -static,portable device,$(ON_DEVICE)))
$(eval $(call suite,guest32,$(CC) -O2 -static -m32,portable device,$(ON_DEVICE)))
$(eval $(call suite,debug,$(CC) -O2 -static,faults debug,$(ON_DEVICE)))

$(B)/asan/z88ctl: $(call objects,asan,$(CTL_SRC) $(LIB_SRC) selftests/support/on_embedded.c \
		selftests/support/invariants.c) $(B)/z88record.so
	$(call link,$(CC) $(SANITIZE),$(CTL_LIBS))
	$(Q)ln -sf ../z88record.so $(@D)

.PHONY: test test-debug test-package lint fuzz coverage bench docs
.PHONY: asan-tests gcov-tests guest-tests guest32-tests debug-tests
$(foreach name,asan gcov guest guest32 debug,$(eval $(name)-tests: $($(name)-tests)))
