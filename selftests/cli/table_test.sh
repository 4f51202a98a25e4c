#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What replay and bench show to a person. The figures of a table are checked against the JSON.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

export LC_ALL=C

# show STATUS LINES ARGUMENT...: run z88ctl, whose output must fit in LINES lines of 80 columns.
show() {
	local expected="$1" lines="$2"

	shift 2
	status "$expected" quick_ctl "$@" --repeat 1
	[ "$(wc -l <stdout)" -le "$lines" ] || fail "longer than $lines lines" "$out"
	[ "$(wc -L <stdout)" -le 80 ] || fail "wider than 80 columns" "$out"
}

# Print the names in the first table of stdout, with "|" where a group begins.
names() {
	awk '/^allocator/ { on = 1; next } /^(\* |$)/ && on { exit } on { print /^Not / ? "|" : $1 }' stdout | xargs
}

# blocks COUNT SIZE: print a .rep file of that many requests.
blocks() {
	printf '%s\n' 0 0 0 0
	seq "$1" | sed "s/.*/a & $2/"
}

test_a_clean_trace_fits_one_screen() {
	blocks 2000 24 >small.rep
	for trace in small.rep "$top"/Documentation/traces/*.trace "$top"/selftests/traces/*.trace.xz; do
		show 0 24 replay "$trace"
		lacks "$out" WARNING
		lacks "$out" next-fit
		has "$(tail -2 stdout)" "Smallest: "
	done
	show 0 26 replay small.rep --policy all
	has "$(names)" worst-fit
}

test_rows_are_sorted_within_their_groups_and_the_answer_names_the_first() {
	set -- replay "$top/Documentation/traces/bash-loop.trace" --policy puddle,buddy,exec,fast,tlsf,osmem
	status 0 quick_ctl "$@" --json --smallest --repeat 1
	expected=$(jq -r 'map(select(.applicable)) | group_by([.policy == "fast", has("condition")]) |
		map(sort_by(.need_bytes) | map(.policy) | join(" ")) | join(" | ")' stdout)
	need=$(jq 'map(select(.least_memory))[0].need_bytes' stdout)
	show 0 24 "$@"
	same "$(names)" "$expected"
	has "$(tr -d , <stdout)" "Smallest: ${expected%% *} $need bytes."
	has "$out" "Not applicable: osmem (serves up to 64 bytes)."
}

test_a_bar_is_as_long_as_the_need() {
	blocks 64 1024 >t.rep
	show 0 24 replay t.rep --policy buddy,first-fit
	# buddy's header doubles each block.
	same "$(awk '$3 ~ /^#/ && NR > 4 { live = gsub(/#/, "", $3); print $1, int(length($3) / live + 0.5) }' stdout | xargs)" \
		"first-fit 0 buddy 1"
	has "$(LC_ALL=C.UTF-8 quick_ctl replay t.rep --policy buddy)" "█▒"
	lacks "$out" "$(printf '\033')"
	has "$(quick_ctl replay t.rep --policy buddy --color always)" "$(printf '\033[1mSmallest')"
}

test_the_answer_says_whether_it_fits() {
	blocks 8 1024 >t.rep
	while IFS='~' read -r options answer; do
		# shellcheck disable=SC2086
		show 0 24 replay t.rep $options
		has "$out" "$answer"
	done <<-'EOT'
		--heap 9K --policy first-fit,tlsf,exec~Fits in 9K with first-fit.
		--heap 8224 --policy first-fit,exec~Does not fit in 8,224 bytes with a drop-in allocator.
		--heap 8224 --policy exec~Fits in 8,224 bytes with exec (not drop-in).
		--heap 8K~Does not fit in 8K.
		--machine 32K --empty --policy exec~Fits in an empty machine of 32K
		--machine 32K --z88-time~Fits in a booted 32K Z88 (12,032 bytes free) with oz-mul and oz-exc.
		--policy osmem~No answer
	EOT
	blocks 1 6291456 >t.rep
	show 0 24 replay t.rep
	has "$(tail -1 stdout)" "Does not fit in an empty machine of 4 MiB."
}

test_an_incomplete_trace_gets_only_a_lower_bound() {
	printf '%s\n' 'malloc(100) = 0x1000' 'free(0x2000)' >t
	show 0 30 replay t --heap 40K --policy first-fit
	lacks "$(tr '[:upper:]' '[:lower:]' <stdout)" fits
	same "$(grep -v '^  ' stdout | tail -4 | cut -d' ' -f1-2 | tr -d "'" | xargs)" "WARNING: 1 The devices May fit Smallest: first-fit,"
	has "$(tail -1 stdout)" "at least 256 bytes"
}

test_a_devices_log_shows_its_callers_its_span_and_its_leaks() {
	seq 5 | sed 's/.*/malloc(&00) = 0x2000&000 @0x800&/' >t
	show 0 29 replay t
	same "$(grep -o '0x800.$' stdout | xargs)" "0x8005 0x8004 0x8003"
	has "$(grep '^(device)' stdout)" " 16,884 "
	has "$out" "1,500 still live at the end"
	has "$out" "The device's own allocator used at least 16,884 bytes."
	# No cell has a dash, so the legend explains none.
	show 0 29 replay t --heap 40K --policy first-fit
	lacks "$out" "- not applicable"
}

test_a_class_is_graded_in_one_command() {
	blocks 40 100 >one.rep
	blocks 90 1000 >two.rep
	mkdir a b
	build a/mm "$top/selftests/cli/habits.c"
	build b/mm "$top/selftests/cli/habits.c" -DHABIT=HEADER_IN_BLOCK
	build buddy "$top/tools/allocators/buddy.c"
	echo 'static __attribute__((constructor)) void start(void) { __builtin_trap(); }' >trap.c
	build trap trap.c
	echo text >text.so
	set -- replay one.rep two.rep --policy ./buddy.so,./text.so,./b/mm.so,./trap.so,./a/mm.so

	status 2 ctl "$@" --json --smallest
	same "$(json '[.[5:][] | [.file, .allocator_file, has("error"), .fits]]')" "$(jq -cn '[
		["two.rep", "./buddy.so", false, true], ["two.rep", "./text.so", true, false],
		["two.rep", "./b/mm.so", true, false], ["two.rep", "./trap.so", true, false],
		["two.rep", "./a/mm.so", false, true]]')"
	mean=$(jq '[.[4, 9] | 100 * .peak_live_bytes / .need_bytes] | add / 2' stdout)
	show 2 24 "$@"
	same "$(names)" "a/mm.so buddy.so | b/mm.so text.so trap.so"
	has "$out" "Best utilisation: a/mm.so, $(printf %.1f "$mean")% (mean)."
	has "$out" "ERROR: b/mm.so on one.rep: call 2 "
	has "$out" "ERROR: trap.so did not load"
	show 1 24 replay one.rep two.rep --policy ./b/mm.so,./a/mm.so
	refused ctl replay one.rep absent.rep
	same "$out" ""
}

test_a_wide_table_drops_no_column() {
	for n in $(seq 20); do
		blocks "$n" 100 >"trace-number-$n.rep"
	done
	show 0 60 replay ./*.rep --policy tlsf,puddle:puddle=8K:order=newest
	same "$(grep -o 'trace-number-[0-9]*.rep' stdout | sort -u | wc -l)" 20
}

test_a_plain_bench_fits_one_screen_and_marks_the_best_fills() {
	set -- bench --ops 2000 --live 64K --heap 256K
	show 0 24 bench --ops 2000 --live 64K
	has "$(tail -2 stdout | xargs)" "(geometric mean). Best fill: "
	status 0 quick_ctl "$@" --workload pages --policy exec,first-fit,best-fit,buddy --json --repeat 1
	best=$(jq -r 'map(select(.least_memory).policy) | sort | join(" ")' stdout)
	show 0 24 "$@" --workload pages --policy exec,first-fit,best-fit,buddy
	same "$(awk '$3 ~ /[0-9]\*/ { print $1 }' stdout | sort | xargs)" "$best"
	has "$best" "best-fit first-fit"
}

test_a_load_run_takes_ten_lines_more_than_its_rows() {
	show 0 18 bench --policy fast,buddy,exec,glibc --workload pages --threads 1,64 --ops 100
	has "$(grep '^buddy.* 64 ' stdout)" "!"
	has "$out" "! not ranked: refused over 0.1%"
	# The default allocators bring every group, and notes on those that fail or do not apply.
	for workload in mixed small; do
		show 0 40 bench --workload $workload --threads 64 --ops 100
		[ "$(grep -vc '^[a-z-]*  *64 ' stdout)" -le 10 ] || fail "over ten other lines" "$out"
	done
}

test_messages_say_what_to_do() {
	refused ctl bench --threads 1-4
	has "$err" commas
	cat >small.c <<-'EOT'
		#include <z88mem/allocator.h>
		static void *init(void *memory, size_t size) { ((char *)memory)[size] = 0; return memory; }
		static void *alloc(void *heap, size_t size) { return heap; }
		static void release(void *heap, void *block) { }
		Z88_ALLOCATOR(small, .init = init, .alloc = alloc, .free = release);
	EOT
	build small small.c
	blocks 1 8 >t.rep
	status 1 quick_ctl replay t.rep --policy ./small.so --heap 8K
	has "$err" "overwrote memory outside its region; if it cannot manage so large a region, its init"
}

run_tests
