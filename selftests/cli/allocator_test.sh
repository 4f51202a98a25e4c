#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Users' allocators in-process. vm_test.sh runs them in the kernel.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

faulty() {
	build "$1" "$top/selftests/cli/faulty.c" -DFAULT="$1"
	printf '%s\n' 0 0 0 0 'a 0 10' 'a 1 20' 'f 0' 'a 2 30' >t.rep
}

test_the_manuals_allocator_is_a_policy_like_any_other() {
	"$top/selftests/cli/blocks" c "$top/Documentation/adding-a-policy.rst" >stack.c
	same "$(sed 1d "$top/tools/allocators/example/stack.c" | expand)" "$(cat stack.c)"
	[ "$(wc -l <stack.c)" -le 40 ]
	build stack stack.c
	status 0 ctl --load ./stack.so run --summary "$top/selftests/cli/stack.z88"
	has "$err" "9 expectations held"
	has "$(ctl --load stack.so policies)" "stack: powers of two"

	status 0 ctl --json replay "$top/Documentation/traces/awk-words.trace" --repeat 1 --smallest \
		--policy ./stack.so,./stack.so:size=16K --report page.html
	same "$(json '[.[] | [.policy, .failed > 0, .ns_unchecked > 0, .need_bytes == .heap_bytes]]')" \
		'[["stack",false,true,true],["stack:size=16K",true,true,true]]'
	has "$(cat page.html)" '"policy":"stack","frames":[{"op":0,'
	for load in '' '--threads 2' '--processes 2'; do
		# shellcheck disable=SC2086
		status 0 ctl --json bench --policy ./stack.so --workload small --ops 100 --live 9K --repeat 1 $load
		same "$(json '.[0] | [.policy, .failed, .ns_per_op > 0]')" '["stack",0,true]'
	done
}

test_a_wrong_result_names_its_call() {
	faulty OVERLAP
	faulty OUTSIDE
	status 1 ctl replay t.rep --policy ./OVERLAP.so,./OUTSIDE.so,fast
	has "$err" "faulty: call 4 (line 8, a request for 30 bytes): the allocator's result would overlap"
	has "$err" "faulty-2: call 4 (line 8, a request for 30 bytes): the allocator's result lies outside"
	has "$out" "Smallest: fast,"
	status 1 ctl bench --policy ./OVERLAP.so --workload pages --batch 8
	has "$err" "call 3 (pages, a request for 256 bytes)"
	printf '%s\n' 'p = mop faulty' 'mal p 1' 'mal p 1' 'mal p 2' >s.z88
	status 1 ctl --load ./OUTSIDE.so run s.z88
	has "$err" "s.z88:4: mal: EADDRNOTAVAIL (the allocator's result lies outside"
}

test_a_crash_or_a_hang_costs_only_its_own_row() {
	faulty CRASH
	faulty HANG
	status 1 quick_ctl --json replay t.rep --policy ./CRASH.so,./HANG.so,fast
	same "$(json '[.[].failed]')" "[null,null,0]"
	has "$(json '.[0].error')" "call 4 (line 8, a request for 30 bytes): it crashed"
	has "$(json '.[1].error')" "call 4 (line 8, a request for 30 bytes): it hung"
	for load in '--threads 1' '--processes 2'; do
		# shellcheck disable=SC2086
		status 1 quick_ctl --json bench --policy ./CRASH.so,fast --workload small --repeat 1 $load
		same "$(json '[.[] | .ns_per_op > 0]')" "[false,true]"
		has "$err" "it crashed"
	done
}

test_global_state_means_one_pool_at_a_time() {
	faulty NONE
	printf '%s\n' 'p = mop faulty size=1K' 'mop faulty size=1K => EBUSY' 'mcl p' 'mop faulty => ok' \
		'mop faulty' >s.z88
	status 1 ctl --load ./NONE.so run s.z88
	has "$err" "s.z88:5: mop: EBUSY (faulty has global state"
	status 0 ctl --json bench --policy ./NONE.so --workload small --ops 100 --repeat 1 --threads 1,2
	same "$(json '[.[].applicable]')" "[true,false]"
}

test_what_is_no_allocator_is_refused() {
	echo 'int nothing;' >empty.c
	build empty empty.c
	printf '%s\n' '#include <z88mem/allocator.h>' 'Z88_ALLOCATOR(bare, .summary = "");' >bare.c
	build bare bare.c
	refused ctl bench --policy ./empty.so
	has "$err" "uses Z88_ALLOCATOR"
	refused ctl --load ./bare.so policies
	has "$err" "needs init, alloc and free"
	refused ctl --load ./bare.c policies
}

test_a_plugin_of_another_version_is_refused_with_the_remedy() {
	build outdated "$top/selftests/cli/outdated.c"
	refused ctl --load ./outdated.so policies
	has "$err" "./outdated.so was built for another version of z88mem; rebuild it"
}

test_a_module_of_another_version_is_refused_with_the_remedy() {
	status 125 "$top/tools/z88vm" --allocator "$top/selftests/cli/outdated.c" -- true
	has "$err" "outdated was built for another version of z88mem; rebuild it"
}

run_tests
