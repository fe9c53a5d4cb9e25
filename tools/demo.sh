#!/usr/bin/env bash
# Usage: demo.sh PROGRAM
# Runs the Stroop example on the display if that is free, else in a window, else simulated.
set -uo pipefail

program=$1
bundle=$(dirname "$0")/../docs/examples/stroop
out=results/stroop/demo_$(date +%Y-%m-%d_%H-%M-%S)_$$

# A way that cannot be had fails before it makes the run's folder, and says why.
attempt() {
	local how=$1 messages status
	shift
	messages=$("$program" "$@" "$bundle" --participant demo --out "$out" 2>&1)
	status=$?
	if [[ ! -e $out ]]; then
		echo "Not $how: ${messages##*stimrig: }"
		return
	fi
	echo "$messages"
	echo "The Stroop example ran $how."
	echo "Results: $out/results.csv"
	# Stopping with Ctrl+Esc is no failure of the demo.
	exit $((status == 3 ? 0 : status))
}

echo "Starting the Stroop example. Answer with the arrow keys; Ctrl+Esc stops it."
attempt "on the display" run
attempt "in a window" run --window
attempt "simulated, with a simulated participant" simulate
exit 1
