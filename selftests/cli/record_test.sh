#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88ctl record, on real programs and on awkward ones.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

. tools/bench/programs.sh

compile() {
	cc -D_GNU_SOURCE -O0 -fno-builtin -pthread -o program "$top/selftests/cli/recorded.c" "$@"
}

# figures FILTER ARGUMENT...: of the trace in "t".
figures() {
	local filter="$1"

	shift
	quick_ctl --json replay t --policy tlsf --strict --repeat 1 "$@" | jq -c ".[0] | $filter"
}

# massif counts what DHAT does, but DHAT counts a request for 0 bytes as 1.
peak_by_valgrind() {
	run_program "$1" valgrind -q --tool=massif --peak-inaccuracy=0 --depth=1 --massif-out-file=massif >/dev/null 2>&1
	sed -n 's/^mem_heap_B=//p' massif | sort -n | tail -1
}

test_real_programs_behave_as_ever_and_their_peaks_are_valgrinds() {
	prepare_programs "$top"
	for name in $FITTING $OTHERS; do
		expected=0
		run_program "$name" >expected 2>expected-errors || expected=$?
		status $expected run_program "$name" "$top/build/z88ctl" record -o t --
		cmp stdout expected
		cmp stderr expected-errors
		same "$name $(figures '[.allocs > 100, .passed_over, .cut_short]')" "$name [true,0,false]"
		grep -q 'Not recorded' t || same "$name $(figures .warnings)" "$name null"
		case " $OTHERS " in *" $name "*) continue ;; esac

		ours=$(figures .peak_live_bytes) theirs=$(peak_by_valgrind "$name")
		if [ $((100 * ours)) -lt $((98 * theirs)) ] || [ $((100 * ours)) -gt $((102 * theirs)) ]; then
			fail "$name: a peak of $ours, but massif has $theirs"
		fi
	done
}

test_tlsf_needs_what_a_real_one_does_and_fast_little_more() {
	prepare_programs "$top"
	for name in $FITTING; do
		run_program "$name" "$top/build/z88ctl" record -o "$name.zst" -- >/dev/null 2>&1
		quick_ctl --json replay "$name.zst" --policy fast,tlsf --smallest --repeat 1
	done >all
	jq -s 'map({ over_tlsf: (.[0].need_bytes / .[1].need_bytes), share: .[0].efficiency,
		over_peak: (.[1].need_bytes / .[1].peak_live_bytes) })' all | tee stdout
	same "$(json '[.[0:2][].over_peak | . > 1 and . < 1.3]')" "[true,true]"
	same "$(json 'map(.over_tlsf) | [max <= 1.5, (map(log) | add / length | exp) <= 1.1]')" "[true,true]"
	same "$(json 'map(.share) | sort | .[length / 2 | floor] >= 0.88')" true
}

test_threads_forks_and_exec_with_no_environment() {
	compile
	status 3 ctl record -o t -- ./program threads
	same "$(grep -c 'malloc(1001)' t) $(grep -c 'size 1002)' t) $(grep -c '1003)' t)" "4000 1 1"
	same "$(figures '[.format, .allocs >= 8002, .aligned, .unknown_frees, .peak_live_bytes < 20000, .warnings]')" \
		'["z88ctl",true,1,0,true,null]'
}

test_the_program_sees_no_difference() {
	compile
	same "$(ctl record -o t -- ./program environment)" "$(./program environment)"
	for command in 'env | grep -v ^_=' 'ls /proc/self/fd' 'grep ^Sig[BI] /proc/self/status' \
		'ulimit -n 9; exec 3>f; ls / >/dev/null; cat f'; do
		same "$(ctl record -o t -- sh -c "$command")" "$(sh -c "$command")"
	done
	status 139 ctl record -o t -- sh -c 'ulimit -c 0; kill -SEGV $$'
}

test_every_process_ends_however_it_dies() {
	compile
	status 0 ctl record -o t -- ./program workers
	same "$(figures '[.peak_live_bytes, .failed, (.processes | length)]')" "[100000,0,30]"
}

test_a_childs_first_calls_may_come_from_two_threads_at_once() {
	compile
	status 0 ctl record -o t -- ./program race
	same "$(figures '[(.processes | length), .unknown_frees, ([.processes[].pid] | min > 0 and max < 10000000)]')" \
		"[101,0,true]"
}

test_a_sandbox_does_not_kill_the_program_for_the_recorders_calls() {
	compile
	status 0 ctl record -o t -- ./program sandbox
	has "$err" "/bin/true ran under a seccomp filter"
	same "$(figures .peak_live_bytes)" 1008
}

test_it_waits_for_what_outlives_the_program() {
	compile
	status 0 ctl record -o t -- ./program outlive
	has "$err" "waiting for what it left running"
	same "$(figures .peak_live_bytes)" 1004
}

test_terminated_it_leaves_a_good_trace_in_any_format() {
	compile
	for format in gz:gzip xz:xz zst:zstd bz2:bzip2; do
		z88ctl record -o "t.${format%:*}" -- ./program stay >"$format" &
		eventually test -s "$format"
		kill $!
		wait $! || same $? 143
		"${format#*:}" -dc "t.${format%:*}" >t
		same "$(figures '.peak_live_bytes >= 1005')" true
	done
}

test_what_it_cannot_see_it_names() {
	compile -static 2>/dev/null
	status 1 ctl record -o t -- ./program workers
	has "$err" "is statically linked"
	has "$err" "nothing was recorded"
	status 0 ctl record -o t -- sh -c './program workers; :'
	has "$(ctl replay t --policy fast)" "Not recorded: "

	printf '%s\n' '#include <stddef.h>' 'static char heap[99]; void *malloc(size_t n) { return heap; }' \
		'void free(void *p) {} int main(void) { return !malloc(1); }' >own.c
	cc -fno-builtin own.c -o own
	status 1 ctl record -o t -- ./own
	has "$err" "has a malloc of its own"
}

test_what_wordexp_runs_and_an_interpreters_own_heap_are_named() {
	printf '%s\n' '#include <wordexp.h>' \
		'int main(void) { wordexp_t w; return wordexp("$(echo a b)", &w, 0) ?: w.we_wordc; }' >words.c
	cc words.c -o php8
	status 2 ctl record -o t -- ./php8
	has "$err" '$(echo a b) was for wordexp() to run'
	has "$(ctl replay t --policy tlsf | tr -s ' \n' ' ')" "keeps a heap of its own, unless it is run with USE_ZEND_ALLOC=0"
	USE_ZEND_ALLOC=0 status 2 ctl record -o t -- ./php8
	lacks "$(cat t)" "heap of its own"
}

test_a_go_program_is_known_by_its_linkers_note() {
	cat >go.c <<-'EOT'
		asm(".section .note.go.buildid, \"a\", %note; .balign 4; .long 4, 4, 4; .ascii \"Go\\0\\0abcd\"; .text");
		int main(void) { return !malloc(9); }
	EOT
	cc -fno-builtin -include stdlib.h go.c -o program
	status 0 ctl record -o t -- ./program
	same "$(figures .warnings)" '"Not recorded: ./program keeps a heap of its own."'
}

test_operator_new_is_seen_or_named() {
	echo 'int main() { for (int i = 0; i < 500; i++) delete[] new char[1006]; }' >new.cc
	c++ new.cc -o new
	status 0 ctl record -o t -- ./new
	same "$(grep -c '(1006)' t)" 500
	c++ new.cc -o new -Wl,--no-as-needed "$(/sbin/ldconfig -p | awk '/libmimalloc.so/ { print $NF; exit }')"
	ctl record -o t -- ./new 2>stderr || true
	[ "$(grep -c '(1006)' t)" = 500 ] || has "$(cat stderr)" "operator new past malloc, unseen, from "
}

test_a_programs_own_operator_new_is_named_unless_it_calls_malloc() {
	cat >new.cc <<-'EOT'
		#include <cstdlib>
		#include <string>
		char pool[9000];
		void *operator new(size_t size) { return SOURCE; }
		void operator delete(void *) noexcept {}
		void operator delete(void *, size_t) noexcept {}
		int main(int argc, char **) { free(malloc(1)); return std::string(5000 * argc, 0)[argc]; }
	EOT
	c++ -O2 -fno-builtin -DSOURCE=pool new.cc -o new
	status 0 ctl record -o t -- ./new
	has "$(figures .warnings)" "./new gets C++'s operator new past malloc"
	c++ -O2 -fno-builtin -DSOURCE='malloc(size)' new.cc -o new
	status 0 ctl record -o t -- ./new
	same "$(figures .warnings) $(grep -c '(5001)' t)" "null 1"
}

test_a_child_starts_with_the_heap_that_its_parent_had_at_the_fork() {
	compile
	for expected in daemon:400001 free-after-fork:100000 clone:100000 idle:100; do
		status 0 ctl record -o t -- ./program "${expected%:*}"
		same "$expected $(figures '[.peak_live_bytes, .warnings]')" "$expected [${expected#*:},null]"
	done
	same "$(grep -c z88_fork t) $(grep -c z88_child t)" "10 10"
}

# The library stands for a newer C library or another malloc, whose functions call no wrapper.
test_the_newer_functions_are_recorded() {
	cat >newer.c <<-'EOT'
		#include <dlfcn.h>
		#include <spawn.h>
		void __libc_free(void *p);
		void free_sized(void *p, long size) { __libc_free(p); }
		void free_aligned_sized(void *p, long alignment, long size) { __libc_free(p); }
		int pidfd_spawn(int *pid, char *path, void *a, void *b, char **argv, char **env)
		{
			return ((typeof(posix_spawn) *)dlsym(RTLD_NEXT, "posix_spawn"))(pid, path, a, b, argv, env);
		}
	EOT
	cat >main.c <<-'EOT'
		void *malloc(long), *aligned_alloc(long, long), *pvalloc(long);
		void free_sized(void *, long), free_aligned_sized(void *, long, long);
		int pidfd_spawn(int *, char *, void *, void *, char **, char **), wait(int *), child;
		int main(int argc, char **argv)
		{
			if (argc > 1)
				return !malloc(90001);
			free_sized(malloc(100), 100);
			free_aligned_sized(aligned_alloc(64, 128), 64, 128);
			pvalloc(1);
			return pidfd_spawn(&child, argv[0], 0, 0, (char *[]) { argv[0], "child", 0 }, 0) || wait(0) < 0;
		}
	EOT
	cc -D_GNU_SOURCE -shared -fPIC newer.c -o newer.so
	cc -fno-builtin main.c "$PWD/newer.so" -o program
	status 0 ctl record -o t -- ./program
	same "$(figures '[.frees, [.processes[].peak_live_bytes], .warnings]')" "[2,[90001,$(getconf PAGESIZE)],null]"
}

test_only_a_recording_is_replaced_and_only_by_a_complete_one() {
	compile
	printf 'b\na\n' | tee data >copy
	refused ctl record -o data -- sort data
	has "$err" "will not replace data"
	refused ctl record -o program -- ./program workers
	status 1 ctl record -o sorted -- cp data sorted
	cmp data copy
	cmp sorted copy

	ln -s t.gz link.gz
	status 0 ctl record -o link.gz -- ./program idle
	status 3 ctl record -o link.gz -- ./program threads
	[ -L link.gz ]
	cp t.gz earlier
	status 1 prlimit --fsize=900 z88ctl record -o t.gz -- sh -c './program threads; exit 0'
	has "$err" "cannot write t.gz: File too large"
	compile -static 2>/dev/null
	status 1 ctl record -o t.gz -- ./program idle
	cmp t.gz earlier
}

test_it_does_not_wait_for_a_child_that_it_inherited() {
	mkfifo gate
	status 4 timeout 60 sh -c 'cat gate >/dev/null 2>&1 & exec z88ctl record -o t -- sh -c "exit 4"'
	: >gate
	same "$err" ""
}

test_an_archive_that_starts_with_a_trace_is_not_replaced() {
	z88ctl record -o t -- ls >/dev/null
	tar czf kept.tar.gz t
	status 2 z88ctl record -o kept.tar.gz -- ls
	same "$(tar tf kept.tar.gz)" t
}

test_an_aligned_operator_new_is_a_warning_only_if_it_avoids_malloc() {
	cat >own.cpp <<-'EOT'
		#include <iostream>
		#include <new>
		struct alignas(64) big { char bytes[1000]; } pool, *volatile kept;
		#ifdef OWN
		void *operator new(size_t, std::align_val_t) { return &pool; }
		#endif
		int main() { kept = new big; }
	EOT
	c++ -std=c++17 own.cpp -o plain
	c++ -std=c++17 -DOWN own.cpp -o own
	z88ctl record -o t -- ./plain
	status 0 ctl replay t --policy tlsf --check
	z88ctl record -o t -- ./own
	status 1 ctl replay t --policy tlsf --check
	has "$out" "operator new"
}

run_tests
