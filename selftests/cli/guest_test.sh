#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl with the module: descriptors that the shell holds, netlink, and the manual's examples.
# shellcheck shell=dash disable=SC2016
. selftests/cli/tap.sh

as_nobody() {
	su nobody -c "PATH=$PATH; $*"
}

# watch ARGUMENT...: start z88ctl in the background. It is stopped when the test ends.
watch() {
	z88ctl "$@" &
	watchers="${watchers-} $!"
	trap 'kill -KILL $watchers 2>/dev/null || true; wait' EXIT
}

may_unload() {
	[ -n "${Z88_MODULE-}" ] || skip "would unload the module; set Z88_MODULE to the file to load"
}

# However a test ended, the next one has the module.
clean_up() {
	[ -d /sys/module/z88mem ] || [ -z "${Z88_MODULE-}" ] || insmod "$Z88_MODULE"
}

test_pools_outlive_the_command_and_die_with_the_descriptor() {
	exec 3<>/dev/z88mem
	p=$(z88ctl --fd 3 mop S1,MUL)
	same "$(z88ctl --fd 3 mal "$p" 256)" "7F:4000 256"
	export Z88_FD=3
	x=$(z88ctl mal "$p" 6)
	same "$(z88ctl write "${x% *}" 'a "#=>')" ""
	same "$(z88ctl read "$x")" '61 20 22 23 3d 3e  |a "#=>|'
	same "$(dd bs=1 skip=$((0x7F * 16384 + 0x1FA)) count=6 <&3 2>/dev/null)" 'a "#=>'
	status 0 z88ctl mfr "$p" "$x"
	status 1 z88ctl mfr "$p" "$x"
	has "$err" RC_BAD
	same "$(z88ctl --json mal "$p" 1)" '{"verb":"mal","result":"ok","pointer":"7F:41FE","granted":2,"reclaimed":0}'
	status 2 z88ctl repeat 3

	unset Z88_FD
	has "$(z88ctl --json stats)" '"held":512,'
	exec 3>&-
	has "$(z88ctl --json stats)" '"held":0,'
}

test_statements_are_spelt_as_in_a_script() {
	exec 3<>/dev/z88mem
	export Z88_FD=3
	p=$(z88ctl mop S1, MUL + FIX ';' a comment)
	same "$(z88ctl mal "$p" 200h '#' another)" "20:4000 512"
	z88ctl write 20:4000 'é;+'
	z88ctl read 20:4000 %100 '=>' '"\xc3\xa9;+"'
}

test_what_one_statement_prints_the_next_one_takes() {
	exec 3<>/dev/z88mem
	export Z88_FD=3
	p=$(z88ctl mop S1,MUL)
	x=$(z88ctl mal "$p" 100)
	same "$(z88ctl calc "$p.runs")" 1
	# shellcheck disable=SC2086
	z88ctl write $x hello
	z88ctl read "${x% *}" 5 '=>' '"hello"'
	z88ctl write "$x" 12345
	z88ctl read "${x% *}" 5 '=>' '"12345"'
	[ "$(z88ctl calc 1..4000M)" != "$(z88ctl calc 1..4000M)" ]
	status 1 z88ctl calc arena.tstates
	has "$err" "cannot be known"
}

test_the_textbook_allocators_are_in_the_kernel() {
	same "$(z88ctl --backend device policies | grep -c ': textbook: ')" 6
	exec 3<>/dev/z88mem
	z88ctl --fd 3 mop buddy size=64K
	has "$(z88ctl pools)" buddy
	status 1 rmmod z88textbook
}

test_no_room_on_the_command_line_is_a_failure() {
	exec 3<>/dev/z88mem
	export Z88_FD=3
	z88ctl machine 16K 0 0 0
	z88ctl reserve 0x20 0 60
	p=$(z88ctl mop fast)
	same "$(z88ctl fill "$p" 256)" 4
	status 1 z88ctl mal "$p" 1
	same "$out" ""
	has "$err" RC_ROOM
	has "$(z88ctl stats)" "private, device backend"
	has "$(z88ctl map)" "####AAAA"
	has "$(z88ctl pools)" "fast"
}

test_boot_on_a_descriptor_goes_by_the_state_of_its_arena() {
	exec 3<>/dev/z88mem 4<>/dev/z88mem
	status 1 z88ctl --fd 3 boot
	has "$err" "start with 'machine'"
	z88ctl --fd 3 machine 128K 0 0 0
	z88ctl --fd 3 boot
	same "$(z88ctl --fd 3 calc arena.free)" 109568
	status 1 z88ctl --fd 3 boot
	has "$err" "directly after 'machine'"

	z88ctl --fd 4 machine 128K 0 0 0
	z88ctl --fd 4 mcl "$(z88ctl --fd 4 mop S1)"
	status 1 z88ctl --fd 4 boot
	has "$err" "directly after 'machine'"
	same "$(z88ctl --fd 4 calc arena.free)" 131072
}

test_the_mop_command_takes_a_policy_as_the_option_does() {
	exec 3<>/dev/z88mem
	export Z88_FD=3
	same "$(z88ctl mal "$(z88ctl mop oz-mul)" 256)" "7F:4000 256"
	p=$(z88ctl mop puddle:puddle=8K:order=newest)
	z88ctl mal "$p" 8
	same "$(z88ctl calc "$p.held")" 8192
}

test_cat_and_dd_read_a_whole_arena() {
	exec 3<>/dev/z88mem
	z88ctl --fd 3 machine 1M 1M 1M 1M
	same "$(z88ctl --fd 3 mal "$(z88ctl --fd 3 mop fast FLAT)" 4M)" "00:4000 4194304"
	status 0 sh -c 'dd bs=1000000 count=1 2>/dev/null >start && cat >rest && dd bs=1000000 >nothing' <&3
	same "$(cat start rest nothing | wc -c)" 4194304
}

test_netlink_shows_every_files_pools_and_pages() {
	exec 3<>/dev/z88mem 4<>/dev/z88mem
	z88ctl --fd 3 mal "$(z88ctl --fd 3 mop S1,MUL)" 1K
	z88ctl --fd 4 mal "$(z88ctl --fd 4 mop exec)" 512 CHIP
	printf 'repeat 500\nmop S2,MUL,FIX\nend\n' | z88ctl --fd 4 shell
	same "$(z88ctl pools --all | grep -c 'S2,MUL,FIX')" 500
	for command in pools top; do
		status 0 z88ctl $command
		[ "$(wc -l <stdout)" -lt 24 ] || fail "$out"
		[ "$(wc -L <stdout)" -le 80 ] || fail "$out"
		has "$out" "exec"
		has "$out" "smaller, which --all lists"
	done
	has "$(z88ctl map)" "20     AAAABB...."
	has "$(z88ctl --fd 3 map)" "20     AAAA??...."
	status 0 z88ctl top --count 2 --interval 10
	same "$(grep -c '^slot 0  20  1\.\.\.' stdout)" 2
	has "$out" "pools 502, files 2"
}

test_an_ordinary_user_sees_totals_and_is_told_what_else_takes() {
	status 0 as_nobody z88ctl stats
	has "$out" "shared, device backend"
	status 1 as_nobody z88ctl pools
	has "$err" "needs CAP_NET_ADMIN"
	status 1 as_nobody z88ctl monitor
	has "$err" "needs CAP_NET_ADMIN"
	status 1 as_nobody 'echo stats | z88ctl run -'
	has "$err" "cannot open /dev/z88mem: Permission denied"
	has "$err" "join the z88mem group"

	trap 'chgrp 0 /dev/z88mem' EXIT
	chgrp 65534 /dev/z88mem
	status 0 as_nobody z88ctl top
	has "$out" "Listing the pools needs CAP_NET_ADMIN"
}

test_monitor_prints_events() {
	watch monitor --count 3 >events 2>log
	eventually grep -q listening log
	printf '%s\n' 'machine 16K 0 0 0' 'p = mop S1,MUL' 'fill p 9000' | z88ctl run -
	wait $!
	same "$(sed -n 's/ arena=[0-9]* pid=[0-9]*//; s/^..:..:..[.]... //p' events)" "opened handle=1 policy=oz flags=S1,MUL
no-room handle=1 policy=oz flags=S1,MUL size=9000
closed handle=1 policy=oz flags=S1,MUL"
}

test_monitor_says_when_it_fell_behind() {
	watch --json monitor >events 2>log
	eventually grep -q listening log
	kill -STOP $!
	printf 'repeat 5000\np = mop S1\nmcl p\nend\n' | z88ctl run -
	kill -CONT $!
	eventually grep -q '{"event":"lost","time":[0-9.]*}' events
	eventually grep -q '"event":"opened"' events
}

test_an_unloaded_module_is_explained() {
	may_unload
	rmmod z88mem
	status 1 z88ctl --backend device stats
	has "$err" "module is not loaded"
}

test_monitor_and_top_follow_a_reload() {
	may_unload
	watch monitor --count 1 >events 2>log
	monitor=$!
	watch --json top --count 1000000 --interval 200 >screens 2>top-log
	eventually grep -q listening log
	eventually test -s screens
	eventually rmmod z88mem
	eventually grep -q "was unloaded" log
	eventually grep -q "was unloaded" top-log
	insmod "$Z88_MODULE"
	eventually sh -c 'tail -1 log | grep -q listening'
	exec 3<>/dev/z88mem
	z88ctl --fd 3 mop exec
	wait $monitor
	has "$(cat events)" "opened arena=0"
	eventually grep -q '"policy":"exec"' screens
}

# Unloading can catch top at any step of a sample, so it samples as often as it can.
test_top_outlives_many_reloads() {
	may_unload
	watch top --count 1000000 --interval 10 >screens 2>log
	eventually test -s screens
	for _ in 1 2 3 4 5; do
		eventually rmmod z88mem
		insmod "$Z88_MODULE"
	done
	exec 3<>/dev/z88mem
	z88ctl --fd 3 mop osmem
	eventually sh -c "grep -q osmem screens || grep -qv 'waiting for it' log"
	same "$(grep -v 'waiting for it' log)" ""
}

# number KEY: the first such number in the JSON on standard input.
number() {
	grep -o "\"$1\":[0-9]*" | head -1 | cut -d: -f2
}

test_refusals_and_times_are_shown() {
	start=$(date +%s)
	before=$(z88ctl --json stats | number refused)
	exec 3<>/dev/z88mem
	p=$(z88ctl --fd 3 mop S1,MUL,SLT 0x40)
	z88ctl --fd 3 mal "$p" 16K
	watch --json top --count 1000000 --interval 100 >screens
	eventually test -s screens
	printf 'repeat 7\nmal %s 1K\nend\n' "$p" | z88ctl --fd 3 shell
	same "$(z88ctl --json stats | number refused)" $((before + 7))
	same "$(z88ctl --json pools | number refused)" 7
	same "$(z88ctl --fd 3 calc "$p.refused")" 7
	has "$(z88ctl pools | xargs)" " 16384 16384 7 "

	has "$(head -1 screens)" '"refused_per_second":null'
	eventually grep -q '"refused":7,"refused_per_second":0}' screens
	grep -qE '"refused":[1-7],"refused_per_second":(0\.|[1-9])' screens
	time=$(number time <screens)
	[ "$time" -ge "$start" ] || fail "$time is before $start"
	[ "$time" -le "$(date +%s)" ] || fail "$time is in the future"
}

test_the_c_clients_of_the_manual() {
	same "$("$top/${Z88_PROGRAMS:-build/guest/bin}/tutorial-client")" "hello at 20:4000"
	same "$("$top/${Z88_PROGRAMS:-build/guest/bin}/interface-client")" hello
}

# Run the commands of a page's console blocks. "…" in their output stands for anything.
follow() {
	local line command='' expected='' inside=false count=0

	finish() {
		[ -n "$command" ] || return 0
		eval "$command" >actual 2>&1 </dev/null || true
		expected=$(printf '%s' "$expected" | sed 's/[][*?\\]/\\&/g; s/…/*/g')
		# shellcheck disable=SC2254
		case $(cat actual) in
		$expected) count=$((count + 1)) ;;
		*) fail "\$ $command" "$(cat actual)" ;;
		esac
		command='' expected=''
	}

	ln -s "$top/Documentation/experiments" "$top/Documentation/sweeps" .
	"$top/selftests/cli/blocks" console "$1" >blocks
	while IFS= read -r line <&8; do
		case $line in
		'$ '*) finish; command=${line#??} inside=true ;;
		'> '*) $inside && command="$command
${line#??}" ;;
		*) inside=false expected="$expected$line
" ;;
		esac
	done 8<blocks
	finish
	[ "$count" -ge "$2" ] || fail "only $count commands in $1"
}

test_the_readme_tells_the_truth() {
	may_unload
	sed "/^## Script/q; s|/z88mem.ko|$Z88_MODULE|" "$top/README.md" >page
	rmmod z88mem
	follow page 9
}

test_the_tutorial_tells_the_truth() {
	follow "$top/Documentation/tutorial.rst" 12
}

test_the_page_on_scripts_tells_the_truth() {
	follow "$top/Documentation/scripts.rst" 9
}

test_the_page_on_the_memory_model_tells_the_truth() {
	follow "$top/Documentation/memory-model.rst" 3
}

run_tests
