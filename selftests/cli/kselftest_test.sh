#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The C tests, installed and run as the kernel's own are.
# shellcheck shell=dash disable=SC2016
. selftests/cli/tap.sh

test_the_manuals_commands_run_all_of_them_and_then_one_in_a_guest() {
	local commands programs

	commands=$("$top/selftests/cli/blocks" sh "$top/Documentation/testing.rst" | grep 'selftests install\|kselftest')
	# A portable test makes two programs, one for each backend.
	programs=$(cd "$top/selftests" && printf '%s\n' portable/*_test.c portable/*_test.c core/*_test.c device/*_test.c | wc -l)
	status 0 sh -ec "cd \"\$top\"; $commands"
	lacks "$out" "not ok"
	same "$(grep -c '^ok [0-9]* selftests: z88mem: [a-z_]*$' stdout)" $((programs + 1))
	same "$(tail -1 stdout)" "ok 1 selftests: z88mem: device_abi_test"
	lacks "$out" "timeout set to 45"
}

test_without_the_module_the_tests_of_the_device_are_skipped() {
	status 0 make -C "$top/selftests" install INSTALL_PATH="$PWD/installed"
	status 0 "$top/tools/z88vm" --add installed -- sh -c \
		'rmmod z88mem; installed/run_kselftest.sh -t z88mem:device_abi_test -t z88mem:embedded_oz_test'
	has "$out" "ok 1 selftests: z88mem: device_abi_test # SKIP"
	same "$(tail -1 stdout)" "ok 2 selftests: z88mem: embedded_oz_test"
}

run_tests
