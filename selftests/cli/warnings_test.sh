#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Whether replay notices a trace that is not all that the program did, and only such a trace.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# calls LINE...: write the trace t.
calls() {
	printf '%s\n' "$@" >t
}

# row FILTER OPTION...: print a part of first-fit's row for the trace t.
row() {
	local filter="$1"

	shift
	status 0 ctl --json replay t --policy first-fit --repeat 1 "$@"
	json ".[0] | $filter"
}

test_the_spellings_of_a_call_are_read() {
	while IFS= read -r line; do
		calls "$line" 'free (0x2000)'
		same "$line $(row '[.peak_live_bytes, .frees, .unknown_frees, .warnings]' --strict)" "$line [96,1,0,null]"
	done <<-'EOT'
		malloc (96) = 0x2000
		_malloc_r(96) = 0x2000
		_realloc_r(0, 96) = 0x2000
		aligned_alloc(32, 96) = 0x2000
		reallocarray(NULL, 8, 12) = 0x2000
		[12.5] k_calloc(8, 12) -> 0x2000 (ok)
		malloc(96) @0x800 returned 0x2000
		malloc(96) @ 0x800 returned 0x2000
		calloc(96) @ 0x800 returned 0x2000
	EOT
}

test_what_looks_like_a_call_is_never_dropped_in_silence() {
	while IFS= read -r line; do
		for place in 1 2; do
			calls 'malloc(8) = 0x1000' 'free(0x1000)'
			sed -i "${place}i $line" t
			same "$line $(row .passed_over)" "$line 1"
			has "$(json '.[0].warnings')" "1 line could not be read (line $place)"
			status 2 ctl replay t --strict
		done
	done <<-'EOT'
		heap_caps_malloc(300, 0x4) = 0x2000
		malloc(size=50) = 0x2000
		malloc(zu) = 0x2000
		malloc (zu) = 0x2000
		malloc() = 0x2000
		malloc(12
		pool_alloc(3, 40) = 2000
		tx_byte_allocate(40) @0x800 returned 0x2000
		posix_memalign(&p, 64, 100) = 0
		strdup(0x8000100) = 0x2000
		vPortFree(pv=0x1000)
		free(0x20 00)
		#m:0x2000;0x800
		realloc(64) @ 0x800 returned 0x2000
		operator new[](100) = 0x2000
		_Znwj(100) = 0x2000
		get_buffer(100, 0x1000) = 0x00002000
		getmem 100 -> 0x2000
		[12.5] alloc: bytes=100 at=0x2000
		oc(9000) = 0x2000 @0x81
		(9000) = 0x2000
	EOT
	calls '--1-- malloc(8) = 0x10' '--1-- zone_alloc(5) = 0x20' '--1-- malloc_usable_size(0x10) = 8'
	same "$(row .passed_over)" 1
}

test_the_quirks_of_valgrinds_log() {
	calls '--1-- malloc_usable_size(0x0)realloc(0x0,700)malloc(700) = 0x1000' \
		'--1-- reallocarray(0x1000,3,300) = 0x2000' '--1--  = 0x2000' \
		'--1-- posix_memalign(0x1FFF00, 3, 10) = 0' '--1-- mallinfo()' '--1-- malloc(1) = 0x3000'
	same "$(row '[.allocs, .peak_live_bytes, .warnings]')" "[3,901,null]"
	echo '--1--  = 0x4000' >>t
	same "$(row .passed_over)" 1
	has "$(cat stderr)" "t:7: warning: an allocation of unknown size"
}

test_a_realloc_to_0_bytes_frees_only_if_it_gives_null() {
	calls 'malloc(100) = 0x1000' 'realloc(0x1000, 0) = 0x1000' 'free(0x1000)' \
		'malloc(60) = 0x1000' 'realloc(0x1000, 0) = 0x0' 'malloc(70) = 0x1000' 'malloc(0) = 0x0'
	same "$(row '[.frees, .peak_live_bytes, .failed_in_program, .warnings]')" "[2,100,0,null]"
	calls 0 0 0 0 'r 0 10' 'r 0 0' 'f 0' 'a 1 0' 'f 1' 'f 2'
	same "$(row '[.peak_live_bytes, .never_freed_bytes, .warnings]')" "[10,0,null]"
}

test_a_trace_with_no_allocations_or_no_size_is_warned_of() {
	calls 'malloc(0) = 0x0'
	has "$(row .warnings)" "no allocations"
	calls 0 0 0 0 'a 0 16' 'a 1'
	has "$(row .warnings)" "1 request had no size (line 6)"
}

test_a_trace_cannot_control_the_terminal() {
	printf '@ a\302\233b\342\200\256c\233d\303\251 + 0x1000 0x10\n' >t
	same "$(row '.callers[0].caller')" '"a?b?c?dé"'
	printf '==1== %b\n' 'z88ctl record, format 2' 'Not recorded: \033[2J\0342\0201\0246x' >t
	has "$(row .warnings)" "Not recorded: ?[2J?x."
}

test_ordinary_output_raises_no_warning() {
	cat >prose <<-'EOT'
		heap: free (1234 bytes)
		heap: free (1234)
		malloc() is about to be called
		malloc() returned NULL
		free(): all done
		calling malloc (newlib's) now
		allocated (bytes) = 1234
		allocator(tlsf) ready
		malloc_usable_size(0x1000) = 8
		read_register(4) = 0x20
		#f: a hash tag
		read_register(4) = 0x40021000
		crc16(64) = 0x1d0f
		heap_init(8192) = 0xff0
		_sbrk(4096) = 0x2000
		allocator: 8192 bytes at 0x3000
		stack of 1024 bytes at 0x3000
		malloc_monitor: free(0x5000) @ 0x800 invalid
	EOT
	{ cat prose; printf '%s\n' 'malloc(8) = 0x1000' 'allocated 8 bytes at 0x1000'; cat prose; } >t
	same "$(row '[.allocs, .frees, .warnings]' --strict)" "[1,0,null]"
	calls '# malloc(size) = pointer' 0 0 0 0 'a 0 8' 'a 1 8' 'f -1'
	same "$(row '[.format, .overlaps, .warnings]' --strict)" '["rep",0,null]'
}

test_frees_and_reallocs_of_unknown_blocks_are_warned_of() {
	for lines in 'free(0x20)\nmalloc(8) = 0x10' 'realloc(0x20, 8) = 0x10' '+ 0x10 0x8\n- 0x20' \
		'realloc(0x20, 8) = NULL' '+ 0x10 0x8\n! 0x20 0x9' \
		'--1-- malloc(8) = 0x10\n--2-- free(0x7f0000000000)' \
		'==9== z88ctl record, format 1\n--1-- malloc(8) = 0x10\n--1-- free(0x20)'; do
		printf '%b\n' "$lines" >t
		has "$(row .warnings --strict)" "1 call freed or reallocated a block that was never allocated"
	done
	calls '==9== z88ctl record, format 1' '--1-- malloc(8) = 0x10' '--2-- free(0x10)'
	same "$(row '[.unknown_frees, .warnings]')" "[0,null]"
}

# awk counts the overlaps by comparing each new block with every live one.
test_overlaps_are_counted_exactly() {
	awk 'BEGIN {
		srand(1)
		for (i = 0; i < 3000; i++) {
			at = 16 * (1 + int(rand() * 2000))
			if (at in size && rand() < 0.9) {
				printf "free(%x)\n", at
				delete size[at]
				continue
			}
			bytes = rand() < 0.02 ? 1000 : 1 + int(rand() * 24)
			hit = 0
			for (other in size)
				hit = hit || (other + 0 < at + bytes && other + size[other] > at)
			overlaps += hit
			size[at] = bytes
			printf "malloc(%d) = %x\n", bytes, at
		}
		print overlaps >"expected"
	}' >t
	same "$(row .overlaps)" "$(cat expected)"
	has "$(json '.[0].warnings')" "reboot"
	calls 'malloc(16) = 0x10' 'malloc(16) = 0x20' 'realloc(0x20, 99) = 0x20' 'malloc(0) = 0x8' 'malloc(0) = 0x8'
	same "$(row '[.overlaps, .warnings, .recorded_span_bytes]')" "[0,null,123]"
}

test_a_request_that_failed_in_the_program_is_replayed() {
	calls 'malloc(9000) = 0x1000' 'realloc(0x1000, 30000) = NULL' 'malloc(100) = 0x4000' 'free(0x1000)'
	same "$(row '[.allocs, .frees, .peak_live_bytes, .failed_in_program, .heap_bytes]' --smallest)" \
		"[2,1,9100,1,39168]"
	has "$(json '.[0].warnings')" "1 request failed on the device, for 30,000 bytes at line 2"
	same "$(row '[.failed_in_program, .heap_bytes, .warnings]' --smallest --skip-failed)" "[1,9216,null]"
	same "$(row '.heap_bytes' --smallest --max-size 10000)" 9216

	calls 'malloc(8) = 0x10' 'malloc(5000000) = 0'
	has "$(row '[.failed, .warnings]')" '[0,"1 request failed on the device, for 5,000,000 bytes'
	same "$(row .warnings --skip-failed)" null
	calls 'malloc(8) = 0x10' 'malloc(8000000) = 0x20'
	same "$(row '[.failed_bytes, .recorded_span_bytes]')" "[8000000,null]"
}

test_callers_are_added_up_at_the_peak() {
	expected='[["0xa1",700,2],["0xb2",50,1]]'
	calls 'malloc(300) = 0x1000 @0xa1' 'malloc(9) = 0x2000 @0xc3' 'realloc(0x2000, 50) = 0x2000 @0xb2' \
		'malloc(400) = 0x3000 @0xa1' 'free(0x1000) @0xd4' 'malloc(8) = 0x4000 @0xe5'
	same "$(row '[.callers[] | [.caller, .bytes, .blocks]]')" "$expected"
	same "$(json '.[0].never_freed_bytes')" 458
	calls 'calloc(3, 100) @0xa1 returned 0x1000' 'malloc(50) @0xb2 returned 0x2000' \
		'malloc(400) @0xa1 returned 0x3000' 'free(0x1000) @0xd4)'
	same "$(row '[.callers[] | [.caller, .bytes, .blocks]]' --strict)" "$expected"
	calls '#m:0x1000;0xa1-300' '#c:0x2000;0xb2-5;10' '#m:0x3000;0xa1-400'
	same "$(row '[.callers[] | [.caller, .bytes, .blocks]]')" "$expected"
	calls '@ a b:(f+1)[0x1] + 0x1000 0x10' '+ 0x2000 0x8'
	same "$(row '[.callers[].caller]')" '["a b:(f+1)[0x1]","unknown"]'

	seq 30 | sed 's/.*/malloc(1000) = &000 @0x&/' >t
	seq 1 2 30 | sed 's/.*/free(&000)/' >>t
	echo 'malloc(4000) = 99000' >>t
	same "$(row '[(.callers | length), .in_the_way]' --smallest)" '[10,[{"line":30,"bytes":1000,"caller":"0x30"}]]'
	calls 'malloc(8) = 0x10'
	same "$(row 'has("callers")')" false
}

test_what_the_user_left_out_gets_a_note() {
	calls 'malloc(8) = 0x20000000' 'malloc(900) = 0x20000010'
	same "$(row .warnings --max-size 100)" null
	has "$(json '.[0].trace_notes')" "--max-size left out 1 request"
}

run_tests
