#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The commands of Documentation/firmware.rst, as printed, on an installed copy.
. selftests/firmware/firmware.sh

export DESTDIR PREFIX=/opt/z88mem
DESTDIR=$(mktemp -d)
trap 'rm -rf "$DESTDIR"' EXIT
PATH=$DESTDIR$PREFIX/bin:$PATH
make -s -C "$top" install install32 >&2

# code LANGUAGE HEADING: print the code blocks of one section of the page.
code() {
	awk -v heading="$2" '/^=+$/ { inside = previous == heading } inside { print } { previous = $0 }' \
		"$top/Documentation/firmware.rst" | "$top/selftests/cli/blocks" "$1" - | grep . ||
		fail "the page has no $1 code under: $2"
}

# follow HEADING...: run the commands of those sections, in this shell.
follow() {
	local heading commands

	for heading; do
		commands=$(code sh "$heading")
		eval "$commands"
	done
}

qemu-system-arm() {
	timeout 60 qemu-system-arm "$@" 2>&1
}

test_a_32_bit_z88ctl_installs_beside_the_other() {
	has "$(readelf -h "$DESTDIR$PREFIX/bin/z88ctl32")" ELF32
	# It must find its own recorder, and not the 64-bit one.
	echo 'int main(void) { return !__builtin_strdup("recorded"); }' | cc -m32 -xc - -o program
	z88ctl32 record -o trace -- ./program
	has "$(cat trace)" "malloc(9)"
	has "$(cat trace)" "Bytes in a pointer: 4"
	for tool in gzip xz zstd bzip2; do
		same "$(iconv -t UTF-16 trace | $tool | z88ctl32 replay - --policy tlsf --json | jq '.[0].allocs')" 1
	done
}

# from_build_to_answer LIBC: the size that the page prints must be what the example needs.
from_build_to_answer() {
	follow "Set up the example" "Build with $1" "Capture the log"
	log_is_clean
	follow "Turn a caller into a source line" >place
	has "$(cat place)" "main at $PWD/main.c:$(grep -n 'calloc(' main.c | cut -d: -f1)"
	follow "Find the size of the heap" >answer
	needs_exactly "$1" first-fit "$(grep -x '[0-9][0-9]*' answer)" main.c
}

test_newlib() {
	from_build_to_answer newlib
}

test_picolibc() {
	from_build_to_answer picolibc
}

test_operator_new_names_its_caller() {
	code cpp "Turn a caller into a source line" >new.cpp
	echo 'int *kept; int main() { kept = new int(7); return *kept != 7; }' >app.cpp
	compile newlib -I"$logger" app.cpp new.cpp "$logger/z88_log.c" -Wl,@"$logger/newlib.wrap"
	status 0 boot
	same "$(grep -c '^malloc(4)' heap.log)" 1
	same "$(grep '^malloc(4)' heap.log | calling_functions)" main
}

test_freertos() {
	cp -r "$here/freertos" .
	follow "Set up the example" "Log FreeRTOS's heap"
	status 0 follow "Capture the log"
	[ "$out" -gt 2 ] || fail "the second task hardly ran: $out requests"
	same "$(grep -c '^malloc(77)' heap.log)" "$out"
	same "$(grep -v -e '^malloc(77)' -e ^free heap.log | sed 's/ @.*//; s/0x[1-9a-f].*/BLOCK/')" \
		"$(printf '%s\n' 'malloc(40) = BLOCK' 'calloc(3, 20) = BLOCK' 'malloc(500) = 0x0' \
			'calloc(2, 300) = 0x0')"
	same "$(grep -v -e '^malloc(77)' -e ^free heap.log | calling_functions)" main
	same "$(lines_out_of_order)" 0
	log_is_clean --skip-failed
}

calls_without_addresses() {
	sed 's/0x[0-9a-f]*//g' heap.log
}

test_an_sdk_that_wraps_malloc() {
	follow "Set up the example"
	code c "Use an SDK that already wraps malloc" >sdk.c
	status 1 compile newlib -I"$logger" main.c sdk.c "$logger/z88_log.c" -Wl,@"$logger/newlib.wrap"
	has "$err" "multiple definition of \`__wrap_malloc'"

	for libc in newlib picolibc; do
		follow "Build with $libc" "Capture the log"
		calls_without_addresses >expected
		commands=$(code sh "Use an SDK that already wraps malloc")
		eval "${commands//newlib/$libc}"
		follow "Capture the log"
		calls_without_addresses | diff expected -
		log_is_clean
	done
}

test_trace_hooks() {
	follow "Set up the example"
	code c "Use a platform's trace hooks" >hooks.c
	compile newlib -I"$logger" hooks.c "$here/hooked_heap.c" -DZ88_LOG_NO_WRAPPERS "$logger/z88_log.c"
	status 0 boot
	same "$(cat heap.log)" "$(printf '%s\n' 'malloc(40) = 0x20001000' 'malloc(5000) = 0x0' 'free(0x20001000)')"
}

test_uninstall_leaves_no_file() {
	[ -e "$DESTDIR$PREFIX/bin/z88ctl32" ] || fail "nothing is installed"
	make -s -C "$top" uninstall
	same "$(find "$DESTDIR" ! -type d)" ""
}

run_tests
