#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# z88vm and the demo themselves.
# shellcheck shell=dash disable=SC2016
. selftests/cli/tap.sh

test_input_output_and_status_are_passed_on() {
	mkdir "it's here"
	echo added >"it's here/file"
	echo piped >input
	status 7 sh -c '"$top/tools/z88vm" --add "$1" --get "$1" --get absent --get "$PWD/new/x" --param ram_kb=64 \
		-- sh -c "$2" "$1" <input' - "it's here" \
		'cat - "$0/file"; z88ctl stats | head -1 >&2; echo "$(nproc) CPUs" >&2; echo made | tee new/x >"$0/.other"; exit 7'
	same "$(cat "it's here/.other" new/x | xargs)" "made made"
	has "$err" "the guest has no $PWD/absent"
	same "$out" "piped
added"
	has "$err" "booting Linux "
	has "$err" "2 CPUs"
	has "$err" "arena        shared, device backend: 64K + 0K + 0K + 0K"
}

test_users_allocators_run_in_the_kernel_as_modules_of_their_own() {
	"$top/selftests/cli/blocks" c "$top/Documentation/adding-a-policy.rst" >stack.c
	cp "$top/selftests/cli/stack.z88" .
	cat >job <<-'EOT'
		z88ctl --backend device run --summary stack.z88
		exec 3<>/dev/z88mem
		pool=$(z88ctl --fd 3 mop stack size=1K)
		rmmod stack 2>/dev/null || echo "in use"
		z88ctl --fd 3 mcl "$pool"
		rmmod stack && z88ctl policies | grep -c '^stack\|^tlsf'
		z88ctl bench --policy faulty --workload pages >/dev/null
	EOT
	mkdir 'a, b'
	status 1 env TMPDIR="$PWD/a, b" "$top/tools/z88vm" --kernel 6.1 --allocator stack.c \
		--allocator "$top/selftests/cli/habits.c" --allocator "$top/selftests/cli/faulty.c" --add stack.z88 --add job -- sh job
	same "$(ls -A 'a, b')" ""
	same "$out" "in use
1"
	has "$err" "9 expectations held on the device backend"
	has "$err" "faulty: call 3 (pages, a request for 256 bytes): the allocator's result would overlap"
}

test_the_manuals_benchmark_in_a_guest_leaves_its_report_here() {
	ln -s "$top/tools" .
	status 0 sh -ec "$("$top/selftests/cli/blocks" sh "$top/Documentation/benchmarking.rst")"
	has "$out" "Processes on mixed, 2,048K live in 3,584K, device backend"
	has "$(cat bench.html)" '"backend":"device"'
}

test_the_readmes_program_builds_and_runs_as_it_says() {
	ln -s "$top/tools" "$top/include" .
	"$top/selftests/cli/blocks" c "$top/README.md" >first.c
	status 0 sh -ec "$("$top/selftests/cli/blocks" sh "$top/README.md" | grep first)"
	same "$out" 7F:40F6
}

test_the_32_bit_build_records_such_programs_and_loads_such_allocators() {
	[ "$(uname -m)" = x86_64 ] || skip "the 32-bit build is for x86-64"
	make -s -C "$top" tools32
	echo 'int main(void) { for (int i = 0; i < 1000; i++) malloc(3 * sizeof(long)); }' |
		cc -m32 -w -fno-builtin -include stdlib.h -xc - -o list
	cc -m32 -shared -fPIC -I"$top/drivers/misc/z88mem/include" "$top/tools/allocators/first_fit.c" -o own.so
	cp "$top"/build/32/z88ctl "$top"/build/32/z88record.so .
	cat >job <<-'EOT'
		z88ctl record -o t -- ./list
		z88ctl replay t --policy ./own.so >&2
		./z88ctl record -o t.xz -- ./list
		./z88ctl --json replay t.xz --smallest --repeat 1 --policy ./own.so,exec
	EOT
	status 0 "$top/tools/z88vm" --add . -- sh job
	has "$err" "./list is a 32-bit program"
	has "$err" "'make tools32' builds a 32-bit one"
	same "$(jq -c '[.[] | [.allocs, .peak_live_bytes, .heap_bytes]]' stdout)" "[[1000,12000,24064],[1000,12000,16128]]"
}

test_a_kernel_that_cannot_be_had_is_an_error() {
	status 2 "$top/tools/z88vm" --kernel six -- true
	status 125 "$top/tools/z88vm" --kernel . -- true
	has "$err" "not a kernel build"
}

test_prerequisites_are_found_without_dpkg() {
	mkdir bin
	for program in bash dirname uname sed cc as ld make pkg-config; do
		ln -s "$(command -v $program)" bin
	done
	status 0 env PATH="$PWD/bin" "$top/tools/vm/need" tools
	status 2 env PATH="$PWD/bin" "$top/tools/vm/need" browser
	has "$err" "missing: chromium"
}

test_a_kernel_warning_fails_the_run_even_if_we_load_the_module_ourselves() {
	status 125 "$top/tools/z88vm" --kernel 6.1 --no-load -- sh -c \
		'insmod /z88mem.ko && echo "<4>WARNING: planted" >/dev/kmsg'
	has "$err" "the kernel reported a problem"
}

test_the_demo_uses_real_ioctls() {
	status 0 make -s -C "$top" demo
	has "$out" "20     AAAAAAAAAAAA.B.B"
	has "$err" "expectations held on the device backend"
}

test_the_demo_falls_back_when_it_cannot_boot() {
	printf '#!/bin/sh\necho "no emulation here" >&2\nexit 1\n' >"qemu-system-$(uname -m)"
	chmod +x qemu-system-*
	status 0 env PATH="$PWD:$PATH" make -s -C "$top" demo
	has "$out" "20     AAAAAAAAAAAA.B.B"
	has "$err" "no emulation here"
	has "$err" "expectations held on the embedded backend"
}

run_tests
