# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Sourced by the shell tests, on the host and under the guest's busybox. Every
# function whose name starts with test_ is a test, and stops at its first failure.
# Z88_ONLY may be a pattern that picks some of them.

export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99
top=$PWD
export top

fail() {
	printf '%s\n' "$@" >&2
	exit 1
}

# skip REASON: this test cannot run here.
skip() {
	echo "$1" >"$work.skip"
	exit 0
}

# Run after each test, however it ended. A file may define it again.
clean_up() {
	:
}

# status N COMMAND...: the output is left in $out and $err.
status() {
	local expected="$1" actual=0

	shift
	"$@" >stdout 2>stderr || actual=$?
	out=$(cat stdout) err=$(cat stderr)
	[ "$actual" = "$expected" ] || fail "$*: status $actual, not $expected" "$out" "$err"
}

# refused COMMAND...: bad usage, where z88ctl exits without freeing anything.
refused() {
	ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 status 2 "$@"
}

same() {
	[ "$1" = "$2" ] || fail "expected: $2" "got:      $1"
}

has() {
	case $1 in
	*"$2"*) ;;
	*) fail "expected to find: $2" "in: $1" ;;
	esac
}

lacks() {
	case $1 in
	*"$2"*) fail "did not expect: $2" "in: $1" ;;
	esac
}

# Wait for COMMAND... to succeed. The five minutes allowed are only to end a hang.
eventually() {
	local tries=3000

	until "$@"; do
		[ $((tries -= 1)) -gt 0 ] || fail "never happened: $*"
		sleep 0.1
	done
}

run_tests() {
	local names name number=0 work result

	names=$(sed -n 's/^test_\([a-z0-9_]*\)() {$/\1/p' "$0" | grep -e "${Z88_ONLY-}") ||
		fail "no test matches ${Z88_ONLY-}"
	echo "KTAP version 1"
	echo "1..$(echo "$names" | wc -l)"
	for name in $names; do
		work=$(mktemp -d)
		chmod 755 "$work"
		# Not in a condition, where "set -e" would be ignored.
		(set -e; cd "$work"; "test_$name") >"$work.log" 2>&1 </dev/null
		result=$?
		[ $result = 0 ] || sed 's/^/# /' "$work.log"
		[ $result = 0 ] || printf 'not '
		echo "ok $((number += 1)) $name$([ ! -e "$work.skip" ] || echo " # SKIP $(cat "$work.skip")")"
		rm -rf "$work" "$work.log" "$work.skip"
		clean_up
	done
}
