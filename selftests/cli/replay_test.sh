#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl replay: reading traces, and whether its answer is true.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# rep LINE...: write a .rep file, whose first call is on line 5.
rep() {
	printf '%s\n' 0 0 0 0 "$@" >t.rep
}

replay() {
	status 0 ctl --json replay "$@"
}

figures() {
	status 0 ctl --json replay --policy fast "$@"
	json '.[0] | [.allocs, .skipped, .failed, .peak_live_bytes, .frees, .unknown_frees]'
}

test_traces_read_the_same_however_they_were_saved() {
	while read -r name expected; do
		resave "$top/selftests/traces/$name"
		for file in saved-*; do
			same "$(figures "$file" --max-size 16K)" "$expected"
		done
	done <<-EOT
		odd.mtrace [6,1,0,4128,4,1]
		odd.rep [7,1,0,900,4,2]
		odd.valgrind [9,1,0,3064,7,0]
		device.log [6,0,0,330,3,0]
		mbed.log [3,0,0,154,2,0]
		stamped.mtrace [3,0,0,154,1,0]
		format-1.trace [4,0,0,500,2,0]
		format-2.trace [3,0,0,140,1,0]
	EOT
}

test_strictly_a_damaged_trace_gives_the_line_and_the_cause() {
	while IFS='~' read -r text message; do
		printf '%b' "$text" >t
		status 2 ctl replay t --strict
		has "$err" "$message"
	done <<-'EOT'
		~t: the file is empty
		Dear diary\n~t:1: not an mtrace
		7: malloc 0x1000 40\n~a log with lines like: malloc(40) = 0x20001000
		====== Heap Trace: 2 records ======\n40 bytes (@ 0x3ffb0010)\n~a log with lines like
		op,address,size\nmalloc,0x1000,40\n~a log with lines like
		malloc(4) = 10\nmalloc(8) = \n~t:2: a call that is garbled
		= Start\n+ 0x10 0x5\n+ 0x2~t:3: expected a size
		= Start\n+ 0x10 0x5\n< 0x10\n~t:3: the trace is cut off
		+ 0x10 0x5\n> 0x20 0x6\n~t:2: a realloc is
		+ 0x10 0x5\n+ 0x20 0x10000000000000000\n~t:2: expected a size
		+ 0x10 0x5\nhello\n~t:2: expected one of
		1\n2\n~t:2: cut off in its header
		1\n2\n3\na 0 5\n~t:4: a .rep file starts with four lines
		1\n2\n3\n4\na 0 5\nx 0\n~t:6: expected 'a ID SIZE'
		1\n2\n3\n4\na 0 -5\n~t:5: expected a size
		1\n2\n3\n4\na 0 5\na 1~t:6: the last line has no newline
		==7== Memcheck\n~no calls in it
		--7-- malloc(5) = 0x10\n--7-- malloc(1~t:2: 
		--7-- malloc(5) = 0x10\n--7-- malloc(16)\n~t:2: the trace is cut off
		==7== z88ctl record, format 3\n~recorded by a newer z88ctl
	EOT
	printf '+ 0x10 0x13' >t
	status 0 ctl replay t --policy fast
	has "$err" "t:1: warning: the last line has no newline"
}

test_a_damaged_log_is_replayed_with_a_count_of_what_was_passed_over() {
	printf '%s\n' '--7-- malloc(5) = 0x10' '--7-- mal--8-- lo' '--7-- malloc(x) = 0x20' \
		'--7-- malloc(6) = 0x30' '--7-- malloc(16)' >t
	replay t --policy exec
	same "$(json '.[0] | [.allocs, .peak_live_bytes, .passed_over >= 2]')" "[2,11,true]"
	has "$err" "passed over in all"
	{ printf '0\n0\n0\n0\n'; seq 50000 | sed 's/.*/a & 8/'; } | gzip | head -c 30000 >cut.gz
	replay cut.gz --policy exec
	same "$(json '.[0] | [.allocs > 1000, .cut_short]')" "[true,true]"
	status 2 ctl replay cut.gz --strict
	zstd -q --long=30 <t >long.zst
	status 2 ctl replay long.zst
	has "$err" "its compression window needs over 256 MiB"
}

test_the_odd_lines_of_real_traces() {
	rep 'a 0 24' 'a 1' 'a 2'
	replay t.rep --policy exec
	same "$(json '.[0].peak_live_bytes') $(grep -c warning stderr)" "72 1"
	printf -- '--1-- %s\n' 'memalign(al 64, size 16) = 0x40' 'malloc(9) = 0x80' \
		'realloc(0x80,0)free(0x80)' ' = 0x0' 'realloc(0x0,7)malloc(7) = 0x90' >t
	replay t --policy exec
	same "$(json '.[0] | [.allocs, .frees, .peak_live_bytes, .aligned]')" "[3,1,25,1]"
}

test_failures_and_the_smallest_heap() {
	rep "$(seq 200 | sed 's/.*/a & 254/')"
	replay t.rep --machine 16K,16K --smallest --policy oz-bank,oz-mul,oz-exc,exec,puddle,osmem,fast
	same "$(json '[.[] | [.policy, .failed, .heap_bytes]]')" \
		'[["oz-bank",72,51200],["oz-mul",72,51200],["oz-exc",72,51200],["exec",72,51200],["puddle",72,53248],["osmem",0,null],["fast",72,51200]]'
	same "$(json '.[5] | [.applicable, .peak_live_bytes]')" "[false,50800]"
	same "$(json '.[6] | [.first_failure_line, .first_failure_bytes, .first_failure_cause]')" '[133,254,"full"]'
}

test_a_policys_limit_follows_its_parameters() {
	rep 'a 0 200' 'a 1 500' 'f 0'
	replay t.rep --policy osmem,osmem:mode=quick:maxquick=64,osmem:mode=quick:maxquick=16
	same "$(json '[.[] | [.applicable, .fits, .note]]')" "$(jq -cn '[
		[false, false, "not applicable: serves up to 64 bytes"], [true, true, null],
		[false, false, "not applicable: serves up to 240 bytes"]]')"
}

test_fragmented_memory_is_told_from_full() {
	rep "$(seq 24 | sed 's/.*/a & 1000/')" "$(seq 1 2 24 | sed 's/.*/f &/')" 'a 99 10000'
	replay t.rep --machine 0,32K --policy exec,fast,first-fit,tlsf
	same "$(json '[.[].note] | unique')" '["the first failure is 10000 bytes at line 41, where memory was fragmented"]'
}

test_long_requests_are_placed_split_or_failed_but_never_dropped() {
	rep 'a 0 100' 'a 1 100000' 'r 1 300000' 'f 1' 'a 2 50000000'
	for batch in '' '--batch 3'; do
		# shellcheck disable=SC2086
		replay t.rep --policy oz-mul,exec,puddle,fast,tlsf --smallest $batch
		same "$(json '[.[] | [.skipped, .failed, .peak_live_bytes, .heap_bytes]] | unique')" "[[0,1,50000100,null]]"
		same "$(json '[.[].split]')" "[3,0,0,0,0]"
	done
	replay t.rep --policy exec --max-size 1M --smallest
	same "$(json '.[0] | [.allocs, .skipped, .peak_live_bytes, .heap_bytes]')" "[4,1,300100,400128]"
}

test_a_realloc_that_shrinks_never_fails() {
	rep 'a 0 11000' 'r 0 10900' 'r 0 100' 'a 1 10000'
	replay t.rep --machine 0,16K --policy oz-mul,exec,puddle,fast,first-fit,tlsf
	same "$(json '[.[] | [.failed, .peak_live_bytes]] | unique')" "[[0,11000]]"
}

test_processes_are_listed_and_one_can_be_picked() {
	printf '%s\n' '==1== Command: one' '--1-- malloc(300) = 0x10' '==2== Command: two' \
		'--2-- malloc(500) = 0x10' '==1== HEAP SUMMARY:' '--2-- malloc(1) = 0x800' '==2== HEAP SUMMARY:' >t
	replay t --policy exec
	same "$(json '.[0] | [.peak_live_bytes, [.processes[] | [.pid, .peak_live_bytes, .command]]]')" \
		'[501,[[2,501,"two"],[1,300,"one"]]]'
	replay t --policy exec --pid 1
	same "$(json '.[0] | [.allocs, .peak_live_bytes]')" "[1,300]"
	status 2 ctl replay t --pid 3
}

test_parameters_follow_a_policys_name() {
	rep 'a 0 8'
	replay t.rep --policy puddle,puddle:puddle=8K:order=newest
	same "$(json '[.[0:2][] | [.policy, .peak_held_bytes]]')" '[["puddle",4096],["puddle:puddle=8K:order=newest",8192]]'
}

test_ten_million_operations_replay_in_little_memory() {
	awk 'BEGIN { print "0\n0\n0\n0"; for (i = 0; i < 5000000; i++) print "a " i " 40\nf " i - 100 }' |
		prlimit --as=48000000 "$top/build/z88ctl" --json replay - --policy fast --repeat 1 >stdout
	same "$(json '.[0] | [.allocs, .peak_live_bytes, .failed]')" "[5000000,4040,0]"
}

test_a_real_valgrind_log_agrees_with_valgrinds_own_count() {
	valgrind --trace-malloc=yes awk 'BEGIN { for (i = 0; i < 300; i++) { a[i] = i "x"; printf "%d ", i; fflush() } }' >log 2>&1
	status 0 ctl --json replay log --policy exec
	same "$(json '.[0] | [.allocs, .unknown_frees]')" \
		"[$(sed -n 's/.*total heap usage: \([0-9,]*\) allocs.*/\1/p' log | tr -d ,),0]"
}

test_the_shipped_traces_replay() {
	for trace in "$top"/Documentation/traces/*.trace; do
		status 0 ctl --json replay "$trace" --repeat 1
		same "$(json '[.[0].allocs > 500, ([.[].failed] | add)]')" "[true,0]"
	done
}

test_names_stay_text() {
	name=$(printf '=<!--<script>"&,\377.rep')
	cp "$top/selftests/traces/odd.rep" "$name"
	status 0 ctl --json replay "$name" --report page.html
	same "$(jq -r '.[0].file' stdout)" '=<!--<script>"&,?.rep'
	same "$(grep -c '<script\|<!--' page.html)" 2
	lacks "$(cat page.html)" 'src='
	sed -n '/id="data">/,/^]<\/script>/p' page.html | sed 's/.*id="data">//; s/<\/script>//' >stdout
	same "$(json '[(.[2] | length), .[3][0].policy, (.[3][0].frames | length > 5)]')" '[11,"oz-mul",true]'
	status 0 ctl --csv replay "$name" --policy fast
	has "$out" ",\"'=<!--<script>\"\"&,?.rep\","
}

run_tests
