# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2016
# Sourced by the benchmarks and by the recorder's tests: real programs, with real work to do.
# All but the last four are single processes whose heaps fit in 4 MiB.

export FITTING="sqlite3 python3 perl awk bash jq git make troff as sed find"
export OTHERS="gcc xz sort pipeline"

# Make their input in the current directory. $1 is the top of the source tree.
prepare_programs() {
	# What a program allocates depends on its locale.
	export LC_ALL=C.UTF-8
	cat "$1/COPYING" "$1/COPYING" "$1/COPYING" >text
	seq 400 | sed 's/.*/{"id": &, "name": "item &", "tags": ["a&", "b", {"n": [&, 1]}]}/' >data.json
	seq 300 | sed 's/.*/int f&(int x) { return x > & ? x * & : x - &; }/' >code.c
	echo 'int main(void) { return f7(7); }' >>code.c
	cc -S code.c
	seq 500 | sed 's/.*/all: t&\nt&: ; @echo $(subst t,u,$@) $(sort c& b a)/' >Makefile
	seq 600 | sed 's|^\(.\).*|tree/\1/&|' | xargs mkdir -p
	git init -q repo
	seq 150 | while read -r n; do
		printf 'commit refs/heads/main\ncommitter t <t@t> %d +0000\ndata 2\nc\n' "$n"
		printf 'M 644 inline f%d\ndata <<END\n%s\nEND\n' $((n % 7)) "$(tail -n +"$n" text | head -60)"
	done | git -C repo fast-import --quiet
}

# run_program NAME WRAPPER...: run it through WRAPPER, which may be nothing.
run_program() {
	local name="$1"

	shift
	case $name in
	sqlite3) "$@" sqlite3 :memory: "create table t(a integer primary key, b text, c real);
		with recursive n(i) as (select 1 union all select i + 1 from n where i < 12000)
		insert into t select i, printf('%.*c', i % 60, 'x') || i, i * 0.5 from n;
		create index tb on t(b); delete from t where a % 3 = 0;
		select count(*), sum(c) from t group by length(b) order by 2 limit 3" ;;
	python3) PYTHONMALLOC=malloc PYTHONHASHSEED=0 "$@" /usr/bin/python3 -S -c 'import json, re
words = {}
for word in re.findall(r"\w+", open("text").read()): words[word] = words.get(word, 0) + 1
print(len(json.dumps([words] + [json.loads(line) for line in open("data.json")])))' ;;
	perl) PERL_HASH_SEED=0 "$@" perl -e 'while (<>) { push @{$h{lc $_}}, $. for /\w+/g }
		print "$_ @{$h{$_}}\n" for sort keys %h' text ;;
	awk) "$@" gawk '{ for (i = 1; i <= NF; i++) at[tolower($i)] = at[tolower($i)] " " NR }
		END { for (word in at) n += length(at[word]); print n }' text ;;
	bash) "$@" bash -c 'declare -A n; while read -r a b _; do n[x$a]+=${b^^}; done <text
		echo ${#n[@]}' ;;
	jq) "$@" jq -sc 'group_by(.id % 7) | map(map(.tags[2].n | add) | add)' data.json ;;
	git) "$@" git -C repo log -p --stat main ;;
	make) MAKEFLAGS='' "$@" make -n ;;
	troff) "$@" troff -Tascii -man text ;;
	as) "$@" as -o code.o code.s ;;
	sed) "$@" sed -E 's/([a-z]+) (the|of) ([a-z]+)/\3 \2 \1/g' text ;;
	find) "$@" find tree -name '*7' ;;
	gcc) "$@" sh -c 'gcc -O1 -o code code.c && ./code' ;;
	xz) "$@" xz -T2 -1 --block-size=16KiB -c text ;;
	sort) "$@" sort text ;;
	pipeline) "$@" sh -c 'tr -cs A-Za-z "\n" <text | sort | uniq -c | sort -rn | sed 5q' ;;
	esac
}

# Build ./calls, which makes two million calls and nothing else: the worst case for a recorder.
build_calls() {
	echo 'int main(void) { for (int i = 0; i < 1000000; i++) free(malloc(40 + i % 99)); }' |
		cc -include stdlib.h -fno-builtin -xc - -o calls
}
