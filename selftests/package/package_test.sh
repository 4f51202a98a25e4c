#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The ways to install. Everything goes into scratch directories, nothing into this machine.
# shellcheck shell=dash
. selftests/cli/tap.sh

runs_in_guest() {
	status 0 "$top/tools/z88vm" --kernel "$1" --module "$2" --add "$top/selftests/oz-rom" -- \
		z88ctl run --summary "$top/selftests/oz-rom/explicit.z88"
	has "$err" "expectations held on the device backend"
}

test_lintian_passes_the_packages() {
	make -s -C "$top" deb
	lintian --fail-on error,warning "$top"/build/deb/*.changes
}

test_the_tools_package_works_outside_the_checkout() {
	dpkg -x "$top"/build/deb/z88mem-tools_*.deb root
	"$top/selftests/package/check_installed" "$PWD/root" /usr
}

test_dkms_builds_a_module_that_loads() {
	dpkg -x "$top"/build/deb/z88mem-dkms_*.deb root
	module=$(basename root/usr/src/z88mem-* | tr - /)
	mkdir tree
	for kernel in 6.1 6.12; do
		# This installs the kernel's compiler, as installing its headers would have.
		"$top/tools/z88vm" --kernel $kernel -- true
		headers=$(realpath "$("$top/tools/vm/kernel" $kernel)/build")
		release=${headers##*/linux-headers-}
		dkms build "$module" -k "$release" --kernelsourcedir "$headers" \
			--sourcetree "$PWD/root/usr/src" --dkmstree "$PWD/tree" \
			--directive "sign_file=/bin/true" --directive "mok_signing_key=$PWD/key" \
			--directive "mok_certificate=$PWD/certificate" || fail "$(cat tree/z88mem/*/build/make.log)"
		runs_in_guest $kernel "$(find "tree/$module/$release" -name 'z88mem.ko*')"
	done
}

test_a_clean_clone_installs() {
	git clone -q "file://$top" clone
	# Some distributions build everything with LTO.
	make -s -j2 -C clone install DESTDIR="$PWD/root" CFLAGS="-O2 -g -flto=auto" LDFLAGS=-flto=auto
	make -s -C clone modules_install KDIR="$("$top/tools/vm/kernel" 6.1)/build" \
		INSTALL_MOD_PATH="$PWD/root"
	same "$(git -C clone status --porcelain)" ""
	rm -rf clone
	KDIR=$("$top/tools/vm/kernel" 6.1)/build "$top/selftests/package/check_installed" "$PWD/root" /usr/local
	runs_in_guest 6.1 "$(find root/lib/modules -name 'z88mem.ko*')"
}

test_plain_kbuild_works_in_place() {
	git clone -q "file://$top" clone
	make -s -j2 -C "$("$top/tools/vm/kernel" 6.1)/build" M="$PWD/clone"
	same "$(modinfo -F name clone/z88mem.ko)" z88mem
	same "$(git -C clone status --porcelain)" ""
}

run_tests
