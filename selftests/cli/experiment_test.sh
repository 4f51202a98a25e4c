#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Experiments from start to end: sweeps, rows, and the time on a Z88.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# script STATUS LINE...
script() {
	local expected="$1"

	shift
	printf '%s\n' "$@" >s.z88
	status "$expected" ctl run s.z88
}

test_each_recordings_time_is_within_two_percent_of_the_roms() {
	timed=0
	for file in "$top"/selftests/oz-rom/*.z88; do
		rom=$(awk '/=>.*# [0-9]+$/ { sum += $NF } END { print sum + 0 }' "$file")
		[ "$rom" != 0 ] || continue
		script 0 "$(cat "$file")" "expect arena.tstates > $rom * 0.98" "expect arena.tstates < $rom * 1.02"
		timed=$((timed + 1))
	done
	same $timed 9
}

# Each figure is worked out by hand from the cost of each step.
test_single_calls_cost_their_steps() {
	script 0 'machine 0 32K 0 0' 'p = mop S1,MUL' 'calc arena.tstates => 1945' \
		'x = mal p 256' 'expect arena.tstates == 1945 + 681 + 364 + 649 + 691' 't = calc arena.tstates' \
		'y = mal p 10' 'expect arena.tstates - t == 875 + 4 * 342 + 113 + 364 + 649 + 77 + 691 + 367' \
		't = calc arena.tstates' 'mfr p y' 'expect arena.tstates - t == 1110 + 203 + 1100' \
		'b = mal p 1K' 't = calc arena.tstates' 'mfr p b+256 512' \
		'expect arena.tstates - t == 1848 + 2 * 1100' \
		't = calc arena.tstates' 'free p all => 3' 'mcl p' \
		'expect arena.tstates - t == 3 * 590 + 3 * 1100 + 3 * 120 + 2444'
}

test_a_time_that_cannot_be_known_is_refused_and_uncounted_calls_are_named() {
	script 1 'mop S1' 'calc arena.tstates'
	has "$err" "s.z88:2: arena.tstates cannot be known: others may take pages in the shared arena"
	script 1 'machine 0 32K 0 0' 'mop exec' 'calc arena.tstates'
	has "$err" "another policy"
	script 0 'machine 0 32K 0 0' 'p = mop S1,MUL' 'axp p 0x41 0' 'mal p 0 => RC_ERR' \
		'calc arena.tstates => 1945' 'mal p 256 => 41:4100' 'fxm p 0x41 0 2' 'mal p 256' 'calc arena.tstates'
	has "$err" "leaves out axp, whose cost is not known"
	has "$err" "leaves out a call that was refused"
	for options in '--threads 2' '--workload handoff' '--policy fast'; do
		# shellcheck disable=SC2086
		refused ctl bench --z88-time $options
		has "$err" "--z88-time "
	done
}

test_replay_and_bench_give_the_time_that_a_script_does() {
	printf '%s\n' 'malloc(10) = 1' 'malloc(700) = 2' 'free(1)' 'malloc(254) = 3' >t
	script 0 'machine 1M 1M 1M 1M' 'p = mop S1,MUL => ok' 'x = mal p 10 => ok' 'mal p 700 => ok' \
		'mfr p x => ok' 'mal p 255 => ok' 'calc arena.tstates'
	expected=$out
	status 0 ctl --json replay t --z88-time --policy oz-mul,fast --batch 2
	same "$(json '[.[].tstates]')" "[$expected,null]"
	status 0 ctl bench --z88-time --workload assembler --policy oz-bank,oz-mul,oz-exc --repeat 1 --json
	same "$(json '[.[0].tstates > 0, .[1].tstates > .[2].tstates]')" "[true,true]"
	status 0 ctl replay t --z88-time --policy oz-exc
	has "$out" "Z88 s"
	status 0 ctl replay t --z88-time --policy oz-mul
	has "$out" "$(echo "$expected" | awk '{ printf " %#.3g*", $1 / 3276800 }')"
}

# The same calls as a trace and as a script. They fit in a bank, so oz-bank needs only one pool.
test_a_policys_name_means_the_same_to_mop_and_to_replay() {
	awk 'BEGIN {
		print "machine 1M 1M 1M 1M\np = mop policy => ok" >"s.z88"
		for (i = 1; i <= 90; i++) {
			size = 8 + i * 37 % 200
			printf "malloc(%d) = %x\n", size, i * 256
			printf "x%d = mal p %d => ok\n", i, size >"s.z88"
			if (i % 3 == 0) {
				printf "free(%x)\n", (i - 2) * 256
				printf "mfr p x%d => ok\n", i - 2 >"s.z88"
			}
		}
	}' >t
	{ cat s.z88; echo 'calc arena.tstates'; } >time.z88
	{ cat s.z88; echo 'calc arena.peak_held'; } >held.z88

	for policy in oz-bank oz-mul oz-exc; do
		status 0 ctl --json replay t --repeat 1 --z88-time --policy $policy
		same "$(ctl run --set policy=$policy time.z88)" "$(json '.[0].tstates')"
	done
	for policy in oz-bank oz-mul oz-exc exec fast puddle puddle:puddle=7K:order=newest \
		puddle:puddle=512:threshold=100 puddle:puddle=40K; do
		status 0 ctl --json replay t --repeat 1 --policy $policy
		same "$policy $(ctl run --set policy=$policy held.z88)" "$policy $(json '.[0].peak_held_bytes')"
	done
}

test_mop_knows_every_policy_that_replay_runs() {
	echo 'malloc(8) = 10' >t
	printf '%s\n' 'p = mop policy' 'mal p 8 => ok' >s.z88
	status 0 ctl --json replay t --repeat 1 --policy all
	policies=$(jq -r '.[].policy' stdout)
	has "$policies" oz-exc
	for policy in $policies; do
		status 0 ctl run --set "policy=$policy" s.z88
	done
}

test_a_name_goes_wherever_a_number_does() {
	script 0 'machine 0 64K 64K 0' 'n = calc 2048' 'half = calc 50' 'slot = calc 2' 'four = calc 4' \
		'p = mop puddle puddle=n' 'x = mal p four..four => ok' 'calc p.held => four..n' 'write x+four "a"' \
		'read 40:4004 1 => "a"' 'mal p log:four..half' 'free p half% => 1' 'q = mop S1,MUL,SLT slot' \
		'mal q 256 => 83:4000' 'exec = mop exec' 'mop exec => ok' 'calc 2.held => 256'
	script 1 'p = mop fast' 'n = calc 4' 'mal p 8..n'
	has "$err" "s.z88:3: '8..n' is now no range"
	script 1 'p = mop fast' 'n = calc 101' 'free p n%'
	script 1 'n = calc 1 / 2' 'mop puddle puddle=n'
}

test_failures_are_counted_and_stopped_at() {
	script 0 'machine 0 64K 0 0' 'p = mop S1,MUL' 'i = repeat 2' 'before = calc arena.failed' 'n = repeat 1000' \
		'mal p 200' 'break arena.failed > before' 'end' 'row i=i n=n failed=arena.failed' 'end'
	same "$(sed 1d stdout | xargs)" "i n failed 0 256 1 1 0 2"
	script 2 'break 1 > 0'
	has "$err" "'break' without 'repeat'"
}

test_a_setting_that_has_no_effect_is_named() {
	printf '%s\n' 'size = calc 100' 'n = calc n + size' 'p = mop policy' 'mal p 8..top' >s.z88
	status 0 ctl run --set size=8K --set sise=1 --set n=1 --set policy=exec --set top=9 s.z88
	same "$err" 'z88ctl: s.z88:1: warning: this overrides --set size
z88ctl: s.z88: warning: the script does not use --set sise'
}

test_a_name_without_a_value_suggests_set() {
	while IFS='~' read -r line value; do
		script 2 'p = mop S1,MUL' 'x = mal p 9' "$line"
		has "$err" "s.z88:3: "
		has "$err" "--set wanted=VALUE"
		status 0 ctl run --set "wanted=$value" s.z88
	done <<-'EOT'
		mop wanted~oz-exc
		mop exec wanted~FLAT
		mop S1,MUL,SLT wanted~C2
		mop puddle puddle=wanted~8K
		mop puddle:order=wanted:puddle=8K~newest
		mal p wanted~8
		mal p 8 wanted~C1
		mal p 8..wanted~40
		mal p log:wanted..40~8
		mal p 8 => wanted~ok
		read x+wanted 1~1
		free p wanted%~50
		fma wanted 0 1~ANY
		row policy=wanted~exec
	EOT
	for line in 'mal p 12x' 'mal p 9..2' 'mal p FFh..2' 'free p 101%' 'mop oz-mull' 'mop x'; do
		script 2 'p = mop S1,MUL' 'x = mal p 9' "$line"
		lacks "$err" --set
	done
	echo 'mop policy,FLAT' >s.z88
	status 2 ctl run --set policy=exec s.z88
	has "$err" "--set gave policy a word, which can only stand for a whole argument"
}

test_a_large_fraction_keeps_its_whole_part() {
	script 0 'x = calc 37037036 / 3 => ok' 'third = calc 1 / 3 => ok' 'echo x third' 'calc x' 'row x=x'
	same "$(echo "$out" | xargs)" '12345679 0.3333 12345679 x 12345679'
	status 0 ctl run --csv s.z88
	same "$(echo "$out" | xargs)" 'x 12345679'
}

test_rows_are_all_that_csv_prints() {
	printf '%s\n' 'p = mop policy' 'echo "on" policy' 'x = mal p size' 'share = calc 1 / 4' \
		'row policy=policy at=x held=p.held share=share line="a,b"' >s.z88
	status 0 ctl run --csv --set policy=exec --set size=1K s.z88 s.z88
	same "$out" 'policy,at,held,share,line
exec,40:4000,1024,0.25,"a,b"
exec,40:4000,1024,0.25,"a,b"'
	has "$err" "on exec"
	status 0 ctl run --json --set policy=S1,MUL --set size=8..8 s.z88
	same "$(json '.[-1] | [.verb, .policy, .held, .line]')" '["row","S1,MUL",256,"a,b"]'
	for setting in size 1=2 size= 'size=1 2'; do
		refused ctl run --set "$setting" s.z88
	done
	for row in row 'row a' 'row a=' 'row a=1 a=2' 'row a=b' 'row =1'; do
		script 2 "$row"
	done
}

test_a_sweep_gives_what_a_loop_of_settings_does() {
	printf '%s\n' 'machine 0 64K 0 0' 'p = mop policy' 'n = fill p 8..size' 'row size=size n=n' >s.z88
	echo size,n,policy >expected
	for policy in exec puddle:puddle=8K tlsf; do
		for size in 100 1K; do
			echo "$(ctl run --csv --set policy=$policy --set size=$size s.z88 2>/dev/null | tail -1),$policy"
		done
	done >>expected
	set -- run --sweep 'policy=exec puddle:puddle=8K	tlsf' --sweep 'size= 100  1K '
	# From a pipe, which can be read only once.
	gzip <s.z88 | ctl "$@" --csv - | cmp - expected
	status 0 ctl "$@" --json s.z88
	jq -r '"size,n,policy", (.[] | select(.verb == "row") | "\(.size),\(.n),\(.policy)")' stdout | cmp - expected
	status 0 ctl "$@" s.z88
	same "$(grep -c policy stdout) $(grep '^ ' stdout | awk '{ print length }' | sort -u | wc -l)" "1 1"
}

test_a_bad_sweep_is_refused_before_anything_runs() {
	printf '%s\n' 'echo "ran" a b' 'mop policy' 'c = calc 1' >s.z88
	while IFS='~' read -r sweep message; do
		refused ctl run --set b=1 --sweep "a=$(seq 100)" --sweep 'policy=fast exec' --sweep "$sweep" s.z88
		same "$out" ""
		has "$err" "$message"
	done <<-EOT
		d=1 2~s.z88: the script does not use --sweep d
		c=1 2~s.z88:3: this overrides --sweep c
		b=1 2~choose --set or --sweep for b
		a=1 2~a is swept twice
		d=$(seq -s ' ' 51)~more than 10,000 combinations
		d= ~--sweep takes
		1 2~--sweep takes
	EOT
	refused ctl run --set a=1 --set b=1 --sweep 'policy=fast exec frob' s.z88
	same "$out" ""
	has "$err" "that was with policy=frob"
	echo 'row a=a b=b' >s.z88
	same "$(quick_ctl run --csv --sweep "a=$(seq 100)" --sweep "b=$(seq 100)" s.z88 | sort -u | wc -l)" 10001
}

test_a_sweep_goes_on_after_a_run_that_fails() {
	printf '%s\n' 'expect n != 2' 'row x=7' 'row y=8' >s.z88
	status 1 ctl run --csv --sweep 'n=1 2 3' s.z88
	same "$(xargs <stdout)" "x,y,n 7,,1 ,8,1 7,,3 ,8,3"
	has "$err" "that was with n=2"
}

test_a_script_that_is_stopped_keeps_its_rows() {
	printf '%s\n' 'row a=1' 'row a=2' 'repeat 4000M' 'repeat 4000M' end end >s.z88
	for how in csv:KILL:137 json:TERM:143; do
		rm -f rows
		z88ctl --backend embedded run "--${how%%:*}" s.z88 >rows &
		eventually grep -qsE '^2$|"a":2' rows
		kill -s "$(echo $how | cut -d: -f2)" $!
		status "${how##*:}" wait $!
	done
	same "$(jq -c '[.[].a]' rows)" "[1,2]"
}

# Kept in memory, these rows would take over 100 MB.
test_rows_take_no_memory() {
	printf '%s\n' 'i = repeat 300000' 'row a=i b=i c=i d=i' end >s.z88
	# shellcheck disable=SC3045
	same "$(ulimit -d 40000 && quick_ctl run --csv s.z88 | tail -1)" 299999,299999,299999,299999
}

test_a_refusal_says_what_to_change() {
	while IFS='~' read -r line message; do
		script 1 'p = mop exec' "$line"
		has "$err" "$message"
	done <<-'EOT'
		mop puddle puddle=512~the threshold, 1024, is above the puddle's 512
		mop puddle puddle=32K~needs FLAT
		mop osmem maxquick=1~maxquick is from 2 to
		mal p 20K~opened with FLAT
		free p every 0~RC_ERR (in 'every N', N must be 1 or more)
		memalign p 24 8~RC_ERR (the alignment must be a power of two, up to 4096)
	EOT
	script 0 'machine 0 1M 0 0' 'p = mop puddle FLAT puddle=64K threshold=20K' 'mal p 20K => 40:4000' \
		'x = mal p 20K => 41:5000' 'expect p.held == 64K' 'mfr p x'
}

test_every_policy_shows_its_fragmentation() {
	# z88mem cannot tell tlsf's own tables from a hole, and they are a ninth of the free memory here.
	for case in exec:0.99 first-fit:0.99 tlsf:0.88; do
		script 0 'machine 0 64K 0 0' "p = mop ${case%:*}" 'fill p 100' 'free p alternate' \
			'mal p 1K => RC_ROOM' "expect arena.unusable_1k > ${case#*:}"
	done
}

test_every_help_fits_and_says_what_its_command_does() {
	for command in $(ctl --help | sed -n 's/^  \([a-z]*\) .*/\1/p' | grep -vx help); do
		status 0 ctl "$command" --help
		[ "$(wc -L <stdout)" -le 80 ] || fail "$out"
		has "$(sed -n 3p stdout)" .
	done
	lacks "$(ctl record --help)" --fd
}

test_the_help_on_statements_wraps_at_spaces() {
	status 0 sh -c 'echo help | z88ctl shell'
	[ "$(wc -L <stdout)" -le 80 ] || fail "$out"
	same "$(ctl help statements)" "$out"
	has "$(tr -s ' \n' ' ' <stdout)" "reach POOL [FLAGS] how much of its region a user's allocator has used so far write"
}

test_a_sweep_with_commas_is_told_to_use_spaces() {
	refused ctl run --sweep policy=fast,exec "$top/Documentation/experiments/pinning.z88"
	has "$err" "with spaces between them"
}

run_tests
