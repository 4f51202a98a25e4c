# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Sourced by the scripts that fetch, build and boot kernels.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${Z88_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/z88mem}
host_arch=$(uname -m | sed 's/x86_64/amd64/; s/aarch64/arm64/')
export top cache host_arch

say() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
	say "$@"
	exit 2
}

# Run apt-get as root, through sudo if that is what it takes. Tests that run side by side
# take turns, since apt gives up on a lock that is held.
apt_as_root() {
	local sudo=()

	if [ "$(id -u)" != 0 ]; then
		command -v sudo >/dev/null || return 1
		sudo=(sudo)
		[ -t 0 ] || sudo+=(-n)
	fi
	flock "$top/tools/vm/need" "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}

# Print the prefix of the names of the compiler and its tools for architecture $1.
cross_prefix() {
	case $1 in
	"$host_arch") ;;
	amd64) echo x86_64-linux-gnu- ;;
	arm64) echo aarch64-linux-gnu- ;;
	esac
}

# in_cache NAME COMMAND...: print the path of the cache's directory NAME. If that is not complete
# yet, first make it afresh and run COMMAND in it, with its path in $dir.
in_cache() {
	dir=$cache/$1
	shift
	mkdir -p "$cache"
	exec 9>"$dir.lock"
	flock 9
	if [ ! -e "$dir/complete" ]; then
		unset MAKEFLAGS MFLAGS
		rm -rf "$dir"
		mkdir "$dir"
		cd "$dir" || exit
		"$@" >&2
		touch "$dir/complete"
	fi
	echo "$dir"
}
