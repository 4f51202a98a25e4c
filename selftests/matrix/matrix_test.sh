#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Other releases of Debian than this machine's, each fresh in a chroot. This needs root.
# shellcheck shell=dash disable=SC2016
. selftests/cli/tap.sh

everything='make demo 2>&1 | tee /tmp/demo; grep -q "held on the device backend" /tmp/demo
	make test; make test-package'

test_debian_12() {
	"$top/tools/vm/in-debian" bookworm "$everything"
}

test_debian_13_and_its_installed_kernel() {
	"$top/tools/vm/in-debian" trixie "$everything"'
		arch=$(dpkg --print-architecture)
		apt-get -qq install --no-install-recommends linux-image-$arch linux-headers-$arch >/dev/null
		[ "$(tools/z88vm --kernel host -- uname -r </dev/null)" = "$(ls /lib/modules)" ]
		tools/z88vm --kernel 6.1 -- uname -r </dev/null | grep "^6\.1\."'
}

test_the_newest_kernel_of_the_backports() {
	"$top/tools/vm/in-debian" trixie 'tools/vm/need tools vm test; make -s -j2 guest-tests; selftests/run newest'
}

run_tests
