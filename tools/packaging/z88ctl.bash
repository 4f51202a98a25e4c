# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Completion for z88ctl. Commands, options and statements come from its own help.

_z88ctl_words() {
	local program=$1 current=$2 previous=$3 word command=''
	local commands

	commands=$("$program" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p')
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		if [ -z "$command" ] && grep -qxFe "$word" <<<"$commands"; then
			command=$word
		fi
	done

	case $previous in
	--backend) echo auto device embedded ;;
	--color) echo auto always never ;;
	--policy | --neighbour)
		echo all oz-bank oz-mul oz-exc glibc mimalloc tcmalloc
		"$program" policies 2>/dev/null | sed -n '/^oz:/d; s/^\([a-zA-Z][^ ]*\):.*/\1/p'
		;;
	--workload) echo all chunks pages mixed small lifetimes assembler adversary handoff waves ;;
	*)
		if [[ $current == -* ]]; then
			"$program" ${command:+"$command"} --help | sed -n 's/^  \(--[a-z0-9-]*\).*/\1/p'
		elif [ -z "$command" ] && [[ $previous == "$program" || ${COMP_WORDS[COMP_CWORD - 2]} == --* ||
			$previous == --json ]]; then
			echo "$commands"
			"$program" help statements | sed -n 's/^\([a-z]\+\) .*/\1/p'
		fi
		;;
	esac
}

_z88ctl() {
	local current=${2##*,}

	mapfile -t COMPREPLY < <(compgen -P "${2%"$current"}" -W "$(_z88ctl_words "$@")" -- "$current")
}

complete -o default -F _z88ctl z88ctl
