# SPDX-License-Identifier: GPL-2.0
# Sum up the KTAP that run-programs printed. A program that ran fewer tests than
# it planned, and a bad exit status, count as failures. A shell test may skip, and
# is then named. A C test may not, as "make test" provides all that those need.

function fail(why) {
	printf "%sFAIL %s: %s\n", details, program, why
	failed++
	bad++
	details = ""
}

function skip(line) {
	sub(/^ok [0-9]+ /, "", line)
	printf "SKIP %s: %s\n", program, line
	skipped++
}

/^# program: / { program = $3; planned = -1; ran = bad = 0; details = ""; next }
/^1\.\.[0-9]+/ { planned = substr($1, 4) + 0; next }
/^(not )?ok / {
	ran++
	if ($1 == "ok" && toupper($0) !~ /# (SKIP|XFAIL)/)
		passed++
	else if ($1 == "ok" && $0 ~ /# SKIP/ && program ~ /\.sh$/)
		skip($0)
	else
		fail($0)
	details = ""
	next
}
/^# status: / {
	if (!bad && planned >= 0 && ran != planned)
		fail("planned " planned " tests, but ran " ran)
	else if (!bad && $3 != 0)
		fail("exit status " $3)
	else if (!bad && planned <= 0 && program != "z88vm")
		fail("ran no tests")
	else if (!bad && ran)
		printf "ok   %-16s %-44s %3d\n", label, program, ran
	details = ""
	next
}
/^# group: / { label = $3; next }
{ details = details "    " $0 "\n" }

END {
	if (details != "")
		fail("output ends early")
	printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
	exit failed || !passed
}
