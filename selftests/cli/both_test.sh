#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl on whichever backend "auto" finds: embedded on the host, the device in the guest.
# shellcheck shell=dash disable=SC2016
. selftests/cli/tap.sh

backend=embedded
[ ! -e /dev/z88mem ] || backend=device

script() {
	local expected="$1"

	shift
	printf '%s\n' "$@" >s.z88
	status "$expected" z88ctl --backend $backend run s.z88
}

test_all_19522_results_of_the_rom_match() {
	status 0 z88ctl run --summary "$top"/selftests/oz-rom/*.z88
	same "$out" ""
	has "$err" "19522 expectations held on the $backend backend"
}

test_all_2074_results_of_the_rom_after_boot_match() {
	status 0 z88ctl run --summary "$top"/selftests/oz-rom/booted/*.z88
	same "$out" ""
	has "$err" "2074 expectations held on the $backend backend"
}

# None of these machines is in the recordings. The pages were counted by hand from the rule:
# slot 0 reserves 51 + n/2 pages, each card 2 + n/2, and OZ then takes 29 more.
test_other_machines_boot_by_the_rule() {
	while IFS='~' read -r machine reserved swap; do
		script 0 "machine $machine" boot "expect arena.reserved == $reserved * 256" \
			"expect arena.swap == $swap * 256" 'expect arena.free == arena.ram - arena.reserved'
	done <<-'EOT'
		512K 0 0 0~96~160
		96K 0 0 0~83~32
		64K 96K 0 0~87~32
		32K 0 0 1M~115~160
		256K 32K 96K 160K~103~288
		32K 32K 32K 32K~90~32
	EOT
}

# Here the first card, in slot 2, is too small for swap, which goes to the card in slot 3.
test_boot_marks_the_right_pages() {
	# run CHARACTER COUNT...: part of a row of the map.
	run() {
		while [ $# != 0 ]; do
			printf "%$2s" '' | tr ' ' "$1"
			shift 2
		done
	}

	script 0 'machine 160K 0 64K 192K' boot map
	while read -r bank pages; do
		# shellcheck disable=SC2086
		has "$out" "$bank     $(run $pages)"
	done <<-'EOT'
		20 # 32 : 32
		21 # 6 . 26 # 10 . 14 # 8
		80 # 3 . 61
		83 # 29 . 34 # 1
		C0 # 7 . 57
		CB . 63 # 1
	EOT
	script 0 'machine 160K 0 64K 192K' boot 'fma CI,FIX 0 64 => 24:0000' 'fma CI 0 64 => 22:0000' \
		'fma C2,FIX 0 64 => 81:0000' 'fma C3,FIX 0 64 => C3:0000' 'fma C3 0 64 => C1:0000'
}

test_boot_comes_only_directly_after_machine() {
	for before in 'calc 1' 'reserve 0x20 40 1' 'mop S1' boot 'repeat 2'; do
		script 2 'machine 32K 0 0 0' "$before" boot
		same "$out$err" "z88ctl: s.z88:3: 'boot' must come directly after 'machine'"
	done
	script 2 boot
	has "$err" "s.z88:1: 'boot' must come directly after 'machine'"
	script 2 'machine 32K 0 0 0' 'boot now'
	has "$err" "usage: boot"
	script 0 'machine 32K 0 0 0' '' '# a comment' BOOT 'reserve 0x20 32 1' 'calc arena.free => 11776'
}

test_a_machine_that_cannot_boot_is_left_empty() {
	while IFS='~' read -r machine message; do
		script 1 "machine $machine" boot
		has "$err" "s.z88:2: boot: RC_BAD (this machine cannot boot: "
		has "$err" "$message"
		script 0 "machine $machine" 'boot => RC_BAD' 'expect arena.reserved + arena.swap == 0'
	done <<-'EOT'
		0 1M 0 0~needs RAM in slot 0
		1M 1M 1M 1M~at most 512K in slot 0
		16K 0 0 0~a multiple of 32K
		48K 32K 0 0~a multiple of 32K
		128K 16K 0 0~a multiple of 32K
		128K 32K 32K 1008K~a multiple of 32K
	EOT
}

test_boot_after_a_machine_that_failed_changes_nothing() {
	script 0 'machine 5M 0 0 0 => RC_BAD' 'boot => EPERM' 'expect arena.reserved == 0'
	script 0 'machine 32K 0 0 0' 'mop S1' 'machine 32K 0 0 0 => EBUSY' 'boot => EBUSY' \
		'expect arena.reserved + arena.swap == 0'
	script 0 'machine 32K 0 0 0' 'swap 0x21 0 1' 'machine 32K 0 0 0 => EBUSY' 'boot => EBUSY' \
		'expect arena.reserved + arena.swap == 256'
}

test_boot_is_still_a_name_and_works_in_echo_and_the_shell() {
	script 0 'size = calc 32K => ok' 'machine size 0 0 0' boot 'boot = mop S1,MUL => ok' \
		'fill boot 256 => 47' 'calc boot.held'
	same "$out" 12032
	status 0 z88ctl shell <s.z88
	same "$out" 12032
	status 0 z88ctl run --echo s.z88
	has "$out" "machine size 0 0 0 => ok
boot => ok
boot = mop"
	status 0 z88ctl help boot
	has "$out" "OZ 5.0"
}

test_all_19048_results_of_aros_and_emutos_match() {
	status 0 z88ctl run --summary "$top"/selftests/originals/*.z88
	has "$err" "19048 expectations held on the $backend backend"
}

test_a_wrong_address_in_a_recording_is_noticed() {
	sed '1000,$s/=> 7F:/=> 7E:/' "$top/selftests/oz-rom/chunks.z88" >wrong.z88
	status 1 z88ctl run wrong.z88
	has "$err" "mal: expected 7E:"
}

test_the_experiments_hold() {
	status 0 z88ctl run --set policy=fast "$top"/Documentation/experiments/*.z88 "$top"/Documentation/sweeps/*.z88
	has "$out" "MM_MUL: the file system is in 116 runs"
	has "$out" "MM_EXC: the file system is in 10 runs"
	has "$out" "Seconds on a Z88: MM_MUL 21.56 and MM_EXC 20.26"
}

# The first release had no "boot", and its recordings gave each free a pointer and a size.
test_a_script_of_the_first_release_still_runs() {
	script 0 'machine 512K 1024K 1024K 1024K' 'reserve 0x40 0 33' 'reserve 0x7F 0 29' 'reserve 0x7F 63 1' \
		'swap 0x41 0 64' 'p1 = mop S1,MUL => ok' 'mal p1 33 => 7F:5DDF' 'mfr p1 7F:5DDF 33 => ok' \
		'calls = calc arena.calls => 2' 'ns = calc arena.call_ns / calls => ok' 'mcl p1 => ok'
	same "$out" ""
}

test_results_print_unless_expected() {
	script 0 'machine 512K 1M 1M 1M' 'p = mop S1,MUL => ok' 'x = mal p 10' 'mal p 257 => 20:4000 512' \
		'mfr p x' 'mal p 16K 0x13' 'fma ANY,NOF 0 4' 'mcl p => ok' 'mal p 10 => RC_HAND'
	same "$out" "7F:40F6 10
ok
C0:4000 16384
20:0200"
}

test_spellings_are_free() {
	script 0 'P=OS_MOP mm_s1 | MM_Mul,fix => OK' 'os_mal P $A=>7f:40f6 0xA' 'Mal P 1k MA_SLT|C2 => 80:4000' \
		'mop 0x64 MC_C3 => ok' 'mal P 0 => rc_err' 'mal P 0 => ERANGE' 'fma FM_C1|FM_EVN 0 1 => 40:0000' \
		'e = mop EXEC,S2 => ok' 'mal e 8 MEMF_CHIP,clear => 20:8000' 'mal e 8 2 => 20:8008' \
		'mal P 8 CHIP => RC_BAD' 'mal e 8 C1 => RC_BAD' 'mop S1,SLT 5 => RC_BAD' 'mop exec S0 => RC_BAD'
}

test_numbers_flags_and_comments_as_people_type_them() {
	script 0 '; a comment' 'calc &40 + 40h + %1000000 + $40 + 0FFh + FFh => 766 ; another' \
		'calc 1KB + 1kib + 2MiB + 1mb => 3074K;close' 'p = mop S1+MUL + FIX => ok' 'mal p 512 => 20:4000' \
		'ABh = calc 7 => 7' 'calc ABh => 7' 'x = mal p 4 => ok' 'write x a;+b => ok' 'read x => "a;+b"' \
		'write x+1 + => ok' 'read x 2 => "a+"' 'exit = calc 1 => 1'
	status 0 z88ctl shell <s.z88
	same "$out" ""
}

test_an_offset_leads_across_banks_only_within_a_flat_block() {
	script 0 'machine 0 64K 0 0' 'p = mop exec FLAT' 'x = mal p 40000' 'write x+39998 "ab" => ok' \
		'read 42:5C3E 2 => "ab"' 'read x+40000 1 => RC_BAD'
}

test_a_failed_expectation_gives_file_line_expected_and_actual() {
	script 1 'p = mop S1,MUL => ok' '' 'mal p 10 => 7F:40F6 11' 'echo "not reached"'
	same "$err" "z88ctl: s.z88:3: mal: expected 7F:40F6 11, got 7F:40F6 10"
	same "$out" ""
	script 1 'expect arena.pools > 2'
	has "$err" "s.z88:1: expected arena.pools > 2, got 0"
}

test_only_no_room_is_just_a_result() {
	script 1 'machine 16K 0 0 0' 'p = mop S1,MUL => ok' 'mal p 16K => ok' 'x = mal p 1' 'mal p 0'
	same "$out" RC_ROOM
	has "$err" "s.z88:5: mal: RC_ERR"
	script 1 'machine 16K 0 0 0' 'p = mop S1,MUL,SLT 1' 'x = mal p 1' 'mfr p x'
	has "$err" "s.z88:4: 'x' has no pointer"
	script 1 'p = mop S1' 'x = mal p 9' 'mfr p x' 'mfr p x'
	has "$err" "s.z88:4: mfr: RC_BAD (not allocated in this pool, freed already"
}

test_the_shared_arena_cannot_be_shaped() {
	script 1 'reserve 0x40 0 1'
	has "$err" "start with 'machine'"
	script 1 'machine 32K 0 0 0' 'mop S1' 'swap 0x20 0 1'
	has "$err" "s.z88:3: swap: EBUSY"
	script 1 'machine 768K 0 0 0'
	has "$err" "slot 0 up to 512K or 1M"
}

test_each_script_runs_afresh() {
	echo 'p = mop S1,MUL => ok
	      mal p 10 => 7F:40F6' >a.z88
	status 0 sh -c 'z88ctl run a.z88 - a.z88 <a.z88'
}

test_data_and_bindings() {
	script 0 'p = mop S2,MUL => ok' 'x = mal p 6 => ok' 'write x "a#\x00\"\n" => ok' 'read x' \
		'read x+1 1 => "#"' 'b = bix x => 0x80FA 2 0' 'mgb 2 => 0x7F' 'write 0x80FF z => ok' \
		'read b 6 => "a#\0\"\nz"' 'box b => ok' 'read b 1 => EACCES' 'mpb 2 0x7F' 'mpb 4 0 => RC_ERR'
	same "$out" '61 23 00 22 0a 00  |a#."..|
0x00'
}

test_policies_own_statements_and_parameters() {
	script 0 'machine 32K 32K 0 0' 'e = mop exec => ok' 'avail e CHIP,TOTAL => 32768 32768 16384 32768' \
		'q = mop puddle puddle=512 threshold=256 => ok' 'mal q 8 => 40:4000' 'expect q.held == 512' \
		't = mop osmem mode=emutos size=66 => ok' 'n = mal t 64 => ok' 'idle t n => ok' 'mal t 64' \
		'extend t 2 => ok' 'fill t 64 => 2' 'extend e 1 => RC_BAD' 'mop osmem size=0 => RC_BAD'
	same "$out" "20:4002 64 1"
}

test_mop_takes_a_policy_as_the_option_does() {
	while IFS='~' read -r name spelt_out; do
		printf '%s\n' 'machine 128K 128K 0 0' 'n = calc 2K' 'p = mop policy' 'repeat 60' 'mal p 8..250' \
			'free p 10%' end 'mal p 100' pools >s.z88
		status 0 z88ctl run --set "policy=$name" s.z88
		through_set=$out
		sed "s/policy/$name/" s.z88 >named.z88
		sed "s/policy/$spelt_out/" s.z88 >spelt.z88
		same "$(z88ctl run named.z88)" "$through_set"
		same "$(z88ctl run spelt.z88)" "$through_set"
	done <<-'EOT'
		oz-bank~S1
		oz-mul~S1,MUL
		OZ-Exc~S1,EXC,MUL
		oz-mul,S2,FIX~S2,MUL,FIX
		oz-mul,S0~S0,MUL
		oz-mul,0x80~S2,MUL
		oz~S0
		puddle:puddle=8K:order=newest~puddle puddle=8K order=newest
		puddle:puddle=n:threshold=200~puddle puddle=2K threshold=200
		puddle:puddle=32K~puddle FLAT puddle=32K
		tlsf:size=16K~tlsf size=16K
	EOT
	script 0 'machine 32K 32K 32K 0' 'p = mop oz-mul SLT C2' 'mal p 256 => 81:4000' \
		'q = mop puddle:puddle=512 S2 threshold=8' 'mal q 8 => 40:8000' 'expect q.held == 512'
	echo 'mop osmem:mode=m:size=s => ok' >s.z88
	status 0 z88ctl run --set m=tos104 --set s=1K s.z88
}

test_loops_patterns_and_figures() {
	script 0 'p = mop S1,MUL => ok' 'i = repeat 4' 'repeat i' 'mal p 256' 'end' 'end' \
		'expect p.allocations == 0 + 1 + 2 + 3' 'free p every 3 => 2' 'free p 50% => 2' \
		'b = mal p 1K => ok' 'mfr p b+256 256 => ok' 'free p all => 4' 'expect arena.held == 0' \
		'calc 2 + 3 * 4 - 1 / 2' 'seed 9' 'a = calc 1..1M => ok' 'seed 9' 'calc 1..1M => a'
	same "$out" 13.5
}

# The blocks of exec lie end to end, so each page's bytes follow from their sizes.
test_the_map_shows_how_full_each_page_is() {
	script 0 'machine 0 32K 0 0' 'old = mop exec => ok' 'mal old 4K => ok' 'mcl old => ok' 'p = mop exec FLAT => ok' \
		'mal p 264 => 40:4000' 'gap = mal p 376 => ok' 'mal p 136 => 40:4280' 'mal p 16120 => 40:4308' \
		'mal p 8 => 41:4200' 'mfr p gap => ok' map 'svg map.svg'
	has "$out" "  live F15FFFF"
	has "$out" "41     AAA...."
	has "$out" "  live FF1
"
	same "$(grep -c "fill-opacity" map.svg)" 3
	has "$(cat map.svg)" "x='52' y='24' width='12' height='6' fill='white'"
	status 0 z88ctl --json run s.z88
	has "$out" '"live_bytes":[256,8,128,256,'
	has "$out" '"live_bytes":[256,256,8,0,'
}

test_the_map_needs_no_colour() {
	script 0 'machine 32K 0 0 0' 'reserve 0x20 0 2' 'swap 0x20 4 2' 'one = mop S1,SLT 0x20 => ok' \
		'mal one 9 => ok' 'map'
	has "$out" "20     ##A.::...."
	has "$out" "A one = pool 1, oz S1,SLT: pages 1, runs 1, banks 1"
	status 0 z88ctl --color always run s.z88
	has "$out" "$(printf '\033')[30;48;5;32mA"
}

# values KEY...: the values of those keys, in order, in the JSON that was last printed.
values() {
	grep -oE "\"($(echo "$@" | tr ' ' '|'))\":[^,}]*" stdout | cut -d: -f2 | xargs
}

test_replay_is_the_same_in_batches_and_on_either_backend() {
	local keys="allocs frees peak_live_bytes failed peak_held_bytes efficiency unusable_256 unusable_4k"

	set -- replay "$top/Documentation/traces/awk-words.trace" --json --repeat 1 --policy oz-mul,exec,puddle,fast,tlsf
	status 0 z88ctl --backend embedded "$@"
	embedded=$(values "$keys")
	same "$(values peak_held_bytes | wc -w)" 5
	status 0 z88ctl "$@" --batch 100
	has "$(values backend)" $backend
	same "$(values "$keys")" "$embedded"
}

test_bench_runs_alone_and_under_load() {
	local quick="--ops 2000 --repeat 1 --live 64K --workload lifetimes --policy osmem,fast,tlsf,glibc"

	for how in "--threads 2" "--processes 2" "--threads 2 --batch 64"; do
		# shellcheck disable=SC2086
		status 0 z88ctl --json bench $quick $how
		same "$(values applicable)" "false true true true"
		same "$(values load)" "2 2 2 2"
		has "$(values backend)" $backend
		[ "$(values p99_ns | tr ' ' '\n' | grep -c '^[1-9]')" -ge 3 ] || fail "$out"
	done
	status 0 z88ctl --json bench --ops 2000 --repeat 1 --workload mixed --policy fast
	same "$(values backend failed)" "$backend 0"
}

test_lockstep_gives_the_same_figures_on_either_backend() {
	local keys="calls requests failed peak_live_bytes peak_held_bytes served live_bytes held_bytes largest_run"

	set -- bench --json --lockstep --ops 2000 --policy fast,oz-mul,tlsf --workload mixed,waves --threads 3 \
		--live 90% --neighbour exec,clients=2 --neighbour fast,workload=idle,live=256K
	status 0 z88ctl --backend embedded "$@"
	embedded=$(values "$keys")
	[ "$(values failed_share | cut -d' ' -f1)" != 0 ] || fail "nothing was refused"
	status 0 z88ctl "$@"
	has "$(values backend)" $backend
	same "$(values "$keys")" "$embedded"
}

test_processes_run_for_a_duration_beside_a_neighbour() {
	status 0 z88ctl --json bench --policy fast --workload pages --processes 2 --live 64K --ops 2000 \
		--neighbour exec,live=64K --duration 1s
	same "$(values backend neighbour failed_share)" "$backend 0 false false true"
	same "$(values seconds | wc -w)" 20
	lacks " $(values requests | cut -d' ' -f1-4) " " 0 "
}

test_fast_serves_many_clients() {
	status 0 z88ctl --json bench --policy fast --workload chunks,mixed --threads 16,64 --ops 2000 --repeat 1
	same "$(values failed_share)" "0 0 0 0"
}

test_the_shell_goes_on_after_a_mistake() {
	status 2 sh -c 'printf "p = mop S1,MUL\nmall p\nrepeat 2\nmal p 3\nend\nmal p 4\nhelp mal\n" | z88ctl shell'
	has "$out" "7F:40F6 4"
	has "$out" "POOL SIZE"
	has "$err" "shell:2: unknown statement 'mall'"
}
test_a_script_resizes_and_aligns_and_the_bytes_are_kept() {
	cat >s.z88 <<-'EOT'
		machine 0 64K 0 0
		p = mop tlsf size=32K
		x = memalign p 1024 100 => 40:4C00 100
		write x "kept"
		x = realloc p x 900 => 40:4C00 900
		mal p 1000
		x = realloc p x 5000 => 40:5380 5000
		read x 4 => "kept"
		realloc p x 32K => RC_ROOM
		free p all => 2
		memalign p 3 100 => RC_ERR
		f = mop fast
		y = mal f 20
		write y "also"
		y = realloc f y 2000
		read y 4 => "also"
		memalign f 64 100 => RC_BAD
		e = mop exec
		z = mal e 8
		realloc e z 16 => RC_BAD
	EOT
	status 0 z88ctl run s.z88
}

run_tests
