#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Whether replay's figures are safe as printed, and whether it spares the user's files.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# random_log SEED: write t, the log of a 32-bit device that replaces blocks of many sizes.
random_log() {
	awk -v state="$1" 'function draw(n) { state = (state * 16807 + 1) % 2147483647; return state % n }
	BEGIN {
		for (i = 1; i <= 700; i++) {
			slot = draw(40)
			if (at[slot])
				printf "heap: free(0x%x)\n", at[slot]
			at[slot] = 536870912 + slot * 8192
			printf "heap: malloc(%d) = 0x%x\n", 1 + draw(2 ^ (3 + draw(10))), at[slot]
		}
	}' >t
}

test_no_heap_fails_in_the_quarter_above_what_is_needed() {
	cc -O2 -I"$top/drivers/misc/z88mem/include" "$top/selftests/cli/direct.c" -o direct
	rounded=0
	for name in best_fit buddy tlsf; do
		build own "$top/tools/allocators/$name.c" -O2
		for seed in 1 2 3 4 5 6; do
			random_log $seed
			status 0 quick_ctl --json replay t --policy ./own.so --smallest --repeat 1
			safe=$(json '.[0] | if .fails_again_bytes then .fails_again_bytes + 256 else .heap_bytes end')
			[ "$safe" = "$(json '.[0].heap_bytes')" ] || rounded=$((rounded + 1))
			same "$(json ".[0].need_bytes - $safe | . >= 0 and . < 256")" true
			for heap in $(seq "$safe" 256 $((safe + safe / 4 + 255))); do
				./direct ./own.so "$heap" <t || fail "$name, seed $seed: needs $safe, but fails in $heap"
			done
			status 1 sh -c "./direct ./own.so $((safe - 256)) <t"
		done
	done
	[ $rounded -ge 3 ] || fail "only $rounded logs fail above their smallest heap, so this shows little"
}

test_a_child_that_z88ctl_inherits_does_not_pass_the_check() {
	xz <"$top/Documentation/traces/perl-hash.trace" >t.xz
	for _ in $(seq 10); do
		status 1 bash -c "$top/build/z88ctl replay <(xzcat t.xz) --policy tlsf --heap 64K --check --repeat 1"
	done
}

test_the_check_fails_if_the_devices_own_allocator_used_more() {
	printf '%s\n' 'malloc(100) = 0x20000000' 'free(0x20000000)' 'malloc(200) = 0x20003000' >t
	status 1 ctl replay t --policy first-fit --heap 12K --check
	has "$out" "The device's own allocator does not fit in 12K: it used at least 12,488 bytes."
	has "$out" "only for a firmware that changes to that allocator"
	status 0 ctl replay t --policy first-fit --heap 13K --check
	has "$out" "The device's own allocator used at least 12,488 bytes."
}

test_nothing_fits_a_trace_with_a_warning_or_no_allocations() {
	for text in 'malloc(8) = 0x20000000\nmalloc(16) = 0x0\n' 'malloc(8) = 0x20000000\nfree(0x20000040)\n' 'free(0x0)\n'; do
		printf '%b' "$text" >t
		status 1 ctl --json replay t --policy first-fit --heap 8K --check
		same "$(json '.[0].fits')" false
	done
	printf '%s\n' 'malloc(8) = 0x20000000' 'malloc(16) = 0x0' 'malloc(0) = 0x0' >t
	status 0 ctl replay t --policy first-fit --heap 8K --check --skip-failed
}

test_a_heap_is_exactly_the_size_given() {
	cc -O2 -I"$top/drivers/misc/z88mem/include" "$top/selftests/cli/direct.c" -o direct
	build own "$top/tools/allocators/first_fit.c" -O2
	printf '%s\n' '==1== z88ctl record, format 1' '--1-- malloc(300) = 0x10' '==1== End of the recording' >t
	seen=''
	for heap in $(seq 300 4 400); do
		expected=$(./direct ./own.so "$heap" <t && echo 0 || echo 1)
		status 0 quick_ctl --json replay t --policy ./own.so,first-fit --heap "$heap"
		same "$heap $(json '[.[].failed]')" "$heap [$expected,$expected]"
		seen=$seen$expected
	done
	has "$seen" 10
}

# A plugin that is built for 32 bits is what the firmware would link.
test_a_32_bit_log_needs_what_a_32_bit_allocator_does() {
	[ "$(uname -m)" = x86_64 ] || skip "this needs a compiler for 32-bit x86"
	cc -m32 -O2 -I"$top/drivers/misc/z88mem/include" "$top/selftests/cli/direct.c" -o direct
	random_log 7
	for name in first_fit best_fit buddy tlsf; do
		build own "$top/tools/allocators/$name.c" -O2 -m32
		heap=$(quick_ctl --json replay t --policy "$(echo $name | tr _ -)" --smallest --repeat 1 | jq '.[0].heap_bytes')
		./direct ./own.so "$heap" <t
		status 1 sh -c "./direct ./own.so $((heap - 256)) <t"
	done
}

test_a_64_bit_program_needs_an_alignment_of_16() {
	seq 40 | sed 's/.*/malloc(24) = 0x7f0000&00/' >t
	status 0 ctl --json replay t --policy tlsf,first-fit,buddy,fast
	same "$(json '[.[] | [.alignment, .condition]]')" '[[16,null],[16,null],[16,null],[8,"an alignment of 8"]]'
	seq 40 | sed 's/.*/malloc(24) = 0x200&00/' >t
	status 0 ctl --json replay t --policy fast
	same "$(json '.[0].condition')" null
}

test_a_plugins_globals_count_in_what_it_needs() {
	build table "$top/selftests/cli/habits.c" -DHABIT=TABLE
	seq 40 | sed 's/.*/malloc(24) = 0x200&00/' >t
	status 0 ctl --json replay t --policy ./table.so,tlsf --smallest --heap 1M
	same "$(json '.[0] | [(.need_bytes - .heap_bytes - 2000000 | . >= 0 and . < 256), .fits, .least_memory]')" \
		"[true,false,false]"
}

test_a_preloaded_malloc_is_not_called_glibc() {
	echo 'void *__libc_malloc(unsigned long); void *malloc(unsigned long n) { return __libc_malloc(n); }' |
		cc -shared -fPIC -xc - -o other.so
	set -- "$top/build/z88ctl" --backend embedded bench --policy glibc --workload pages --ops 100 --repeat 1
	status 0 env LD_PRELOAD="$PWD/other.so" "$@"
	has "$out" "other.so: it was preloaded in the place of glibc"
	status 0 "$@"
	lacks "$out" preloaded
}

test_a_report_replaces_only_an_earlier_report() {
	random_log 1
	cp t other
	build own "$top/tools/allocators/tlsf.c"
	cksum t other own.so >before
	refused ctl replay --report other t
	has "$err" other
	refused ctl replay t --policy ./own.so --report own.so
	refused ctl bench --policy fast --workload ./t --report t
	cksum t other own.so | cmp - before
	for policy in fast exec; do
		status 0 ctl replay t --policy $policy --report page.html
		has "$(cat page.html)" "\"policy\":\"$policy\""
	done
}

run_tests
