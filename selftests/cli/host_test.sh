#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl without the module: mistakes, JSON, and files as people save them.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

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
		mal p %12~'%12' is not a number of up to 32 bits, like 64, 0x40,
		mal p 1KBB~'1KBB' is not a number
		mal p each~unknown name 'each'
		mal p 1 CH~unknown flag in 'CH'; flags are like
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
		mop oz-mull~unknown flag or policy 'oz-mull'
		mop oz-mul:size=1~oz has no parameter 'size'
		mop puddle:FLAT~'FLAT' is not a parameter like
		mop puddle:~'' is not a parameter like
		mop puddle:puddle=8K:order=best~'best' is no value for order
		mop pudle:puddle=8K~unknown flag or policy 'pudle'
		mop exec MUL~unknown flag or policy 'MUL' for exec
		mop glibc~cannot open a pool of 'glibc': a system allocator
		mop all~cannot open a pool of 'all': a pool has one policy
		mop ./mine.so:size=1K~cannot open a pool of './mine.so': a script loads no files; give the file to --load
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
		expect p.run < 1~'p.run': no such figure; there are handle allocations
		expect 1 + 1~usage: expect
		calc 1 ^ 2~unknown operator
		repeat 2~'repeat' without 'end'
		end~'end' without 'repeat'
	EOT
}

test_a_trace_given_to_run_suggests_replay() {
	printf '%s\n' 100 1 2 1 'a 0 8' 'f 0' >t.rep
	printf '%s\n' '#m:0x20000100;0x8001-40' '#f:0x0;0x8011-0x20000100' >only-comments.log
	{ seq -f 'starting task %g' 500; echo 'malloc(40) = 0x20001000'; } >late.log
	for trace in t.rep ./*.log "$top"/selftests/traces/odd.* "$top"/selftests/traces/*.log \
		"$top"/selftests/traces/*trace "$top/selftests/traces/cjson.trace.xz"; do
		status 2 ctl run "$trace"
		has "$err" "$trace: this looks like a trace, not a script; use 'z88ctl replay'"
	done
	status 2 sh -c 'z88ctl run - <t.rep'
	has "$err" "z88ctl replay"

	printf '%s\n' 'mall p 1' '# malloc(40) = 0x20001000' 'a = calc 1 + 2' >s.z88
	status 2 ctl run s.z88
	lacks "$err" replay
	printf '%s\n' '#malloc(40) = 0x20001000' 'echo "malloc(40) = 0x20001000"' >s.z88
	status 0 ctl run s.z88
	status 2 sh -c 'yes | z88ctl run -'
	lacks "$err" replay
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
	for command in 'run -' shell; do
		status 2 sh -c 'yes "echo \"$(printf %60000s)\"" | "$top/build/z88ctl" $1 >/dev/null' - "$command"
		has "$err" ": the script is longer than 128 MiB"
	done
}

test_bad_usage_is_status_2() {
	for arguments in '' frob run 'run missing.z88' 'run .' 'stats extra' '--backend cloud stats' \
		'stats --policy fast' 'mop S1' '--fd 9 mop S1' '--fd 0 mop S1' 'bench --policy best' \
		'bench --workload none' 'bench --ops 0' 'bench --json --csv' 'bench --threads 1 --processes 1' \
		'bench --report no/such/dir' 'replay - --machine 5M' 'record true' \
		'record -o t -- ./absent' '--backend embedded monitor' 'help frob' 'bench --sizes 0..8' \
		'bench --sizes 8..5M' 'bench --threads 1,,2' 'bench --policy fast:size=1' 'bench --policy glibc:a=1' \
		'bench --policy puddle:puddle=0' 'bench --policy puddle:order' 'bench --policy ./absent.so' \
		'--load absent.so stats' 'bench --workload ./absent' 'replay - --max-size 12x'; do
		# shellcheck disable=SC2086
		refused z88ctl $arguments
		has "$err" z88ctl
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
	printf '%s\n' 'repeat 4000M' 'row a=1' end >s.z88
	for arguments in stats --version --help 'run s.z88' 'run --csv s.z88' 'run --json s.z88'; do
		ASAN_OPTIONS=detect_leaks=0 status 1 sh -c "z88ctl --backend embedded $arguments >/dev/full"
		has "$err" "cannot write the output"
	done
}

# These keys are released: scripts rely on them.
test_every_verb_speaks_json() {
	status 0 ctl --json stats
	same "$(json 'keys_unsorted | join(" ")')" '"backend arena slots ram reserved swap free held peak_held granted requested spare free_runs unusable_256 unusable_1k unusable_4k unusable_16k largest_run metadata_bytes clients pools allocations refused"'
	same "$(json '[.free, .swap, .slots[0]]')" "[3670016,40960,524288]"
	status 0 ctl --json pools
	same "$(json .)" "[]"
	status 0 ctl --json map
	same "$(json '[length, .[0].bank, .[0].pages[31:33], (.[0].owners | length)]')" '[224,32,".:",64]'
	status 0 ctl --json top
	same "$(json '[.pool_list, (.map | length)]')" "[[],224]"
	status 0 ctl --json policies
	same "$(json '[.[].name]')" '["oz","exec","puddle","osmem","fast","first-fit","next-fit","best-fit","worst-fit","buddy","tlsf"]'
	same "$(json '.[2].parameters[0]')" '{"name":"puddle","default":4096,"min":1,"max":1048576}'

	printf '%s\n' 'p = mop S1' 'x = mal p 2' 'write x "<"' 'read x' pools 'mal p 0' >s.z88
	status 1 ctl --json run s.z88
	same "$(json '.[1]')" '{"file":"s.z88","line":2,"verb":"mal","result":"ok","pointer":"40:40FE","granted":2,"reclaimed":0}'
	same "$(json '[.[0].handle, .[3].hex, .[3].text, .[5].result]')" '[1,"3c00","<.","RC_ERR"]'
	same "$(json '.[4].pool_list[0] | del(.metadata_bytes)')" '{"handle":1,"name":"p","policy":"oz","flags":"S1","allocations":1,"requested":2,"granted":2,"held":256,"spare":253,"runs":1,"banks":1,"refused":0}'
}

test_a_failed_read_shows_every_byte_that_was_expected() {
	printf '%s\n' 'p = mop S1' 'x = mal p 2' 'read x 2 => "\x00\x04"' >s.z88
	status 1 ctl run s.z88
	has "$err" 'expected "\x00\x04", got "\x00\x00"'
}

test_the_shell_answers_a_pipe_line_by_line() {
	mkfifo requests
	ctl shell <requests >answers &
	exec 3>requests
	echo mop >&3
	eventually test -s answers
	exec 3>&-
	wait $!
}

test_the_shell_reports_compressed_input_that_is_cut_short() {
	echo mop | gzip | head -c -4 >cut.gz
	status 2 sh -c 'z88ctl shell <cut.gz'
	has "$err" "cut short"
}

test_echo_makes_a_script_that_checks_itself() {
	printf '%s\n' 'p = mop S1,MUL' 'x = mal p 5' 'write x "a\"b"' 'read x' 'mal p 16K 1' >s.z88
	status 0 ctl run --echo s.z88
	has "$out" 'read x => "a\"b\x00\x00"'
	cp stdout again.z88
	status 0 ctl run --summary again.z88
	has "$err" "5 expectations held"

	printf '%s\n' 'machine 0 32K 0 0' 'seed 3' 'p = mop S1,MUL => ok' 'mal p 8..200' 'mal p 0 => RC_ERR' \
		'calc 1 / 3' 'calc 1 - 5' 'expect p.held == 256' >s.z88
	status 0 ctl run --echo s.z88
	cp stdout again.z88
	status 0 ctl run --summary again.z88
	has "$err" "9 expectations held"
	echo 'calc 1 / 3 => 0.3333' >s.z88
	status 1 ctl run s.z88
	has "$err" "expected 0.3333, got 0.33333"
}

test_scripts_read_the_same_however_they_were_saved() {
	printf '%s\n' '# café' 'p = mop S1,MUL' 'x = mal p 9' 'write x "é€😀"' 'read x' >s.z88
	resave s.z88
	for file in saved-*; do
		status 0 ctl run "$file"
		has "$out" "c3 a9 e2 82 ac f0 9f 98 80"
		same "$(LC_ALL=C ctl shell <"$file")" "$out"
	done
}

test_the_map_as_svg() {
	printf '%s\n' 'machine 0 32K 0 0' 'heap = mop exec' 'mal heap 1K' 'svg "map.svg"' >s.z88
	status 0 ctl run s.z88
	has "$(cat map.svg)" "y='24' width='48' height='12' fill='#0072b2'"
	has "$(cat map.svg)" "heap = pool 1, exec S1"
	status 0 ctl map --svg -
	has "$out" "</svg>"
}

test_a_map_replaces_only_an_earlier_map() {
	printf '%s\n' 'echo "ran"' 'svg s.z88' >s.z88
	echo "<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'></svg>" >drawing.svg
	sums=$(cksum s.z88 drawing.svg)
	status 2 ctl run s.z88
	same "$out" ""
	has "$err" "will not replace s.z88"
	refused ctl map --svg drawing.svg
	has "$err" "will not replace drawing.svg"
	status 2 sh -c 'printf "svg drawing.svg\ncalc 7\n" | z88ctl shell'
	same "$out" 7
	same "$(cksum s.z88 drawing.svg)" "$sums"

	# Every earlier release began a map with this line.
	echo "<svg xmlns='http://www.w3.org/2000/svg' width='1160' height='336' font-family='monospace' font-size='12' shape-rendering='crispEdges'>" >old.svg
	touch empty.svg
	for file in old.svg old.svg empty.svg; do
		status 0 ctl map --svg $file
		same "$(tail -1 $file)" "</svg>"
	done
}

test_an_output_keeps_its_links_and_its_mode() {
	mkdir maps links
	ln -s ../maps/new.svg links/one
	ln -s links/one two
	(umask 027 && ctl map --svg two)
	same "$(stat -c %a maps/new.svg)" 640
	chmod 604 maps/new.svg
	status 0 ctl map --svg two
	same "$(readlink two links/one | xargs) $(stat -c %a maps/new.svg)" "links/one ../maps/new.svg 604"
	same "$(ls -A maps)" new.svg

	ln -s loop loop
	for path in loop maps absent/x.svg ''; do
		refused ctl map --svg "$path"
		has "$err" "cannot write $path"
	done
	mkfifo pipe
	ctl map --svg pipe &
	cmp pipe maps/new.svg
	[ -p pipe ]
	ctl map --svg /dev/stdout | cmp - maps/new.svg
}

# A limit on the size of files makes writes fail as a full disk does.
test_an_output_that_fails_leaves_the_earlier_one() {
	mkdir maps
	echo 'svg maps/m.svg' >s.z88
	printf '%s\n' 'machine 16K 0 0 0' 'svg maps/m.svg' | ctl run -
	cp maps/m.svg earlier
	for arguments in 'map --svg maps/m.svg' 'run s.z88'; do
		status 1 sh -c "trap '' XFSZ; ulimit -f 4; z88ctl --backend embedded $arguments"
		has "$err" "cannot write maps/m.svg: File too large"
		cmp earlier maps/m.svg
		same "$(ls -A maps)" m.svg
	done
	status 1 ctl map --svg /dev/full
	has "$err" "No space left"
}

test_no_users_text_controls_the_terminal() {
	bad=$(printf '\033[2J\302\233\342\200\256')
	printf '%s\n' "echo \"$bad\" \"\\x1b é\"" 'row a=word' 'mal 9 9' >"a$bad.z88"
	for arguments in run 'run --echo' 'run --csv' 'run --json' shell; do
		# shellcheck disable=SC2086,SC2046
		ctl $arguments --set "word=$bad" $([ "$arguments" = shell ] || echo a*.z88 "absent$bad") \
			<"a$bad.z88" >>printed 2>&1 || true
	done
	has "$(cat printed)" "?[2J?? ? é"
	has "$(cat printed)" "a?[2J??.z88:3: mal"
	same "$(LC_ALL=C grep -cP '\x1b|\\u001b|\xc2\x9b|\xe2\x80\xae' printed)" 0
}

test_a_skip_is_not_a_pass() {
	printf '%s\n' '#!/bin/sh' ". '$top/selftests/cli/tap.sh'" 'test_a() {' 'skip "no moon"; false' '}' \
		'test_b() {' true '}' run_tests >some_test.sh
	chmod +x some_test.sh
	status 0 sh -c 'Z88_ONLY= "$top/selftests/run-programs" some_test.sh | awk -f "$top/selftests/tally.awk"'
	has "$out" "SKIP some_test.sh: a # SKIP no moon"
	has "$out" "1 passed, 0 failed, 1 skipped"
}

test_the_shell_completes_and_remembers() {
	type_in() {
		rm -f keys screen
		mkfifo keys
		HOME=$PWD TERM=vt100 script -qec 'z88ctl shell' /dev/null <keys >screen &
		exec 3>keys
		eventually grep -qs 'z88> ' screen
		printf '%b' "$1" >&3
		wait $!
		exec 3>&-
		cat screen
	}

	out=$(type_in 'pool = mop S1,MU\t\nmal poo\t 10\nmach\t\nquit\n')
	has "$out" "7F:40F6 10"
	has "$out" "usage: machine"
	out=$(type_in '\033[A\033[A\nquit\n')
	has "$out" "usage: machine"
	has "$(type_in 'machine 32K 0 0 0\nboo\t\np = mop oz-m\t\nfill p 256\ncalc p.held\nquit\n')" 12032
	has "$(LC_ALL=C type_in 'p = mop S1\nx = mal p 2\nwrite x "\0303\0251"\nread x\nquit\n')" "c3 a9"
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

test_installed_it_runs_and_a_client_builds_with_pkg_config() {
	make -s -C "$top" install DESTDIR="$PWD/root" PREFIX=/opt/z88
	"$top/selftests/package/check_installed" "$PWD/root" /opt/z88
	make -s -C "$top" uninstall DESTDIR="$PWD/root" PREFIX=/opt/z88
	same "$(find root ! -type d)" ""
}
test_the_lint_sees_a_cycle_that_runs_through_a_shared_header() {
	echo 'void a(void), b(void), c(void);' >all.h
	for pair in a:b b:c c:a; do
		printf '#include "all.h"\nvoid %s(void) { %s(); }\n' "${pair%:*}" "${pair#*:}" >"${pair%:*}.c"
	done
	cc -c a.c b.c c.c
	status 0 "$top/selftests/cycles" a.o b.o
	status 1 "$top/selftests/cycles" a.o b.o c.o
	has "$err" "c.o"
}

run_tests
