# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Sourced by the scripts that fetch, build and boot kernels.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${Z88_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/z88mem}
export top cache

say() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
	say "$@"
	exit 2
}

# Run apt-get as root, through sudo if that is what it takes.
apt_as_root() {
	local sudo=()

	if [ "$(id -u)" != 0 ]; then
		command -v sudo >/dev/null || return 1
		sudo=(sudo)
		[ -t 0 ] || sudo+=(-n)
	fi
	"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}
