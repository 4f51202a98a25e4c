#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl bench under load. A time is only ever tested against a floor that a plugin guarantees.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

bench() {
	status 0 quick_ctl --json bench "$@"
}

# paced NAME FLAG...
paced() {
	local name="$1"

	shift
	build "$name" "$top/selftests/cli/paced.c" -O2 "$@"
}

test_refusals_and_bytes_are_what_a_program_counts_for_itself() {
	cc -O2 -I"$top/include/uapi" -I"$top/tools/lib" "$top/selftests/cli/contend.c" "$top/build/libz88mem.a" -o contend
	# Each case is a policy, its number, and the live bytes of each of four clients.
	for case in 'exec 1 860000' 'fast 4 1000000' 'fast 4 500000'; do
		# shellcheck disable=SC2086
		set -- $case
		./contend 100 2000 "$3" "$2" "$2" "$2" "$2" >counted
		bench --policy "$1" --sizes 100..2000 --threads 4 --live $((4 * $3)) --lockstep --ops 100000
		# The two draw different random numbers, so they agree only closely.
		same "$(jq -c --slurpfile own counted '.[0] as $row | $own[0] | with_entries(
			select((.value - $row[.key] | fabs) > .value * (if .key == "failed_share" then 0.15 else 0.03 end)))
			' stdout)" "{}"
		same "$(json '.[0].failed > 0')" "$([ "$3" = 500000 ] && echo false || echo true)"
	done
}

test_a_known_share_of_refusals_is_counted() {
	paced refuses -DREFUSE_EVERY=100
	bench --policy ./refuses.so --workload pages --live 64K --threads 2 --ops 20000 --lockstep
	same "$(json '.[0] | [.requests, .failed, .failed_share, [.per_client[] | [.calls, .requests, .failed]]]')" \
		"[20000,200,0.01,[[20000,10000,100],[20000,10000,100]]]"
	bench --policy ./refuses.so --workload pages --live 64K --threads 2 --ops 20000 --repeat 2
	same "$(json '.[0] | [(.failed - .requests / 100 | fabs) <= 4, .quickest]')" "[true,false]"
}

test_a_few_refusals_do_not_cost_a_row_its_rank() {
	paced seldom -DREFUSE_EVERY=2000
	paced often -DREFUSE_EVERY=500
	paced slow -DSTALL_NS=20000
	bench --policy ./seldom.so,./often.so --workload pages --live 64K --threads 1 --ops 20000 --repeat 1
	same "$(json '[.[] | [.failed > 0, .quickest]]')" "[[true,true],[true,false]]"
	status 0 quick_ctl bench --policy ./often.so,./slow.so --workload pages --live 64K --threads 1 --ops 20000 --repeat 1
	has "$out" "not ranked: refused over 0.1%"
	has "$out" "Quickest: slow.so,"
}

test_a_stall_shows_in_the_tail_and_a_slowdown_in_the_time() {
	paced stalls -DSTALL_NS=200000 -DSTALL_EVERY=100
	paced slow -DSTALL_NS=20000
	bench --policy ./stalls.so,./slow.so --workload pages --live 64K --threads 1 --ops 4000 --repeat 2
	same "$(json '[.[0].p999_ns > 190000, .[0].ns_compared > 900, .[1].p99_ns > 19000, .[1].ns_compared > 9000]')" \
		"[true,true,true,true]"
}

test_a_plugin_is_called_directly_with_one_client_as_it_is_alone() {
	paced plain
	for how in '' '--threads 1' '--threads 3'; do
		# shellcheck disable=SC2086
		bench --policy ./plain.so --workload pages --live 64K --ops 4000 --repeat 1 $how
		same "$(json '.[0].ns_compared == .[0].ns_unchecked')" true
	done
}

test_lockstep_repeats_exactly_on_any_number_of_cpus() {
	set -- --json bench --backend embedded --policy fast,exec --workload mixed,waves --threads 5 --live 95% \
		--neighbour puddle,clients=2 --lockstep --ops 5000
	status 0 z88ctl "$@"
	same "$(json '[.[] | [.failed > 0, has("ns_compared"), (.timeline | length)]] | unique')" "[[true,false,20]]"
	taskset -c "$(taskset -cp $$ | sed 's/.*[^0-9]//')" "$top/build/z88ctl" "$@" | cmp - stdout
	[ "$("$top/build/z88ctl" "$@" --seed 2 | jq -c '[.[].failed]')" != "$(json '[.[].failed]')" ]
}

test_the_clients_and_the_intervals_add_up_to_the_row() {
	for how in --lockstep '--duration 400ms'; do
		# shellcheck disable=SC2086
		status 0 ctl --json bench --policy exec --workload pages --threads 3 --live 90% --ops 3000 \
			--neighbour fast,clients=2,sizes=512 $how
		same "$(json '.[0] | [.per_client[] | [.policy, .neighbour]] | [.[2], .[3], length]')" \
			'[["exec",false],["fast",true],5]'
		same "$(json '.[0] | [.requests, .failed] as $row | [.per_client[0:3], .timeline] |
			map([(map(.requests) | add), (map(.failed) | add)] == $row)')" "[true,true]"
		same "$(json '.[0].timeline | [length, all(.live_bytes <= .held_bytes and .held_bytes <= 3670016)]')" "[20,true]"
	done
	same "$(json '.[0] | [(.timings_ns | length), (.timeline | map(.seconds) | . == sort and .[-1] >= 0.4)]')" "[20,true]"
}

test_an_idle_neighbour_keeps_a_quarter_and_waves_keep_their_total() {
	bench --policy exec --workload pages --live 256 --lockstep --ops 100 --neighbour exec,workload=idle,sizes=256,live=1M
	same "$(json '.[0] | [.per_client[1].calls, ([.timeline[].live_bytes] | max)]')" "[0,$((262144 + 256))]"
	bench --policy exec --workload waves --threads 4 --live 1M --lockstep
	same "$(json '.[0].timeline | map(.live_bytes / 1048576) | [min > 0.7, max < 1.3]')" "[true,true]"
	bench --policy exec --workload waves --threads 1 --live 1M --lockstep
	same "$(json '.[0].timeline | map(.live_bytes) | max > 3 * min')" true
}

test_a_neighbour_takes_what_the_clients_had_alone() {
	set -- --policy exec --workload pages --threads 2 --live 75% --neighbour exec,workload=idle,sizes=16K,live=100% --lockstep
	bench "$@" --ops 20000 --neighbour exec,workload=pages,live=50%
	same "$(json '.[0] | [.alone_failed_share, .failed_share > 0.1, .least_served < 0.9, .fairness > 0.9]')" "[0,true,true,true]"
	# 25% stays with the idle neighbour, which leaves exactly enough.
	bench "$@" --ops 20000
	same "$(json '.[0] | [.failed, .peak_live_bytes, .peak_held_bytes, .fairness]')" "[0,2752512,2752512,1]"
}

test_ctrl_c_ends_a_run_and_prints_what_it_has() {
	env --default-signal=INT "$top/build/z88ctl" --backend embedded --json bench --policy fast,exec --workload pages \
		--threads 2 --duration 24h >stdout 2>stderr &
	eventually sh -c "[ \$(ls /proc/$!/task | wc -l) -ge 3 ]"
	kill -INT $!
	wait $!
	same "$(json '[.[] | [.policy, (.timeline | length), .requests > 0]]')" '[["fast",1,true]]'
	has "$(cat stderr)" Interrupted
}

test_a_bad_option_is_refused_before_anything_runs() {
	while IFS='~' read -r options message; do
		# shellcheck disable=SC2086
		refused ctl bench --policy fast --duration 24h $options
		has "$err" "$message"
		same "$out" ""
	done <<-'EOT'
		--neighbour nobody~nobody
		--neighbour glibc~does not use the arena
		--neighbour exec,clients=0~clients
		--neighbour exec,colour=red~'colour=red' is none of
		--neighbour exec,workload=nothing~nothing
		--neighbour exec,workload=handoff~not for a neighbour
		--neighbour exec,sizes=9..1~9..1
		--neighbour exec,live=5M~up to 4M
		--neighbour osmem~serves up to 64 bytes
		--neighbour all~name one policy
		--neighbour exec,clients=40 --neighbour exec,clients=40~64 clients in all
		--live 201%~200%
		--live 0%~200%
		--duration 25h~from 100ms to 24h
		--duration soon~from 100ms to 24h
		--lockstep~choose --lockstep or --duration
		--workload idle~it is for --neighbour
	EOT
}

test_a_trace_with_too_many_clients_spoils_only_their_rows() {
	printf '%s\n' 0 0 0 0 "$(seq 200 | sed 's/.*/a & 16000/')" >t.rep
	status 0 quick_ctl bench --policy exec --workload ./t.rep --threads 1,64 --ops 1000 --repeat 1
	has "$out" "Quickest: exec (not drop-in) with 1 client; none is ranked with 64 clients."
	bench --policy exec --workload ./t.rep --threads 1 --ops 1000 --duration 1s
	same "$(json '.[0] | [.peak_live_bytes > 2500000, .peak_held_bytes <= 3276800]')" "[true,true]"
}

test_each_part_of_a_split_table_says_which_row_is_which() {
	cp "$top/Documentation/traces/editor.rep" a-workload-with-a-long-name.rep
	status 0 quick_ctl bench --policy tlsf --workload pages,./a-workload-with-a-long-name.rep --threads 2 --repeat 1 --ops 1000
	[ "$(grep -c '^allocator' stdout)" -gt 1 ] || fail "the table was not split" "$out"
	same "$(grep -c '^tlsf  *pages  *2 ' stdout)" "$(grep -c '^allocator' stdout)"
}

test_a_system_allocators_latency_is_not_labelled_as_a_batchs() {
	status 0 quick_ctl bench --policy fast,glibc --workload pages --threads 2 --batch 16 --repeat 1 --ops 1000
	has "$out" "glibc: not batched, so its latencies are for one call."
}

test_a_forgotten_percent_sign_shows_in_the_heading() {
	status 0 ctl bench --policy fast --workload small --lockstep --ops 100 --live 45
	has "$out" "45 bytes live"
}

run_tests
