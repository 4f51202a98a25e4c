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
		--dump-dom "file://$PWD/probe.html" 2>stderr | sed -n 's/.*<body[^>]*>ANSWER\(.*\)END.*/\1/p' >stdout
	[ -s stdout ] || fail "the page gave no answer" "$(tail -5 stderr)"
}

test_it_has_the_answer_then_the_table_then_the_histograms() {
	status 0 quick_ctl replay "$top/Documentation/traces/awk-words.trace" --policy exec,fast,tlsf,osmem --report page.html
	answer=$(grep '^Smallest' stdout)
	names=$(awk '/^(exec|fast|tlsf) / { print $1 }' stdout | xargs)
	allocs=$(sed -n 's/ allocations.*//p' stdout | tr -d ,)
	probe 'const total = svg => [...svg.querySelectorAll("rect title")]
			.reduce((sum, bar) => sum + Number(bar.textContent.split(": ")[1].replace(",", "")), 0);
		const tops = ["answer", "results", "histograms"].map(id => $(id).offsetTop);
		return [$("answer").innerText, [...$("results").querySelectorAll("td.name")].map(cell => cell.innerText).join(" "),
			$("notes").innerText, [...$("histograms").children].map(total), tops[0] < tops[1] && tops[1] < tops[2],
			$("results").querySelectorAll(".bar").length];'
	has "$(json '.[0]')" "$answer"
	same "$(json '.[1]')" "\"$names\""
	has "$(json '.[2]')" "Not applicable: osmem"
	same "$(json '.[3:]')" "[[$allocs,$allocs],true,3]"
}

test_it_says_why_and_charts_a_loaded_allocators_holes() {
	status 0 quick_ctl replay "$top/selftests/traces/cjson.trace.xz" --policy first-fit --report page.html
	probe 'return [$("details").textContent, $("charts").querySelectorAll("polyline").length];'
	has "$(json '.[0]')" "of overhead and"
	same "$(json '.[1]')" 3
}

test_an_allocator_that_went_wrong_is_at_the_top_and_is_not_charted() {
	build bad "$top/selftests/cli/habits.c" -DHABIT=HEADER_IN_BLOCK
	seq 9 | sed 's/.*/malloc(24) = 0x&00 @0xa1/' >t
	status 1 quick_ctl replay t --policy ./bad.so,tlsf --report page.html
	probe 'return [$("errors").innerText, $("errors").offsetTop < $("answer").offsetTop, $("policies").innerText,
		$("callers").rows[1].innerText];'
	has "$(json '.[0]')" "bad.so: call 2"
	same "$(json '.[1:]')" '[true,"tlsf","216\t9\t0xa1"]'
}

test_a_class_has_a_table_for_each_trace_and_does_not_widen_a_phones_page() {
	status 0 quick_ctl replay "$top"/Documentation/traces/*.trace --policy fast,tlsf --report page.html
	probe 'document.body.style.width = "340px";
		$("traces").open = true;
		return [$("traces").querySelectorAll("table").length, document.body.scrollWidth <= document.body.clientWidth];'
	same "$(json .)" "[3,true]"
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

test_a_sweep_leads_with_charts_that_have_error_bars() {
	cp "$top/Documentation/traces/editor.rep" 'two  spaces.rep'
	status 0 quick_ctl bench --policy fast,glibc --workload 'pages,./two  spaces.rep' --threads 1,2,4 --repeat 2 --report page.html
	probe 'const section = $("sections").firstChild, menu = section.querySelector("select");
		const points = () => [...section.querySelector("figure").querySelectorAll("polyline")].map(line => line.points.length);
		const first = [points(), section.querySelector("figure").querySelectorAll(".error").length], drawn = section.innerHTML;
		menu.selectedIndex = 1;
		menu.dispatchEvent(new Event("change"));
		return [[...$("sections").querySelectorAll("h2")].map(heading => heading.firstChild.textContent),
			section.offsetTop < $("results").offsetTop, first, points(), drawn !== section.innerHTML];'
	same "$(json .)" '[["Against clients","For each client"],true,[[3,3],6],[3,3],true]'
}

test_a_line_is_not_drawn_across_a_point_that_is_not_ranked() {
	printf '%s\n' 0 0 0 0 "$(seq 20 | sed 's/.*/a & 16000/')" >t.rep
	status 0 quick_ctl bench --policy exec --workload ./t.rep --threads 1,2,64,3,4 --repeat 1 --report page.html
	probe 'return [...$("sections").querySelector("figure").querySelectorAll("polyline")].map(line => line.points.length);'
	same "$(json .)" "[2,2]"
}

test_a_long_run_is_charted_over_time_and_for_each_client() {
	status 0 quick_ctl bench --policy fast --workload waves --threads 3 --neighbour exec --duration 1s --report page.html
	probe 'return [...$("sections").children].map(section => [section.querySelector("h2").firstChild.textContent,
		section.querySelector("figure").querySelectorAll("circle").length]);'
	same "$(json .)" '[["Over time",20],["For each client",4]]'
}

test_a_scripts_sweep_has_a_line_for_each_value() {
	status 0 quick_ctl run --report page.html --sweep 'policy=oz-mul exec fast' "$top/Documentation/experiments/pinning.z88"
	probe 'return [[...$("sections").querySelectorAll("figcaption")].map(caption => caption.innerText),
		[...$("sections").querySelectorAll("polyline")].map(line => line.points.length)];'
	same "$(json .)" '[["usable_kib"],[11,11,11]]'
}

run_tests
