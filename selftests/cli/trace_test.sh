#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Reading traces: their processes, their encodings and compression, and the limits on them.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# row FILTER OPTION...: print a part of tlsf's row for the trace t.
row() {
	local filter="$1"

	shift
	status 0 ctl --json replay t --policy tlsf --repeat 1 "$@"
	json ".[0] | $filter"
}

# allocations N: print a .rep file of N allocations.
allocations() {
	printf '0\n0\n0\n0\n'
	seq "$1" | sed 's/.*/a & 8/'
}

# Print a random recording, in which processes fork and their calls interleave. Write each one's
# whole history to PID.rep, as a trace of one process. awk simply copies everything at a fork.
random_family() {
	awk -v seed="$1" '
	function log_call(p, call, line) {
		printf "--%d-- %s\n", p, call
		history[p] = history[p] line "\n"
	}
	BEGIN {
		srand(seed)
		print "==99== z88ctl record, format 2"
		for (step = count = 1; step <= 6000; step++) {
			p = 1 + int(rand() * count)
			id = 1 + int(rand() * 200)
			size = 1 + int(rand() * step / 4)
			if (step % 900 == 0) {
				printf "--%d-- z88_fork(%d)\n--%d-- z88_child(%d)\n", p, step, ++count, step
				history[count] = history[p]
				for (id = 1; id <= 200; id++)
					live[count, id] = live[p, id]
			} else if (!live[p, id]) {
				log_call(p, "malloc(" size ") = 0x" id "000", "a " id " " size)
				live[p, id] = 1
			} else if (rand() < 0.3) {
				log_call(p, "realloc(0x" id "000," size ") = 0x" id "000", "r " id " " size)
			} else {
				log_call(p, "free(0x" id "000)", "f " id)
				live[p, id] = 0
			}
		}
		for (p = 1; p <= count; p++) {
			printf "--%d-- z88_end(0)\n", p
			printf "0\n0\n0\n0\n%s", history[p] >(p ".rep")
		}
	}'
}

test_each_process_needs_what_its_own_history_does() {
	figures='[.peak_live_bytes, .heap_bytes, .warnings]'
	random_family 1 >t
	for pid in 1 2 3 4 5 6 7; do
		quick_ctl --json replay $pid.rep --policy exec --repeat 1 --smallest | jq -c ".[0] | $figures"
	done >expected
	for pid in 1 2 3 4 5 6 7; do
		quick_ctl --json replay t --pid $pid --policy exec --repeat 1 --smallest | jq -c ".[0] | $figures"
	done | diff expected -
	same "$(row '[.processes | sort_by(.pid)[].peak_live_bytes]')" "$(jq -sc 'map(.[0])' expected)"
}

# A copy of the parent's 50,000 blocks for each of them would take gigabytes.
test_a_thousand_children_share_their_parents_blocks() {
	awk 'BEGIN {
		print "==9== z88ctl record, format 2"
		for (i = 1; i <= 50000; i++)
			printf "--1-- malloc(16) = 0x%X0\n", i
		for (i = 2; i <= 1001; i++)
			printf "--1-- z88_fork(%d)\n--%d-- z88_child(%d)\n--%d-- free(0x%X0)\n", i, i, i, i, i
		print "--500-- malloc(1016) = 0x1000000"
	}' >t
	prlimit --as=100000000 "$top/build/z88ctl" --json replay t --policy tlsf --repeat 1 >stdout
	same "$(json '.[0] | [.peak_live_bytes, .unknown_frees]')" "[801000,0]"
}

test_a_fork_that_the_trace_does_not_log_is_inferred() {
	for header in 'z88ctl record, format 1' Memcheck; do
		printf '%s\n' "==9== $header" '==1== Command: a' '--1-- malloc(5000) = 0x10000' '--1-- z88_end(0)' \
			'==2== Command: b' '--2-- malloc(6000) = 0x10100' '--2-- z88_end(0)' \
			'==3== Command: a' '--3-- malloc(4000) = 0x12000' '--3-- z88_end(0)' \
			'==4== Command: a' '--4-- malloc(4500) = 0x10000' '--4-- z88_end(0)' >t
		same "$(row '[.processes[] | [.pid, .peak_live_bytes]]')" '[[3,9000],[2,6000],[1,5000],[4,4500]]'
	done
}

# Each was recorded by an earlier release. README.md there describes the program.
test_the_recordings_of_every_release_open_whole() {
	for trace in "$top"/selftests/traces/release-*; do
		cp "$trace" t
		same "$(row '[.allocs, .frees, .peak_live_bytes, .warnings]' --strict)" "[6,2,7000,null]"
	done
}

test_a_marker_of_valgrinds_in_a_path_or_a_log_is_just_text() {
	printf '%s\n' '= Start' '@ ./a--1-- b:[0x11] + 0x1000 0x10' '@ ./a--1-- b:[0x22] - 0x1000' >t
	same "$(row '[.format, .allocs, .frees, .warnings]')" '["mtrace",1,1,null]'
	printf '%s\n' '[--1--] malloc(8) = 0x1000' >t
	same "$(row '[.format, .allocs]')" '["log",1]'
}

test_a_nul_is_noise_but_another_encoding_is_refused_by_name() {
	printf '\0\0boot\n\0malloc(40) = 0x1000\n' >t
	same "$(row '[.allocs, .warnings]')" "[1,null]"
	for encoding in UTF-16LE UTF-16BE UTF-32; do
		allocations 3 | iconv -t $encoding >t
		status 2 ctl replay t
		has "$err" "this is UTF-32, or UTF-16 with no byte-order mark"
		# The changelog's upgrade step.
		iconv -f $encoding -t UTF-8 t >converted
		mv converted t
		same "$(row '[.allocs, .warnings]')" "[3,null]"
	done
	# PowerShell's ">>" appends UTF-16 to any file.
	{ echo 'malloc(8) = 0x10'; echo 'malloc(9) = 0x20' | iconv -t UTF-16LE; } >t
	status 2 ctl replay t
	allocations 3 | iconv -t UTF-16 | head -c -1 >t
	has "$(row .warnings)" "the UTF-16 text is cut short"
}

test_damage_to_a_compressed_file_is_never_silent() {
	for tool in gzip xz zstd 'bzip2 -1'; do
		allocations 40000 | $tool >whole
		head -c -30 whole >t
		same "$tool $(row '[.allocs > 25000, .cut_short]')" "$tool [true,true]"
		{ cat whole; echo more; } >t
		same "$tool $(row .cut_short)" "$tool true"
	done
	# The last eight bytes of a gzip file are its CRC and its length.
	allocations 40000 | gzip >whole
	{ head -c -8 whole; printf XXXX; tail -c 4 whole; } >t
	same "$(row .cut_short)" true
	allocations 3 | xz --lzma2=dict=300M,mf=hc3 >t
	status 2 ctl replay t
	has "$err" "needs over 256 MiB"
}

test_a_missing_final_newline_matters_only_if_more_might_follow() {
	for text in '0\n1\n2\n1\na 0 8\nf 0' '+ 0x10 0x8\n= End'; do
		printf '%b' "$text" >t
		same "$(row .warnings)" null
	done
	printf '0\n1\n3\n1\na 0 8\nf 0' >t
	has "$(row .warnings)" "the last line has no newline"
}

test_an_endless_file_is_refused() {
	status 2 sh -c 'yes "" | "$top/build/z88ctl" replay -'
	has "$err" ":100000001: a file may have at most 100,000,000 lines"
}

run_tests
