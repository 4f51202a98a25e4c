# SPDX-License-Identifier: GPL-2.0
# The tables of Documentation/performance.rst, from what "run" has measured.

def median: sort | .[(length - 1) / 2 | floor];
def geomean: map(log) | add / length | exp;
def places(n): . * pow(10; n) | round | tostring | ("0" * (n + 1 - length) // "") + .
	| if n > 0 then .[:-n] + "." + .[-n:] else . end;
def percent: . * 100 | places(1) + "%";
def pad(n): tostring | (" " * (n - length) // "") + .;
def line: (.[0] + " " * 10)[:10] + (.[1:] | map(pad(12)) | join(""));
def workloads: "chunks", "pages", "mixed";
def row(p; w): first(.[] | select(.policy == p and .workload == w));
def policies: reduce .[].policy as $p ([]; if index([$p]) then . else . + [$p] end) | .[];
def ns(p): [workloads as $w | row(p; $w).ns_per_op];
def shown(f): if . == null then "n/a" else f end;

"Native: ns a call, and the geometric mean of the ratios to glibc in each run",
(["", workloads, "/ glibc", "least", "most"] | line),
($native[0] | policies as $p | select($p != "osmem")
	| [$native[] | ns($p)] as $times
	| [$native[] | select(ns($p) | all) | (ns($p) | geomean) / (ns("glibc") | geomean)] as $ratios
	| [$p, ($times | transpose[] | median | shown(places(1))),
	   ($ratios | median, min, max | shown(places(2)))] | line),
"",
"Fill, then fill counting bookkeeping, then the most bookkeeping as a share of the arena",
(["", workloads, workloads, "books"] | line),
($native[0] | . as $all | policies as $p | [workloads as $w | row($p; $w)]
	| select(any(.fill)) | [$p, (.[].fill, .[].fill_with_metadata | shown(percent)),
	   (map(.metadata_bytes) | max / 4194304 | percent)] | line),
"",
"Time a call with ten times the live blocks, over the time with a tenth",
(["", workloads, "small"] | line),
($few[0] | policies as $p | [$p, ((workloads, "small") as $w
	| [range($few | length) as $i | ($few[$i] | row($p; $w).ns_per_op) as $base
	   | select($base) | ($many[$i] | row($p; $w).ns_per_op) / $base]
	| median | shown(places(2)))] | line),
"",
"In the guest, under emulation, so ratios only",
(["", "call/empty", "batch gain", "2 clients"] | line),
([$guest[].calls // empty] as $rounds | ("fast", "oz-mul", "exec") as $p | [$p,
	($rounds | map((.[1] | ns($p) | geomean) / .[0].empty_ns),
		   map((.[1] | ns($p) | geomean) / (.[2] | ns($p) | geomean)),
		   map((.[3] | row($p; "chunks").ns_per_op) / (.[4] | row($p; "chunks").ns_per_op))
	 | median | places(2))] | line),
"",
"In the guest's kernel: time a call over that of fast",
(["", workloads] | line),
(("gen_pool", "kmalloc") as $peer | [$peer, (workloads as $w
	| [$guest[] | select(.workload == $w) | .[$peer] / .fast] | median | places(2))] | line)
