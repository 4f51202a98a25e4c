#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The manual's pages on replay and bench: run their commands from an installed copy.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

export LC_ALL=C.UTF-8

# Keep what is the same on every machine: the answers, the sizes and the exit statuses. Times are
# not, and neither is the size of fast's bookkeeping.
stable() {
	awk '/^(Fits|Does not|May fit|Smallest|Best|Quickest on|WARNING|Beside|[0-9,]+ alloc|[0-9 ]+$|a [0-9])/ {
			print
			next
		}
		$1 != "fast" && ($3 ~ /^█/ || $2 ~ /%/) { print $1, $2 }
		/^ *[0-9]+ +[0-9]+ +oz-mul$/'
}

# Work among the examples of an installed copy.
install_examples() {
	make -s -C "$top" install DESTDIR="$PWD/root" PREFIX=/usr
	cp -r root/usr/share/z88mem/* .
}

# run_commands PAGE FILTER: the commands of the file PAGE, whose lines are those of console blocks,
# must print what it shows, once both have been through FILTER.
run_commands() {
	echo 'z88ctl() { root/usr/bin/z88ctl --backend embedded "$@"; }' >script
	sed -n 's/--duration 60s/--duration 1s/; s/^\$ //p' "$1" >>script
	CPATH=$PWD/root/usr/include sh script 2>stderr | $2 >printed
	[ -s printed ] || fail "$1 printed nothing" "$(cat stderr)"
	grep -v '^\$ ' "$1" | $2 | diff - printed || fail "$(cat stderr)"
}

# follow NAME: run the commands of that page of the manual.
follow() {
	install_examples
	"$top/selftests/cli/blocks" console "root/usr/share/doc/z88mem/$1.rst" >page
	run_commands page stable
}

test_size_the_heap_of_a_program() {
	follow heap-size
	status 0 ctl replay my.trace --check --policy tlsf
}

test_fail_a_ci_job() {
	follow ci
}

test_choose_an_oz_scheme() {
	follow z88
}

test_grade_allocators() {
	follow grading
}

test_benchmark_policies() {
	follow benchmarking
	# A run in lockstep gives the same figures on every machine.
	awk '/^\$ / { keep = /--lockstep/ } keep' page >lockstep
	run_commands lockstep 'grep .'
}

# Its first section needs the module, and is in guest_test.sh.
test_the_readme_tells_the_truth() {
	install_examples
	sed '1,/^## Script/d' "$top/README.md" | "$top/selftests/cli/blocks" console - >page
	run_commands page stable
	"$top/selftests/cli/blocks" text "$top/README.md" | diff - experiments/pinning.z88
}

test_the_forms_of_a_devices_log_are_read() {
	"$top/selftests/cli/blocks" text "$top/Documentation/traces.rst" >t
	status 0 ctl --json replay t --policy tlsf
	same "$(json '.[0] | [.allocs + .frees, .warnings]')" "[$(grep -c . t),null]"
}

test_the_page_of_keys_is_what_z88ctl_prints() {
	sed -n '/^What was run/,$p' "$top/Documentation/json.rst" >page
	ctl keys | sed -n '/^What was run/,$p' | diff page -
}

test_every_key_is_documented_and_every_documented_key_is_printed() {
	build plugin "$top/tools/allocators/best_fit.c"
	{
		seq 30 | sed 's/.*/malloc(1000) = &0000 @0x1/'
		seq 1 2 30 | sed 's/.*/free(&0000)/'
		echo 'malloc(4000) = 310000 free(0x4)'
	} >t
	xz -dc "$top/selftests/traces/lua-sensor.trace.xz" >lucky
	set -- --json --repeat 1
	{
		quick_ctl "$@" replay t lucky "$top/Documentation/traces/bash-loop.trace" --smallest \
			--heap 32K --z88-time --policy oz-mul,./plugin.so,./absent.so || true
		quick_ctl "$@" replay t --max-size 2K --policy tlsf
		set -- "$@" bench --ops 100 --live 9K
		quick_ctl "$@" --workload assembler,adversary --policy tlsf,glibc
		quick_ctl "$@" --workload pages --policy tlsf --threads 1,2 --neighbour fast
		quick_ctl "$@" --workload pages --policy tlsf --lockstep
	} | jq -r '.[] | keys[]' | sort -u >printed
	sed -n 's/^``\([a-z0-9_]*\)``$/\1/p' "$top/Documentation/json.rst" | sort | diff - printed
}

run_tests
