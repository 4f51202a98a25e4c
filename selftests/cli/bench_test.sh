#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl bench: what its workloads show. Nothing here depends on a time.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

bench() {
	status 0 quick_ctl --json bench --repeat 1 "$@"
}

test_bench_is_seeded_and_fast_fills_the_arena() {
	bench --policy fast --workload chunks,pages,mixed
	same "$(json '[.[0].fill >= 0.95, .[1].fill >= 0.99, .[2].fill >= 0.96]')" "[true,true,true]"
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

test_the_assembler_tells_mm_mul_from_mm_exc() {
	bench --policy oz-mul,oz-exc,tlsf --workload assembler
	same "$(json '[.[0].neighbour_runs >= 5 * .[1].neighbour_runs, .[1].neighbour_runs, .[2].failed]')" "[true,10,0]"
}

test_the_adversary_forces_a_failure_with_little_live() {
	bench --policy exec,best-fit,buddy,glibc --workload adversary
	same "$(json '[.[0:3][] | .failed == 1 and .fill > 0.05 and .fill <= 0.3] + [.[3].applicable]')" \
		"[true,true,true,false]"
	# With one size there is nothing to exploit.
	bench --policy exec --workload adversary --sizes 256
	same "$(json '.[0].fill')" 1
}

test_sizes_and_traces_as_workloads() {
	bench --policy osmem,fast,oz-mul --sizes log:8..64K --ops 1000
	same "$(json '[.[] | [.workload, .applicable, .fill > 0.7]]')" \
		'[["log:8..64K",false,false],["log:8..64K",true,true],["log:8..64K",true,true]]'
	printf '%s\n' 0 0 0 0 'a 0 2000000' 'a 1 8' 'r 1 4' >t.rep
	status 0 ctl --json bench --repeat 1 --ops 10 --policy fast --workload ./t.rep --threads 1,3
	same "$(json '[.[] | [.clients, .failed > 0]]')" "[[1,false],[3,true]]"
}

test_a_sweep_has_a_row_for_each_number_of_clients() {
	status 0 ctl --json bench --repeat 2 --ops 1000 --live 64K --policy fast,tlsf --workload handoff,small --threads 1,2,4
	same "$(json '[.[].clients]')" "[1,1,2,2,4,4,1,1,2,2,4,4]"
	same "$(json '[.[] | [.failed, .repeats, .p50_ns <= .p99_ns, .p99_ns <= .worst_ns, .shared_arena]] | unique')" \
		"[[0,2,true,true,true]]"
	same "$(json '[.[] | [.unsteady, (.ns_compared - (.timings_ns | add / 2) | fabs < 1e-6)]] | unique')" "[[true,true]]"
	status 0 ctl bench --repeat 1 --ops 1000 --live 64K --policy fast --workload small --processes 2
	has "$err" "these run as threads"
	has "$out" "fast: in-process, so its clients ran as threads."
}

test_fast_serves_every_client() {
	bench --policy fast --workload chunks,pages,mixed --threads 2,4,5,8,16,64 --ops 10000
	same "$(json '[length, ([.[].failed] | add)]')" "[18,0]"
}

test_the_answer_is_on_what_each_workload_shows() {
	status 0 quick_ctl bench --repeat 1 --policy oz-mul,oz-exc --workload assembler
	has "$out" "Fewest runs for the neighbour: oz-exc, 10."
	lacks "$out" Quickest
	status 0 quick_ctl bench --repeat 1 --policy fast,buddy --workload adversary
	has "$out" "Best fill against the adversary: fast,"
	status 0 quick_ctl bench --repeat 1 --policy oz-mul,fast --workload chunks,pages --ops 1000 --heap 128K
	has "$out" "Quickest: fast,"
	has "$out" "Best fill: fast,"
	bench --policy exec,first-fit --workload pages --ops 100
	same "$(json '[.[] | [.net_fill > 0.99, has("condition"), .least_memory]]')" "[[true,true,false],[false,false,true]]"
}

test_a_badly_aligned_allocator_is_not_drop_in_under_load_either() {
	printf '%s\n' 0 0 0 0 'a 0 24' 'a 1 24' >t.rep
	for options in '--workload small' '--workload small --batch 64' '--workload ./t.rep'; do
		# shellcheck disable=SC2086
		bench --policy osmem,tlsf --threads 2 --ops 100 --live 16K $options
		same "$(json '[.[].condition]')" '["an alignment of 2",null]'
	done
}

test_a_note_says_how_loaded_allocators_were_timed() {
	for case in "small:without z88mem's checks." "handoff:with z88mem's checks." \
		'small,handoff:Some times of textbook'; do
		status 0 quick_ctl bench --repeat 1 --ops 2000 --live 64K --policy fast,tlsf --workload "${case%%:*}"
		has "$out" "${case#*:}"
	done
}

# A first run of over three seconds is an allocator's only timing, and that run has the checks in it.
test_the_note_is_true_of_an_allocator_too_slow_to_time_again() {
	build stalling "$top/selftests/cli/stalling.c"
	status 0 quick_ctl bench --repeat 1 --ops 20 --live 16 --policy fast,./stalling.so --workload small
	has "$out" "timed with z88mem's checks."
}

test_with_z88_time_the_answer_is_in_a_z88s_seconds() {
	set -- --z88-time --policy oz-bank,oz-mul,fast --machine 128K --empty --workload chunks --ops 5000
	bench "$@"
	same "$(json '[.[].quickest_on_z88]')" "[true,false,false]"
	seconds=$(jq '.[0].z88_seconds' stdout)
	status 0 quick_ctl bench --repeat 1 "$@"
	has "$out" "Quickest on a Z88: oz-bank, $(printf %.1f "$seconds") s."
	has "$out" "an empty machine of 128K"
	lacks "$out" "Quickest:"
	status 0 quick_ctl bench --repeat 1 --z88-time --machine 128K --workload chunks --ops 5000
	has "$out" "109,568 bytes free"
}

test_a_policy_that_failed_in_its_share_does_not_win() {
	set -- --policy fast,buddy --workload pages --threads "$(($(nproc) < 64 ? $(nproc) + 1 : 64))" --ops 100
	bench "$@"
	same "$(json '[.[] | [.failed > 0, .quickest]]')" "[[false,true],[true,false]]"
	status 0 quick_ctl bench --repeat 1 "$@"
	has "$out" "buddy: a client ran out of its fixed share"
	[ "$(nproc)" -ge 64 ] || has "$out" "include waits for a CPU"
}

test_a_real_z88_can_be_benchmarked() {
	bench --policy oz-mul --workload pages --ops 100 --heap 40K
	same "$(json '.[0] | [.failed, .fill]')" "[0,1]"
	bench --policy oz-mul,tlsf --workload pages --ops 100 --machine 32K,128K --empty --threads 2
	same "$(json '[.[].failed]')" "[0,0]"
	bench --policy oz-mul --workload pages --ops 100 --machine 32K,128K --empty --threads 2 --live 161K
	same "$(json '.[0].failed > 0')" true
}

run_tests
