# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Sourced by the firmware tests: building for the example's board, and running on it.
. selftests/cli/tap.sh

here=$top/selftests/firmware
logger=$top/tools/firmware

# The exit status of a firmware with own_heap.c that has run out of memory.
no_room=12

# compile LIBC ARGUMENT...: make firmware.elf, for newlib, nano or picolibc.
compile() {
	local flags=("@$logger/example/${1/nano/newlib}.flags")

	[ "$1" != nano ] || flags+=(--specs=nano.specs -u _printf_float)
	# Picolibc's default linker script leaves out what C++ needs.
	[ "$1" != picolibc ] || flags+=(-Tpicolibcpp.ld)
	shift
	arm-none-eabi-gcc "${flags[@]}" -g -D_GNU_SOURCE -Wall -Wextra -Wno-unused-parameter -Werror \
		"$logger/example/board.c" "$@" -o firmware.elf
}

# Run firmware.elf, with its UART going to heap.log. Picolibc prints to QEMU's stderr.
boot() {
	timeout 60 qemu-system-arm -M mps2-an385 -display none -semihosting -serial file:heap.log \
		-kernel firmware.elf 2>&1
}

ctl() {
	"$top/build/z88ctl" --backend embedded "$@"
}

# replayed FILTER ARGUMENT...: apply a jq filter to the one row of a replay of heap.log.
replayed() {
	local filter=$1

	shift
	ctl replay heap.log --json "$@" | jq -c ".[0] | $filter"
}

# log_is_clean OPTION...
# shellcheck disable=SC2120
log_is_clean() {
	same "$(replayed '[.warnings, .unknown_frees, .passed_over]' --policy first-fit "$@")" '[null,0,0]'
	status 0 ctl replay heap.log --policy first-fit --check "$@"
}

# Print how many lines of heap.log hand out a block that is live, or free one that is not.
lines_out_of_order() {
	awk -F'[(), ]+' '
		$1 == "free" { if ($2 != "0x0" && !live[$2]) wrong++; live[$2] = 0; next }
		{ block = $(NF - 1); if (block != "0x0" && live[block]++) wrong++ }
		END { print wrong + 0 }' heap.log
}

# Print the functions that the lines on standard input name as callers, each once.
calling_functions() {
	local caller

	sed 's/.*@//' | while read -r caller; do
		printf '%x\n' $((caller - 2))
	done | arm-none-eabi-addr2line -f -C -e firmware.elf | sed -n 'p;n' | sort -u | xargs
}

# with_own_heap LIBC POLICY BYTES ARGUMENT...: compile with that allocator as malloc.
with_own_heap() {
	local libc=$1 allocator=$top/tools/allocators/${2/-/_}.c bytes=$3

	shift 3
	compile "$libc" -fno-builtin -DHEAP_BYTES="$bytes" -I"$top/drivers/misc/z88mem/include" \
		"$here/own_heap.c" "$allocator" "$@"
}

# needs_exactly LIBC POLICY BYTES ARGUMENT...: the firmware runs in BYTES, and not in 256 less.
needs_exactly() {
	with_own_heap "$@"
	status 0 boot
	with_own_heap "$1" "$2" $(($3 - 256)) "${@:4}"
	status $no_room boot
}
