#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl without the module: mistakes, JSON, and files as people save them.
# shellcheck shell=dash disable=SC2016
. selftests/cli/tap.sh

ctl() {
	z88ctl --backend embedded "$@"
}

json() {
	jq -c "$1" stdout
}

test_a_mistake_is_found_before_anything_runs() {
	while IFS='~' read -r line message; do
		printf '%s\n' 'p = mop S1' 'x = mal p 9' "$line" >s.z88
		status 2 ctl run s.z88
		same "$out" ""
		has "$err" "s.z88:3: $message"
	done <<-'EOT'
		mall p 1~unknown statement 'mall'
		"mal" p 1~unknown statement
		mal p~usage: mal POOL SIZE
		mal p 1 2 3~usage: mal
		mal q 1~unknown name 'q'
		mal p 12x~'12x' is not a number
		mal p -1~'-1' is not a number
		mal p 4096M~'4096M' is not a number
		mal p 99999999999999999999999~'99999999999999999999999' is not a number
		mal p x~'x' is not a number
		mal p 9..2~'9..2' is not a range
		mal p 1 CHOP~unknown flag in 'CHOP'
		mfr p 100:4000~'100:4000' is not a pointer
		mfr p p~'p' is not a pointer
		mop S1,MULL~unknown flag or policy 'MULL'
		mop S1 MUL~'MUL' is not a slot or a bank
		mop puddle size=1~puddle has no parameter 'size'
		mop osmem mode=tos~'tos' is no value for mode
		fma SOME 0 1~unknown flag
		mal p 1 => RC_ROM~unknown error or name 'RC_ROM'
		mal p 1 =>~after => comes
		y = mcl p~'mcl' gives no value
		y =~nothing follows
		write x "open~the string has no closing quote
		write x "\q"~unknown escape
		write x “text”~a character that is not ASCII
		read 7F:4000~only a name remembers its size
		free p some~usage: free
		free p 101%~a share is
		expect p.run < 1~'p.run': no such figure
		expect 1 + 1~usage: expect
		calc 1 ^ 2~unknown operator
		repeat 2~'repeat' without 'end'
		end~'end' without 'repeat'
	EOT
}

test_limits_are_refused_at_once() {
	yes 'repeat 4000M' | head -33 >deep.z88
	status 2 ctl run deep.z88
	has "$err" "deep.z88:33: loops are nested more than 32 deep"
	status 2 sh -c 'yes | tr -d "\n" | z88ctl run -'
	has "$err" ":1: the line is longer than 65536 bytes"
	status 2 ctl replay /dev/zero
	has "$err" "longer than 65536"
	yes 1 | head -65 | xargs echo echo >wide.z88
	status 2 ctl run wide.z88
	has "$err" "more than 64 words"
}

test_bad_usage_is_status_2() {
	for arguments in '' frob run 'run missing.z88' 'run .' 'stats extra' '--backend cloud stats' \
		'stats --policy fast' 'mop S1' '--fd 9 mop S1' '--fd 0 mop S1' 'bench --policy best' \
		'bench --workload none' 'bench --ops 0' 'bench --json --csv' 'bench --threads 1 --processes 1' \
		'bench --report no/such/dir' 'replay - --policy glibc' 'replay - --machine 5M' 'record true' \
		'record -o t -- ./absent' '--backend embedded monitor' 'help frob'; do
		# shellcheck disable=SC2086
		status 2 z88ctl $arguments
		has "$err" "z88ctl: "
	done
	[ ! -e t ]
}

test_it_says_when_there_is_no_module() {
	status 0 z88ctl stats
	has "$err" "no /dev/z88mem, so using the embedded backend"
	status 1 z88ctl --backend device stats
	has "$err" "the z88mem module is not loaded"
	status 1 z88ctl monitor
	has "$err" "the z88mem module is not loaded"
}

test_a_failed_write_is_an_error() {
	status 1 sh -c 'z88ctl --backend embedded stats >/dev/full'
	has "$err" "cannot write the output"
}

# These keys are released: scripts rely on them.
test_every_verb_speaks_json() {
	status 0 ctl --json stats
	same "$(json 'keys_unsorted | join(" ")')" '"backend arena slots ram reserved swap free held peak_held granted requested spare free_runs unusable_256 unusable_1k unusable_4k unusable_16k largest_run metadata_bytes clients pools allocations"'
	same "$(json '[.free, .swap, .slots[0]]')" "[3670016,40960,524288]"
	status 0 ctl --json pools
	same "$(json .)" "[]"
	status 0 ctl --json map
	same "$(json '[length, .[0].bank, .[0].pages[31:33], (.[0].owners | length)]')" '[224,32,".:",64]'
	status 0 ctl --json top
	same "$(json '[.pool_list, (.map | length)]')" "[[],224]"
	status 0 ctl --json policies
	same "$(json '[.[].name]')" '["oz","exec","puddle","osmem","fast"]'
	same "$(json '.[2].parameters[0]')" '{"name":"puddle","default":4096,"min":1,"max":16384}'

	printf '%s\n' 'p = mop S1' 'x = mal p 2' 'write x "<"' 'read x' pools 'mal p 0' >s.z88
	status 1 ctl --json run s.z88
	same "$(json '.[1]')" '{"file":"s.z88","line":2,"verb":"mal","result":"ok","pointer":"40:40FE","granted":2,"reclaimed":0}'
	same "$(json '[.[0].handle, .[3].hex, .[3].text, .[5].result]')" '[1,"3c00","<.","RC_ERR"]'
	same "$(json '.[4].pool_list[0] | del(.metadata_bytes)')" '{"handle":1,"name":"p","policy":"oz","flags":"S1","allocations":1,"requested":2,"granted":2,"held":256,"spare":253,"runs":1,"banks":1}'
}

test_echo_makes_a_script_that_checks_itself() {
	printf '%s\n' 'p = mop S1,MUL' 'x = mal p 5' 'write x "a\"b"' 'read x' 'mal p 16K 1' >s.z88
	status 0 ctl run --echo s.z88
	has "$out" 'read x => "a\"b\x00\x00"'
	cp stdout again.z88
	status 0 ctl run --summary again.z88
	has "$err" "5 expectations held"
}

# Write FILE again in each way that people save text, as saved-*.
resave() {
	tr -d '\r' <"$1" >saved-plain
	{ printf '\357\273\277'; cat saved-plain; } >saved-bom
	sed 's/$/\r/' saved-plain >saved-crlf
	tr '\n' '\r' <saved-plain >saved-cr
	sed 's/ /\t/g; s/^/ /; s/$/ \n/' saved-plain >saved-blanks
	for encoding in UTF-16 UTF-16LE UTF-16BE UTF-32; do
		iconv -t $encoding saved-crlf >saved-$encoding
	done
	iconv -t UTF-16BE saved-bom >saved-UTF-16BE-bom
	for tool in gzip xz zstd bzip2; do
		$tool <saved-UTF-16 >saved-$tool
		{ head -c 20 saved-plain | $tool; tail -c +21 saved-plain | $tool; } >saved-$tool-in-two
	done
}

test_scripts_read_the_same_however_they_were_saved() {
	printf '%s\n' '# café' 'p = mop S1,MUL' 'x = mal p 9' 'write x "é€😀"' 'read x' >s.z88
	resave s.z88
	for file in saved-*; do
		status 0 ctl run "$file"
		has "$out" "c3 a9 e2 82 ac f0 9f 98 80"
	done
}

figures() {
	status 0 ctl --json replay "$1" --policy fast
	json '.[0] | [.allocs, .skipped, .failed, .peak_live_bytes, .frees, .unknown_frees]'
}

test_traces_read_the_same_however_they_were_saved() {
	while read -r name expected; do
		resave "$top/selftests/traces/$name"
		for file in saved-*; do
			same "$(figures "$file")" "$expected"
		done
	done <<-EOT
		odd.mtrace [6,1,0,4416,4,1]
		odd.rep [7,1,0,1154,4,2]
		odd.valgrind [9,1,0,3264,7,1]
		format-1.trace [4,0,0,700,2,1]
	EOT
}

test_a_damaged_trace_gives_the_line_and_the_cause() {
	while IFS='~' read -r text message; do
		printf '%b' "$text" >t
		status 2 ctl replay t
		has "$err" "$message"
	done <<-'EOT'
		~t: the file is empty
		Dear diary\n~t:1: not an mtrace
		= Start\n+ 0x10 0x5\n+ 0x2~t:3: the last line is cut off
		= Start\n+ 0x10 0x5\n< 0x10\n~t:3: the trace is cut off
		+ 0x10 0x5\n> 0x20 0x6\n~t:2: a realloc is
		+ 0x10 0x5\n+ 0x20 0x10000000000000000\n~t:2: expected a size
		+ 0x10 0x5\nhello\n~t:2: expected one of
		1\n2\n~t:2: cut off in its header
		1\n2\n3\na 0 5\n~t:4: a .rep file starts with four lines
		1\n2\n3\n4\na 0 5\nx 0\n~t:6: expected 'a ID SIZE'
		1\n2\n3\n4\na 0 -5\n~t:5: expected a size
		1\n2\n3\n4\na 0 5\na 1~t:6: the last line is cut off
		==7== Memcheck\n~no calls in it
		--7-- malloc(5) = 0x10\n--7-- malloc(1~t:2: the last line is cut off
		--7-- malloc(5) = 0x10\n--7-- malloc(16)\n~t:2: the trace is cut off
		==7== z88ctl record, format 2\n~recorded by a newer z88ctl
	EOT
	printf '+ 0x10 0x13' >t
	status 0 ctl replay t
	has "$err" "t:1: warning: the last line has no newline"
}

test_replay_reports_failures_sizes_and_the_smallest_machine() {
	{ printf '0\n0\n0\n0\n'; seq 200 | sed 's/.*/a & 254/'; } >t.rep
	status 0 ctl --json replay t.rep --machine 16K,16K --smallest
	same "$(json '[.[] | [.policy, .failed, .smallest_bytes]]')" \
		'[["oz-bank",72,65536],["oz-mul",72,65536],["oz-exc",72,65536],["exec",72,65536],["puddle",72,65536],["osmem",0,null],["fast",72,65536]]'
	same "$(json '.[5] | [.applicable, .peak_live_bytes]')" "[false,50800]"
	same "$(json '.[1] | keys_unsorted | join(" ")')" '"policy backend file format allocs skipped frees unknown_frees peak_live_bytes applicable failed peak_held_bytes efficiency unusable_256 unusable_1k unusable_4k unusable_16k largest_run metadata_bytes ns_per_op smallest_bytes smallest_machine"'
}

test_ten_million_operations_replay_in_little_memory() {
	awk 'BEGIN { print "0\n0\n0\n0"; for (i = 0; i < 5000000; i++) print "a " i " 40\nf " i - 100 }' |
		prlimit --as=48000000 "$top/build/z88ctl" --json replay - --policy fast >stdout
	same "$(json '.[0] | [.allocs, .peak_live_bytes, .failed]')" "[5000000,4040,0]"
}

test_record_follows_threads_forks_and_exec() {
	cc -O0 -fno-builtin -pthread -o allocator "$top/selftests/cli/allocator.c"
	status 3 ctl record -o t -- ./allocator
	same "$(grep -c 'malloc(1001)' t) $(grep -c 'malloc(1002)' t) $(grep -c 'malloc(1003)' t)" "4000 1 1"
	same "$(grep 'malloc(100[12])' t | cut -d' ' -f1 | sort -u | wc -l)" 2
	status 0 ctl --json replay t --policy fast
	same "$(json '.[0] | [.format, .allocs >= 8002, .unknown_frees, .peak_live_bytes < 20000]')" \
		'["z88ctl",true,0,true]'
	status 1 ctl record -o t -- /bin/busybox true
	has "$err" "nothing was recorded"
}

test_a_real_valgrind_log_agrees_with_valgrinds_own_count() {
	valgrind --trace-malloc=yes awk 'BEGIN { for (i = 0; i < 300; i++) { a[i] = i "x"; printf "%d ", i; fflush() } }' >log 2>&1
	status 0 ctl --json replay log --policy exec
	same "$(json '.[0] | [.allocs, .unknown_frees]')" \
		"[$(sed -n 's/.*total heap usage: \([0-9,]*\) allocs.*/\1/p' log | tr -d ,),0]"
}

test_the_shipped_traces_replay() {
	for trace in "$top"/Documentation/traces/*.trace; do
		status 0 ctl --json replay "$trace"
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
	same "$(json '[(.[2] | length), .[3][0].policy, (.[3][0].frames | length > 5)]')" '[7,"oz-mul",true]'
	status 0 ctl --csv replay "$name" --policy fast
	has "$out" ",\"'=<!--<script>\"\"&,?.rep\","
}

test_bench_is_seeded_and_fast_fills_the_arena() {
	bench() {
		status 0 "$top/build/z88ctl" --backend embedded --json bench --repeat 1 "$@"
	}

	bench --policy fast --workload chunks,pages,mixed
	same "$(json '[.[0].fill >= 0.92, .[1].fill >= 0.99, .[2].fill >= 0.94]')" "[true,true,true]"
	same "$(json '[.[].metadata_bytes] | max <= 0.08 * 4194304')" true
	fill=$(json '.[2].fill')
	bench --policy fast --workload mixed --report page.html
	same "$(json '.[0].fill')" "$fill"
	has "$(cat page.html)" '"workload":"mixed","policy":"fast","frames":[{"op":0,'
	bench --policy fast,oz-bank,glibc --workload mixed --seed 2
	[ "$(json '.[0].fill')" != "$fill" ]
	same "$(json '[.[] | [.applicable, (.ns_per_op | type), has("fill")]]')" \
		'[[true,"number",true],[false,"null",false],[true,"number",false]]'
}

test_the_map_as_svg() {
	printf '%s\n' 'machine 0 32K 0 0' 'heap = mop exec' 'mal heap 1K' 'svg "map.svg"' >s.z88
	status 0 ctl run s.z88
	has "$(cat map.svg)" "y='24' width='16' height='4' fill='#0072b2'"
	has "$(cat map.svg)" "heap = pool 1, exec S1"
	status 0 ctl map --svg -
	has "$out" "</svg>"
}

test_the_shell_completes_and_remembers() {
	type_in() {
		{ sleep 1; printf '%b' "$1"; sleep 1; } | HOME=$PWD TERM=vt100 script -qec 'z88ctl shell' /dev/null
	}

	out=$(type_in 'pool = mop S1,MU\t\nmal poo\t 10\nmach\t\nquit\n')
	has "$out" "7F:40F6 10"
	has "$out" "usage: machine"
	out=$(type_in '\033[A\033[A\nquit\n')
	has "$out" "usage: machine"
}

test_the_check_of_layers_finds_an_include_that_runs_the_wrong_way() {
	mkdir high low
	touch high/a.h low/b.h low/c.h
	echo '#include "low/b.h"' >high/a.c
	echo '#include "c.h"' >low/b.c
	same "$("$top/selftests/layers" . high low)" ""
	has "$("$top/selftests/layers" . high,low)" "high/a.c:1: high may not include low/b.h"
	printf '#include "%s"\n' ../high/a.h b.h >low/c.c
	status 0 "$top/selftests/layers" . high low
	has "$out" "low/c.c:1: low may not include high/a.h"
	has "$out" "include each other"
}

test_the_kselftests_skip_a_device_that_is_not_there() {
	status 0 make -s -j2 -C "$top/selftests" run_tests OUTPUT="$PWD" \
		TEST_GEN_PROGS="$PWD/embedded_batch_test $PWD/device_module_test"
	has "$out" "# # PASSED: "
	has "$out" "device_module_test # SKIP"
	status 2 make -s -C "$top/selftests" run_tests TEST_GEN_PROGS=/bin/false
}

test_it_builds_and_runs_without_its_optional_libraries() {
	make -s -C "$top" -j2 B="$PWD/bare" CFLAGS=-O0 PKG_CONFIG=false tools
	status 0 bare/z88ctl run "$top/Documentation/experiments/checkerboard.z88"
	status 2 bare/z88ctl --json stats
	has "$err" "built without libjson-c-dev"
}

test_installed_it_runs_and_a_client_builds_with_pkg_config() {
	make -s -C "$top" install DESTDIR="$PWD/root" PREFIX=/opt/z88
	"$top/selftests/package/check_installed" "$PWD/root" /opt/z88
	make -s -C "$top" uninstall DESTDIR="$PWD/root" PREFIX=/opt/z88
	same "$(find root ! -type d)" ""
}

run_tests
