#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The firmware logger, on a Cortex-M3 in QEMU, with each of the three C libraries.
. selftests/firmware/firmware.sh

libcs=(newlib nano picolibc)
workload=("$here/workload.c" objects.o -lstdc++)

# with_logger LIBC ARGUMENT...
with_logger() {
	echo "building for $*"
	compile "$1" "$logger/z88_log.c" "-Wl,@$logger/${1/nano/newlib}.wrap" "${@:2}"
}

compile_objects() {
	arm-none-eabi-g++ "@$logger/example/${1/nano/newlib}.flags" -g -std=c++17 -fno-exceptions \
		-c "$here/objects.cpp"
}

test_each_call_gets_one_line() {
	for libc in "${libcs[@]}"; do
		for flags in -Wl,--no-gc-sections "-ffunction-sections -Wl,--gc-sections" "-O2 -flto"; do
			# shellcheck disable=SC2086
			with_logger "$libc" -fno-builtin $flags "$here/calls.c"
			status 0 boot
			has "$out" "malloc(1073741824) = 0x0"
			sed -n '/^start$/,$ { s/ @0x[0-9a-f]*$//; p }' heap.log | diff stdout -
		done
	done
}

test_the_caller_is_in_the_application() {
	for libc in "${libcs[@]}"; do
		with_logger "$libc" -fno-builtin -O0 "$here/calls.c"
		status 0 boot
		expected="call_aligned_functions call_reentrant_functions call_standard_functions"
		[ "$libc" != picolibc ] || expected=${expected/ call_reentrant_functions/}
		same "$(sed '0,/^start$/d' heap.log | calling_functions)" "$expected make_requests_that_fail"
	done
}

test_the_log_is_clean_and_agrees_with_mallinfo() {
	for libc in "${libcs[@]}"; do
		compile_objects "$libc"
		with_logger "$libc" "${workload[@]}" "$here/audit.c" -Wl,--wrap=main,--wrap=z88_log_write
		status 0 boot
		same "$out" "120 objects, 2.00 a round"
		log_is_clean
	done
}

# Without this, the test above might pass because audit.c cannot fail.
test_mallinfo_notices_calls_that_are_not_logged() {
	grep -v '_r$' "$logger/newlib.wrap" >partial.wrap
	compile newlib "$logger/z88_log.c" -ffunction-sections -Wl,--gc-sections,@partial.wrap \
		"$logger/example/main.c" "$here/audit.c" -Wl,--wrap=main,--wrap=z88_log_write
	status 10 boot
	# With no wrappers at all, no unknown block is freed, but the heap is not empty at the end.
	compile newlib "$logger/example/main.c" "$here/audit.c" -Wl,--wrap=main,--wrap=z88_log_write
	status 11 boot
}

test_an_allocator_serves_as_many_calls_as_are_logged() {
	for libc in "${libcs[@]}"; do
		compile_objects "$libc"
		with_own_heap "$libc" tlsf 200000 "${workload[@]}" "$logger/z88_log.c" \
			"-Wl,@$logger/${libc/nano/newlib}.wrap"
		status 0 boot
		same "$(grep -c @ heap.log)" "$(grep -c '^served$' heap.log)"
	done
}

test_the_firmware_needs_the_heap_that_replay_names() {
	for libc in "${libcs[@]}"; do
		compile_objects "$libc"
		with_logger "$libc" -fno-builtin "${workload[@]}"
		status 0 boot
		first_fit=$(replayed .heap_bytes --policy first-fit --smallest)
		tlsf=$(replayed .heap_bytes --policy tlsf --smallest)
		needs_exactly "$libc" first-fit "$first_fit" "${workload[@]}"
		needs_exactly "$libc" tlsf "$tlsf" "${workload[@]}"
	done
}

two_tasks() {
	with_logger "$@" -fno-builtin "$here/tasks.c" -Wl,--wrap={z88_log_write,__malloc_{,un}lock} \
		-Wl,--wrap=__retarget_lock_{acquire,release}_recursive
	status 0 boot
}

test_two_tasks_are_logged_in_order() {
	for libc in "${libcs[@]}"; do
		two_tasks "$libc"
		[ "$out" -gt 40 ] || fail "the second task hardly ran: $out requests"
		same "$(grep -c '^malloc(77)' heap.log)" "$out"
		same "$(lines_out_of_order)" 0
		log_is_clean
	done
}

# Without this, the test above might pass because its tasks never get in each other's way.
test_two_tasks_need_the_lock() {
	for libc in "${libcs[@]}"; do
		two_tasks "$libc" -DWITHOUT_LOGGER_LOCK
		[ "$(grep -c '^malloc(77)' heap.log)" != "$out" ] || fail "no line was lost"
	done
}

# Full newlib's realloc() takes the lock twice by itself.
test_the_logger_adds_one_level_to_the_lock() {
	local sources=(-fno-builtin "$here"/{calls,lock_depth}.c "-Wl,--wrap="{_Exit,__malloc_{,un}lock})

	with_logger nano "${sources[@]}"
	status 2 boot
	with_logger newlib "${sources[@]}"
	status 3 boot
}

test_a_writer_that_allocates_raises_a_warning() {
	with_logger nano "$logger/example/main.c" "$here/allocating_writer.c" -Wl,--wrap=z88_log_write
	status 0 boot
	has "$(cat heap.log)" "z88_log_write() used the heap"
	same "$(replayed 'has("warnings")' --policy first-fit)" true
	status 1 ctl replay heap.log --policy first-fit --check
}

test_the_logger_builds_strictly_and_uses_no_stdio() {
	for libc in newlib picolibc; do
		arm-none-eabi-gcc "@$logger/example/$libc.flags" -std=c99 -pedantic -Wall -Wextra -Wshadow \
			-Wconversion -Wmissing-prototypes -Werror -c "$logger/z88_log.c"
		# It needs the real form of each function that is wrapped, a lock, errno and the writer.
		same "$(arm-none-eabi-nm -uj z88_log.o | grep -vE '^__real_|lock|errno$|_impure_ptr|_read_tp')" \
			z88_log_write
		same "$(arm-none-eabi-nm -j z88_log.o | sed -n 's/^__wrap_/--wrap=/p' | sort)" \
			"$(sort "$logger/$libc.wrap")"
	done
}

run_tests
