#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Whether replay's answer is advice that holds.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# calls LINE...: write the log t. A call's line is its place among them.
calls() {
	printf '%s\n' "$@" >t
}

# blocks COUNT SIZE: that many requests. The address of number N is N0000, in hex.
blocks() {
	seq "$1" | sed "s/.*/malloc($2) = &0000/"
}

# figures FILTER OPTION...
figures() {
	local filter="$1"

	shift
	status 0 quick_ctl --json replay t --smallest --repeat 1 "$@"
	json "[.[] | $filter]"
}

# verdict STATUS OPTION...: leave the text, with its details, in $out, on one line.
verdict() {
	local expected="$1"

	shift
	status "$expected" ctl replay t --repeat 1 --verbose "$@"
	out=$(tr -s ' \n' ' ' <stdout)
}

habit() {
	build "$1" "$top/selftests/cli/habits.c" -DHABIT="$1"
}

test_the_least_heap_is_that_of_a_direct_replayer() {
	cc -O2 -I"$top/drivers/misc/z88mem/include" "$top/selftests/cli/direct.c" -o direct
	for name in first_fit best_fit buddy tlsf example/stack; do
		build own "$top/tools/allocators/$name.c" -O2
		# Not release-*, which fork: the direct replayer has one heap.
		for trace in "$top"/selftests/traces/[cl]*.trace.xz; do
			xz -dc "$trace" >t
			heap=$(figures .heap_bytes --policy ./own.so | tr -d '[]')
			./direct ./own.so "$heap" <t
			status 1 sh -c "./direct ./own.so $((heap - 256)) <t"
		done
	done
}

test_every_policy_runs_in_its_heap_and_not_in_a_page_less() {
	xz -dc "$top/selftests/traces/cjson.trace.xz" >t
	for policy in oz-mul oz-exc exec puddle fast next-fit; do
		heap=$(figures .heap_bytes --policy $policy | tr -d '[]')
		same "$(figures .failed --policy $policy --heap "$heap")" "[0]"
		same "$(figures '.failed > 0' --policy $policy --heap $((heap - 256)))" "[true]"
	done
}

test_heaps_are_told_apart_within_a_bank() {
	calls "$(blocks 20 24)"
	same "$(figures '[.heap_bytes, .least_memory]' --policy tlsf,first-fit)" \
		"[[2816,false],[768,true]]"
	calls "$(blocks 49 1000)"
	verdict 0 --policy fast,first-fit,best-fit
	has "$out" "Smallest: first-fit and best-fit, 49,664 bytes."
}

test_an_original_is_charged_what_it_keeps_and_has_its_conditions() {
	calls "$(blocks 8 1024)"
	same "$(figures '[.need_bytes - .heap_bytes, has("condition"), .least_memory]' \
		--policy oz-mul,exec,puddle,first-fit)" "[[64,true,false],[32,true,false],[96,true,false],[0,false,true]]"
	verdict 0 --policy exec,first-fit
	has "$out" "free() must be given the block's size exec 8,224 "
	has "$out" "Smallest: first-fit,"
}

test_it_speaks_of_the_size_asked_about_and_names_the_blocks_in_the_way() {
	calls "$(blocks 30 1000)" "$(seq 1 2 30 | sed 's/.*/free(&0000)/')" 'malloc(4000) = 990000'
	verdict 0 --policy first-fit:size=33K
	has "$out" "Does not fit in the size given. Smallest: first-fit:size=33K, 34,304 bytes."
	has "$out" "the request for 4,000 bytes at line 46 fails, with 15,000 bytes live"
	same "$(figures '[.why_live_bytes + .why_overhead_bytes + .why_hole_bytes, .in_the_way]' \
		--policy first-fit)" '[[34048,[{"line":30,"bytes":1000}]]]'
}

test_a_realloc_grows_in_place_where_it_can() {
	calls 'malloc(8) = 1' "$(for n in 4 5 6 7 8 9 10 11; do echo "realloc(1, $((1 << n))) = 1"; done)" \
		'realloc(1, 3072) = 1'
	same "$(figures .failed --heap 4K --policy first-fit,fast,exec)" "[0,0,1]"
}

test_without_a_realloc_the_new_block_comes_first() {
	calls 'malloc(40000) = 1' 'realloc(1, 30000) = 1' 'malloc(16000) = 2'
	same "$(figures .heap_bytes --policy exec,first-fit)" "[56064,46080]"
}

test_aligned_requests_take_their_room() {
	calls "$(seq 64 | sed 's/.*/memalign(1024, 100) = &/')"
	same "$(figures '.heap_bytes > 64512' --policy exec,fast,first-fit,tlsf)" "[true,true,true,true]"
}

test_nobody_wins_without_serving_the_requests() {
	calls "$(blocks 3000 2000)"
	same "$(figures '.quickest or .least_memory' --policy fast,tlsf)" "[false,false]"
	calls "$(blocks 200 1000)"
	verdict 0 --machine 32K,128K,128K,0 --empty --policy tlsf,fast
	has "$out" "tlsf: it got 128K of the 288K"
	same "$(figures .least_memory --machine 32K,128K,128K,0 --empty --policy tlsf,fast)" "[false,true]"
	calls 'malloc(100) = 1' 'malloc(8000000) = 2'
	verdict 0 --policy fast
	has "$out" "larger than the machine; --max-size"
	calls '==1== z88ctl record, format 1' '==1== End of the recording'
	verdict 0
	has "$out" "No answer: the trace has no allocations."
	same "$(figures '.quickest or .least_memory' --policy fast,tlsf)" "[false,false]"
}

test_fits_counts_the_metadata_beside_the_heap() {
	calls "$(blocks 8 1024)"
	for case in 8191:false 8192:false 8223:false 8224:true 9K:true; do
		status 0 ctl --json replay t --repeat 1 --policy exec --heap "${case%:*}"
		same "${case%:*}:$(json '.[0].fits')" "$case"
	done
	calls "$(blocks 40 6)"
	same "$(figures '[.failed, .fits]' --policy fast --heap 512)" "[[0,false]]"
	calls "$(blocks 1 100)"
	same "$(figures .fits --policy osmem,tlsf,glibc)" "[false,true,null]"
}

test_check_passes_only_a_complete_trace_that_fits_every_policy() {
	printf '%s\n' 0 0 0 0 "$(seq 8 | sed 's/.*/a & 1024/')" >t
	status 0 ctl replay t --check --heap 9K --policy first-fit
	status 1 ctl replay t --check --heap 8K --policy first-fit
	status 1 ctl replay t --check --heap 9K --policy first-fit,tlsf --json
	status 1 ctl replay t --check --policy osmem
	refused ctl replay t --check
	refused ctl replay t --check --policy tlsf,glibc
	echo 'a 99' >>t
	status 1 ctl replay t --check --policy first-fit
	status 0 ctl replay t --policy first-fit
}

# The ROM leaves 12,032 bytes of a 32K machine free, and 109,568 of a 128K one.
test_a_booted_machine_has_only_what_oz_leaves() {
	for case in 32K:47 128K:428; do
		set -- --policy oz-mul --machine "${case%:*}"
		calls "$(blocks "${case#*:}" 256)"
		same "$(figures '[.fits, .heap_bytes]' "$@")" "[[true,$((256 * ${case#*:}))]]"
		calls "$(blocks $((${case#*:} + 1)) 256)"
		same "$(figures .fits "$@")$(figures .fits "$@" --booted)$(figures .fits "$@" --empty)" "[false][false][true]"
	done
	calls "$(blocks 4 1000)"
	same "$(figures .fits --policy first-fit,exec,fast --machine 32K --booted)" "[true,true,true]"
	refused ctl replay t --booted --heap 40K
	refused ctl replay t --booted --machine 1M
	refused ctl replay t --booted --empty
}

test_the_report_may_not_replace_the_trace() {
	calls 'malloc(1) = 1'
	ln t link
	refused ctl replay t --report link
	same "$(cat t)" 'malloc(1) = 1'
}

test_an_allocator_that_damages_a_block_does_not_win() {
	calls "$(blocks 9 24)" 'realloc(90000, 100) = 90000' 'memalign(64, 8) = 40' 'memalign(64, 8) = 80'
	for fault in HEADER_IN_BLOCK:overwrote SHORT_COPY:overwrote MISALIGNS:align; do
		habit "${fault%:*}"
		verdict 1 --policy "./${fault%:*}.so,tlsf"
		has "$err" "${fault#*:}"
		has "$out" "Smallest: tlsf,"
	done
	status 1 ctl bench --policy ./HEADER_IN_BLOCK.so --workload pages --ops 10 --live 4K
	has "$err" overwrote
}

test_allocators_with_habits_are_sized() {
	calls "$(blocks 2000 24)"
	for name in ODD ONCE SMALL_ONLY LARGE_ONLY; do
		habit $name
	done
	same "$(figures '[.heap_bytes, .alignment, .condition]' --policy ./ODD.so,./ONCE.so,./SMALL_ONLY.so)" \
		'[[48128,1,"an alignment of 1"],[48128,8,null],[48128,8,null]]'
	status 1 quick_ctl --json replay t --smallest --policy ./LARGE_ONLY.so
	same "$(json '.[0] | [.heap_bytes, .least_memory]')" "[1048576,false]"
	has "$err" "47K"
}

run_tests
