# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Sourced by the tests that run without the module.
. selftests/cli/tap.sh

ctl() {
	z88ctl --backend embedded "$@"
}

json() {
	jq -c "$1" stdout
}

# The same without the sanitizers, for long runs.
quick_ctl() {
	"$top/build/z88ctl" --backend embedded "$@"
}

# build NAME FILE FLAG...: make an allocator into NAME.so.
build() {
	local name="$1"

	shift
	cc -Wall -Werror -shared -fPIC -I"$top/drivers/misc/z88mem/include" "$@" -o "$name.so"
}

# Write FILE again in each way that people save text, as saved-*.
resave() {
	tr -d '\r' <"$1" >saved-plain
	{ printf '\357\273\277'; cat saved-plain; } >saved-bom
	sed 's/$/\r/' saved-plain >saved-crlf
	tr '\n' '\r' <saved-plain >saved-cr
	sed 's/ /\t/g; s/^/ /; s/$/ \n/' saved-plain >saved-blanks
	iconv -f UTF-8 -t UTF-16 saved-crlf >saved-UTF-16
	iconv -f UTF-8 -t UTF-16BE saved-bom >saved-UTF-16BE-bom
	for tool in gzip xz zstd bzip2; do
		$tool <saved-UTF-16 >saved-$tool
		{ $tool <saved-plain; head -c 512 /dev/zero; } >saved-$tool-padded-at-the-end
		{ head -c 20 saved-plain | $tool; tail -c +21 saved-plain | $tool; } >saved-$tool-in-two
	done
	zstd -q --long=28 <saved-plain >saved-zstd-long
	pzstd -q -p1 <saved-plain >saved-pzstd
	{ head -c 20 saved-plain | xz; printf '\0\0\0\0'; tail -c +21 saved-plain | xz; printf '\0\0\0\0'; } >saved-xz-padded
}
