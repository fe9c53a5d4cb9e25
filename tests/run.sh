#!/usr/bin/env bash
# Usage: run.sh quick|all
# Runs the tests on what `make check` or `make test` has built, and adds up their counts.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

passed=0 failed=0 skipped=0
log=$(mktemp)
trap 'rm -f "$log"' EXIT

# GLib's slice allocator hides memory from the sanitizers.
export G_SLICE=always-malloc
export LSAN_OPTIONS="suppressions=$PWD/tests/leaks.supp:print_suppressions=0"
# Up to GCC 13, this hook now and then misreads a block of glibc's, and the leak check then crashes.
export ASAN_OPTIONS=intercept_tls_get_addr=0
# The locks inside GLib and Mesa are invisible to ThreadSanitizer, so it watches our code alone.
export TSAN_OPTIONS=ignore_noninstrumented_modules=1

# A program that dies without naming a failed test has still failed.
tally() {
	local status=$1 good=$2 bad=$3 left_out=$4
	((status != 0 && bad == 0)) && bad=1
	((passed += good, failed += bad, skipped += left_out))
}

# unit BUILD [NAME...]
unit() {
	local build=$1 name status
	shift
	(($#)) || set -- tests/unit/test_*.c
	echo "== Unit tests in $build"
	for name in "$@"; do
		"$build/unit/$(basename "$name" .c)" >"$log" 2>&1
		status=$?
		((status == 0)) || cat "$log"
		tally "$status" "$(grep -c '^\[       OK \]' "$log")" \
			"$(sed -n 's/^ *\([0-9]*\) FAILED TEST.*/\1/p' "$log" | tail -1 | grep . || echo 0)" \
			"$(sed -n 's/^ *\([0-9]*\) SKIPPED TEST.*/\1/p' "$log" | tail -1 | grep . || echo 0)"
	done
}

count() {
	tail -1 "$log" | grep -oE "[0-9]+ ($1)" | awk '{ sum += $1 } END { print sum + 0 }'
}

# python BUILD PYTEST-ARGUMENT...
python() {
	local build=$1
	shift
	echo "== $* with $build/stimrig"
	STIMRIG=$PWD/$build/stimrig /usr/bin/python3 -B -m pytest -c tests/pytest.ini "$@" 2>&1 | tee "$log"
	tally "${PIPESTATUS[0]}" "$(count passed)" "$(count 'failed|error')" "$(count skipped)"
}

# The same inputs each time, so that a failure can be repeated. `make fuzz` looks for new ones.
fuzz() {
	local seeds runs
	echo "== Fuzzing"
	for seeds in tests/fuzz/seeds/*; do
		runs=$([[ $seeds == */lua_api ]] && echo 300 || echo 20000)
		if tests/fuzz/run.sh "${seeds##*/}" -seed=1 "-runs=$runs" >"$log" 2>&1; then
			tally 0 1 0 0
		else
			tail -60 "$log"
			tally 1 0 1 0
		fi
	done
}

unit build
if [[ $1 == quick ]]; then
	python build tests/e2e -n auto -m "not slow and not generated"
else
	# A slow test runs once: under the address sanitizer, unless it cannot or makes many cases.
	python build tests/e2e -n auto -m "not slow or generated or plain"
	unit build/address
	python build/address tests/e2e -n auto -m "not generated and not plain"
	unit build/thread test_base_memory test_input test_port test_movie
	python build/thread tests/e2e -m threads
	fuzz
	python build tests/vm
fi

echo "$passed passed, $failed failed$( ((skipped)) && echo ", $skipped skipped")"
((failed == 0 && passed > 0))
