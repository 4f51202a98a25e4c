# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Sourced to unpack Debian's packages into ./root, from the mirrors that this machine uses.
# apt keeps its lists in ./apt meanwhile, so this needs no root and installs nothing.

keyring=/usr/share/keyrings/debian-archive-keyring.gpg

own_release() {
	sed -n 's/^VERSION_CODENAME=//p' /etc/os-release
}

# This machine's release, its backports, and the releases before it, whose programs run here too.
releases() {
	printf '%s\n' "$(own_release)"{,-backports}
	[ "$(own_release)" = bookworm ] || printf '%s\n' trixie bookworm | grep -vx "$(own_release)"
}

mirrors() {
	# shellcheck disable=SC2016
	apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' 2>/dev/null |
		grep -E " ($(own_release)|(old|un)?stable|testing|sid)(-security)?\$" | sort -u
}

has_debian() {
	grep -qsx ID=debian /etc/os-release && [ -e $keyring ] && [ -n "$(mirrors)" ]
}

private() {
	APT_CONFIG=$PWD/apt/config "$@"
}

# use_release RELEASE[-backports] ARCHITECTURE...
use_release() {
	local wanted=$1 release=${1%-backports} uri suite

	shift
	rm -rf apt
	mkdir -p apt/lists/partial apt/archives/partial apt/none
	touch apt/status
	mirrors | while read -r uri suite; do
		if [ "$release" != "$(own_release)" ]; then
			[[ $suite == *-security ]] && suite=$release-security || suite=$release
		fi
		echo "deb [signed-by=$keyring] $uri $suite main"
		[[ $wanted == "$release" || $suite == *-security ]] ||
			echo "deb [signed-by=$keyring] $uri $wanted main"
	done | sort -u >apt/sources.list
	cat >apt/config <<-EOT
		Dir::State "$PWD/apt"; Dir::State::status "$PWD/apt/status"; Dir::Cache "$PWD/apt";
		Dir::Etc::SourceList "$PWD/apt/sources.list"; Dir::Etc::SourceParts "$PWD/apt/none";
		APT::Architecture "$1"; APT::Architectures { $(printf '"%s"; ' "$@")};
		APT::Sandbox::User "$(id -un)"; Acquire::Languages "none"; Debug::NoLocking "true";
	EOT
	private apt-get -qq update 2>&1 | grep -E '^(E: |W: (Failed|The repo))' >&2 || true
}

unpack_downloads() {
	local deb

	for deb; do
		dpkg -x "$deb" root
		rm "$deb"
	done
}

unpack() {
	say "downloading $*"
	private apt-get -qq download "$@" || die "cannot download $*"
	unpack_downloads ./*.deb
}

# The same, with all that they depend on.
unpack_with_dependencies() {
	say "downloading $*"
	private apt-get -qq install --download-only --no-install-recommends "$@" ||
		die "cannot download $*"
	unpack_downloads apt/archives/*.deb
}
