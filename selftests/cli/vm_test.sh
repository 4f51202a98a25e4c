#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88vm and the demo themselves.
# shellcheck shell=dash disable=SC2016
. selftests/cli/tap.sh

test_input_output_and_status_are_passed_on() {
	mkdir "it's here"
	echo added >"it's here/file"
	echo piped >input
	status 7 sh -c '"$top/tools/z88vm" --add "$1" --param ram_kb=64 -- sh -c "$2" "$1" <input' - "it's here" \
		'cat - "$0/file"; z88ctl stats | head -1 >&2; exit 7'
	same "$out" "piped
added"
	same "$err" "arena        shared, device backend: 64K + 0K + 0K + 0K"
}

test_a_kernel_warning_fails_the_run() {
	status 125 "$top/tools/z88vm" --kernel 6.1 -- sh -c 'echo "<4>WARNING: planted" >/dev/kmsg'
	has "$err" "the kernel reported a problem"
}

test_the_demo_uses_real_ioctls() {
	status 0 make -s -C "$top" demo
	has "$out" "20     AAAAAAAAAAAA.B.B"
	has "$err" "expectations held on the device backend"
}

test_the_demo_falls_back_when_it_cannot_boot() {
	printf '#!/bin/sh\necho "no emulation here" >&2\nexit 1\n' >qemu-system-x86_64
	chmod +x qemu-system-x86_64
	status 0 env PATH="$PWD:$PATH" make -s -C "$top" demo
	has "$out" "20     AAAAAAAAAAAA.B.B"
	has "$err" "no emulation here"
	has "$err" "expectations held on the embedded backend"
}

run_tests
