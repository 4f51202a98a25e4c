#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The HTML report in headless Chromium, which CHROMIUM may name.
# shellcheck shell=dash disable=SC2016
. selftests/cli/host.sh

# probe JAVASCRIPT: run it in page.html, and leave what it returns in stdout as JSON.
probe() {
	local root=''

	[ "$(id -u)" != 0 ] || root=--no-sandbox
	{
		echo '<script>onerror = text => { window.problem = text; };</script>'
		cat page.html
		echo "<script>const answer = (() => { $1 })();"
		echo 'document.body.textContent = "ANSWER" + JSON.stringify(window.problem ?? answer) + "END";</script>'
	} >probe.html
	"${CHROMIUM:-chromium}" --headless $root --disable-gpu --disable-quic --no-first-run --disable-sync \
		--disable-background-networking --disable-component-update --user-data-dir="$PWD/profile" \
		--dump-dom "file://$PWD/probe.html" 2>stderr | sed -n 's/.*<body>ANSWER\(.*\)END.*/\1/p' >stdout
	[ -s stdout ] || fail "the page gave no answer" "$(tail -5 stderr)"
}

test_it_leads_with_the_verdict_and_has_the_histograms() {
	status 0 quick_ctl replay "$top/Documentation/traces/awk-words.trace" --policy fast,exec,osmem --report page.html
	verdict=$(grep 'needs the least' stdout | cut -c1-40)
	allocs=$(sed -n 's/ allocations.*//p' stdout | tr -d ,)
	probe 'const total = svg => [...svg.querySelectorAll("rect title")]
			.reduce((sum, bar) => sum + Number(bar.textContent.split(": ")[1].replace(",", "")), 0);
		return [document.querySelector("h1 + p").innerText, [...$("histograms").children].map(total),
			$("results").querySelectorAll("tr").length, $("notes").innerText];'
	has "$(json '.[0]')" "$verdict"
	same "$(json '.[1:3]')" "[[$allocs,$allocs],3]"
	has "$(json '.[3]')" "Not applicable: osmem"
}

test_it_says_why_and_charts_a_loaded_allocators_holes() {
	status 0 quick_ctl replay "$top/selftests/traces/cjson.trace.xz" --policy first-fit --report page.html
	probe 'return [$("why").innerText, $("why").querySelectorAll(".bar div").length,
		$("charts").querySelectorAll("polyline").length];'
	has "$(json '.[0]')" "of overhead and"
	same "$(json '.[1:]')" "[3,3]"
}

test_the_slider_moves_maps_of_the_banks_in_use() {
	printf '%s\n' 0 0 0 0 "$(seq 192 | sed 's/.*/a & 256/')" "$(seq 96 | sed 's/.*/f &/')" >t.rep
	status 0 quick_ctl replay t.rep --policy exec --report page.html
	probe 'const canvas = document.querySelector("canvas");
		const look = () => [$("moment").textContent, canvas.getContext("2d")
			.getImageData(0, 0, canvas.width, canvas.height).data.filter((red, i) => i % 4 === 0 && red === 11).length];
		const move = to => { $("slider").value = to; $("slider").dispatchEvent(new Event("input")); return look(); };
		return [canvas.width * canvas.height, look(), move(0), move($("slider").max)];'
	same "$(json .)" '[192,["after 192 calls",192],["after 0 calls",0],["after 288 calls",96]]'
}

test_a_sweep_is_charted_for_each_workload() {
	status 0 quick_ctl bench --policy fast,glibc --workload pages,handoff --threads 1,2,4 --repeat 1 --report page.html
	probe 'const points = () => [...$("sweeps").querySelectorAll("polyline")].map(line => line.points.length);
		const first = $("results").innerText;
		$("workload").value = "handoff";
		$("workload").dispatchEvent(new Event("change"));
		return [$("sweep").hidden, points(), first.includes("pages"), $("results").innerText.includes("pages")];'
	same "$(json .)" "[false,[3,3,3,3,3,3],true,false]"
}

run_tests
