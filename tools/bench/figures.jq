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
def ns(p): [workloads as $w | row(p; $w).ns_compared];
def shown(f): if . == null then "n/a" else f end;

def ratio(a; b): (ns(a) | geomean) / (ns(b) | geomean);
def of(p): first(.[] | select(.policy == p));
def kib: . / 1024 | ceil | tostring + "K";
def table(title; heads): "", title, ([""] + heads | line);

table("Real programs: fast";
      ["calls", "peak", "needs", "/ tlsf", "live/held", "ns", "/ glibc", "/ mimalloc", "/ tcmalloc"]),
([$programs[] | of("fast") as $fast | [$fast.file, $fast.allocs + $fast.frees, $fast.peak_live_bytes,
	$fast.need_bytes, $fast.need_bytes / of("tlsf").need_bytes, $fast.efficiency, $fast.ns_per_op,
	(("glibc", "mimalloc", "tcmalloc") as $peer | $fast.ns_per_op / of($peer).ns_per_op)]] as $rows
	| ($rows[] | [.[0], .[1], (.[2, 3] | kib), (.[4] | places(2)), (.[5] | percent),
		      (.[6] | places(1)), (.[7:][] | places(2))] | line),
	  ($rows | transpose | ["all", "", "", "", (.[4] | geomean | places(2)), (.[5] | median | percent),
				(.[6] | geomean | places(1)), (.[7:][] | geomean | places(2))] | line)),

table("Real programs, requests of up to 16K, a realloc as two calls: the time of fast over each";
      ["glibc", "mimalloc", "checked", "scudo"]),
([$programs[][0].file as $name | [$name, (("glibc", "mimalloc", "checked", "scudo") as $rival
	| [$small[] | select(.[0].file == $name + ".rep") | of("fast").ns_per_op / of($rival).ns_per_op]
	| median)]] as $rows
	| ($rows[], ($rows | transpose | ["all", (.[1:][] | geomean)]))
	| [.[0], (.[1:][] | places(2))] | line),

table("Every policy: programs that fit; need over the peak, and ns a call, on those that all can run";
      ["fit", "memory", "worst", "ns", "adversary"]),
([$programs[] | map(select(.applicable and (.peer | not))) | select(all(.need_bytes))] as $common
	| $common[0][].policy as $p | [$common[] | of($p)] as $fit
	| [$p, ([$programs[] | of($p).need_bytes // empty] | length),
	   ($fit | map(.need_bytes / .peak_live_bytes) | geomean, max | places(2)),
	   ($fit | map(.ns_compared) | geomean | places(0)),
	   ($fills[0] | row($p; "adversary").fill | percent)] | line),

table("Workloads: ns a call, and the geometric mean of the ratios to glibc in each run";
      [workloads, "/ glibc", "least", "most"]),
($alone[0] | policies as $p
	| [$p, ([$alone[] | ns($p)] | transpose[] | median | places(1)),
	   ([$alone[] | ratio($p; "glibc")] | median, min, max | places(2))] | line),

table("Fill, then net fill; the runs that the assembler's neighbour is left in";
      [workloads, workloads, "runs"]),
($fills[0] | policies as $p | [workloads as $w | row($p; $w)] as $rows | select($rows | any(.fill))
	| [$p, ($rows | .[].fill, .[].net_fill | shown(percent)),
	   row($p; "assembler").neighbour_runs] | line),

table("Small blocks in a process with a second thread: ns a call"; ["locked", "promised", "ratio"]),
(["fast", ($lock | map(.locked), map(.promised), map(.locked / .promised) | median | places(1))] | line),

"", "Worst cases: the time of a call, over that of the same call in an easy case",
($worst | group_by(.case)[] | "\(map(.ratio) | median | places(2) | pad(8))  \(.[0].case)"),

table("Many threads in the shared arena, on mixed: ns a call, held over live, and requests refused";
      [1, 2, 4, 8, 16, 64]),
($crowd[0] | policies as $p | map(select(.policy == $p))
	| [$p, (.[].ns_compared | places(0))], ["", (.[].held_over_live | places(2))], ["", .[].failed]
	| line),

table("Four clients in lockstep on waves, with 75% of the RAM live"; ["refused", "held/live"]),
($lockstep[0][] | [.policy, (.failed_share | percent), (.held_over_live | places(2))] | line),

table("Recording: wall time over heaptrack's, and over the program's own"; ["calls", "/ heaptrack", "/ plain"]),
(["record", $recorder[0].lines, ($recorder | map(.ours / .heaptrack), map(.ours / .plain) | median | places(2))]
	| line),
"",
"In the guest, under emulation, so ratios only",
(["", "call/empty", "batch gain"] | line),
([$guest[].calls // empty] as $rounds | ("fast", "oz-mul", "exec") as $p | [$p,
	($rounds | map((.[1] | ns($p) | geomean) / .[0].empty_ns),
		   map((.[1] | ns($p) | geomean) / (.[2] | ns($p) | geomean))
	 | median | places(2))] | line),
table("In the guest: two processes over one"; ["gain"]),
([$guest[].calls[3] // empty | map(select(.clients == 2))] as $rounds | $rounds[0] | policies as $p
	| [$p, ([$rounds[] | [workloads as $w | row($p; $w).speedup] | geomean] | median | places(1))]
	| line),
"",
"In the guest's kernel: time a call over that of fast",
(["", workloads] | line),
(("gen_pool", "kmalloc") as $peer | [$peer, (workloads as $w
	| [$guest[] | select(.workload == $w) | .[$peer] / .fast] | median | places(2))] | line)
