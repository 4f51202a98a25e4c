#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The manual's pages on replay and bench: run their commands from an installed copy.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

export LC_ALL=C.UTF-8

# Keep what is the same on every machine: the answers, the sizes and the exit statuses. Times are
# not, and neither is the size of fast's bookkeeping.
stable() {
	awk '/^(Fits|Does not|May fit|Smallest|Best|Quickest on|WARNING|[0-9,]+ alloc|[0-9]+$|a [0-9])/ { print; next }
		$1 != "fast" && ($3 ~ /^█/ || $2 ~ /%/) { print $1, $2 }'
}

# follow PAGE: the commands of its console blocks must print what the page shows.
follow() {
	make -s -C "$top" install DESTDIR="$PWD/root" PREFIX=/usr
	cp -r root/usr/share/z88mem/* .
	"$top/selftests/cli/blocks" console "root/usr/share/doc/z88mem/$1.rst" | sed '/^\$ tools.z88vm/,$d' >page
	sed -n 's/^\$ //p' page >commands
	echo 'z88ctl() { root/usr/bin/z88ctl --backend embedded "$@"; }' | cat - commands >script
	CPATH=$PWD/root/usr/include sh script 2>stderr | stable >printed
	[ -s printed ] || fail "$1 printed nothing" "$(cat stderr)"
	stable <page | diff - printed || fail "$(cat stderr)"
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

test_benchmark_with_one_client() {
	follow benchmarking
}

test_the_readme_shows_how_the_demo_starts() {
	"$top/selftests/cli/blocks" text "$top/README.md" | sed '/^RC_ROOM/q' >shown
	status 0 ctl run "$top/Documentation/experiments/checkerboard.z88"
	echo "$out" | sed '/^RC_ROOM/q' | diff shown -
}

test_the_forms_of_a_devices_log_are_read() {
	"$top/selftests/cli/blocks" text "$top/Documentation/traces.rst" >t
	status 0 ctl --json replay t --policy tlsf
	same "$(json '.[0] | [.allocs + .frees, .warnings]')" "[$(grep -c . t),null]"
}

test_every_key_is_documented_and_every_documented_key_is_printed() {
	build plugin "$top/tools/allocators/best_fit.c"
	{ seq 30 | sed 's/.*/malloc(1000) = &0000 @0x1/'; seq 1 2 30 | sed 's/.*/free(&0000)/'; echo 'malloc(4000) = 310000 free(0x4)'; } >t
	xz -dc "$top/selftests/traces/lua-sensor.trace.xz" >lucky
	set -- --json --repeat 1
	{
		quick_ctl "$@" replay t lucky "$top/Documentation/traces/bash-loop.trace" --smallest --heap 32K --z88-time \
			--policy oz-mul,./plugin.so,./absent.so || true
		quick_ctl "$@" bench --ops 100 --live 9K --workload assembler --policy tlsf,glibc
		quick_ctl "$@" bench --ops 100 --live 9K --workload pages --policy tlsf --threads 1,2
	} | jq -r '.[] | keys[]' | sort -u >printed
	sed -n 's/^``\([a-z0-9_]*\)``  *[A-Za-z`].*/\1/p' "$top/Documentation/json.rst" | sort | diff - printed
}

run_tests
