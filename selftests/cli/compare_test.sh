#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl compare. Its times are written out here, so that no test depends on the machine's speed.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# result FILE FILTER: write a row under load, as the jq FILTER changes it.
result() {
	jq -nc '[{ policy: "fast", backend: "embedded", workload: "mixed", load: 8, batch: 0, cpu: "Z80", cpus: 2, yardstick_ns: 2,
		timings_ns: [98, 100, 103, 99, 101], failed_share: 0, held_over_live: 1.2 } | '"$2"' |
		.ns_compared = (.timings_ns | sort | .[length / 2 | floor])]' >"$1"
}

test_a_row_is_worse_only_beyond_the_noise() {
	result old .
	while IFS='~' read -r change expected; do
		result new "$change"
		status 0 z88ctl --json compare old new
		same "$change $(json '.[0] | [.time_ratio, .worse, .better]')" "$change $expected"
		status "$(json 'if .[0].worse then 1 else 0 end')" z88ctl compare --check old new
	done <<-'EOT'
		.~[1,false,false]
		.timings_ns[] *= 1.04~[1.04,false,false]
		.timings_ns[] *= 1.5~[1.5,true,false]
		.timings_ns[] *= 1.5 | .yardstick_ns = 3~[1.5,false,false]
		.timings_ns[] *= 2 | .yardstick_ns = 3~[2,true,false]
		.yardstick_ns = 1~[1,false,false]
		.timings_ns[] *= 0.5~[0.5,false,true]
		.timings_ns = [90, 200, 150, 95, 160]~[1.5,false,false]
		.timings_ns = [130]~[1.3,false,false]
		.timings_ns[0] = 5000~[1.01,false,false]
		.failed_share = 0.000003~[1,false,false]
		.failed_share = 0.01~[1,true,false]
		.failed_share = 0.5 | .timings_ns[] *= 0.5~[0.5,true,false]
		.failed_share = 0.5 | .held_over_live = 1~[1,true,false]
		.held_over_live = 1~[1,false,true]
		.held_over_live = 1.22~[1,false,false]
		.held_over_live = 1.6~[1,true,false]
		.error = "it crashed"~[null,true,false]
	EOT
	has "$out" "Worse: fast on mixed with 8 clients (it crashed)."
	status 0 z88ctl compare old old
	has "$out" "no difference"
}

test_a_plugin_that_refuses_more_or_needs_more_is_worse() {
	seq 100 | sed 's/.*/malloc(24) = 0x&000/' >t
	for flag in '' -DREFUSE_EVERY=1000; do
		# shellcheck disable=SC2086
		build own "$top/selftests/cli/paced.c" $flag
		quick_ctl --json bench --policy ./own.so --workload pages --live 64K --lockstep --ops 20000 >"bench$flag"
	done
	status 1 z88ctl compare --check bench bench-*
	has "$out" "(refused 0 to 0.10%)"
	quick_ctl --json replay t --policy tlsf --smallest --heap 8K >old
	sed -i 's/(24)/(200)/' t
	quick_ctl --json replay t --policy tlsf --smallest --heap 8K >new
	status 1 z88ctl compare --check old new
	has "$out" "it no longer fits"
	status 0 z88ctl compare --check --json new old
	same "$(json '.[0] | [.better, .old_need_bytes > 20000, .new_need_bytes < 8192]')" "[true,true,true]"
}

test_rows_without_a_partner_and_other_machines_are_named() {
	result old '., (.load = 4)'
	result new '(.backend = "device"), (.cpu = "6502")'
	status 0 z88ctl compare old new
	has "$out" 'The machines differ: cpu was "Z80", and is "6502".'
	has "$out" "No partner for fast on mixed with 4 clients, in old."
	has "$out" "No partner for fast on mixed with 8 clients on the device, in new."
	status 0 z88ctl --json compare old new
	same "$(json length) $(grep -c 'No partner' stderr)" "1 2"
	result new '.policy = "exec"'
	refused z88ctl compare old new
	has "$err" "nothing to compare"
}

test_results_read_the_same_however_they_were_saved() {
	result old '., (.load = 4)'
	status 0 z88ctl --json compare old old
	expected=$out
	jq . old >pretty
	jq '.[]' old >objects
	resave pretty
	for file in objects saved-*; do
		status 0 z88ctl --json compare old "$file"
		same "$out" "$expected"
	done
}

test_what_is_no_result_is_refused_with_the_cause() {
	result old .
	while IFS='~' read -r text message; do
		printf '%b' "$text" >new
		refused z88ctl compare old new
		has "$err" "$message"
	done <<-'EOT'
		~new has 0 rows
		[{"policy":\n"fast"~new:2: this is not the output of --json
		policy,backend\n~new:1: this is not the output of --json
		[7]~a row is not an object
		{"free":4}~row 1 has no valid "policy"
		[\0]\0~UTF-16 with no byte-order mark
	EOT
	for change in '.timings_ns[0] = -1' '.timings_ns = [range(1; 2000)]' '.load = "many"' '.failed_share = 1e300'; do
		result new "$change"
		refused z88ctl compare old new
		has "$err" "row 1 has no valid"
	done
	head -c 70000000 /dev/zero | tr '\0' ' ' | zstd >new
	refused z88ctl compare old new
	has "$err" "more than 64 MiB"
}

run_tests
