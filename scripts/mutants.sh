#!/usr/bin/env bash
# Tests the tests: mutates the code that a verdict rests on, and fails if a mutant survives.
# Needs `cargo install --locked cargo-mutants cargo-nextest`.
# Usage: scripts/mutants.sh [PART] [flags for cargo-mutants]
# `--jobs 2` uses two cores, and `--iterate` goes on from the last run.
set -euo pipefail
cd "$(dirname "$0")/.."
# A mutant may allocate without end.
ulimit -v 8000000

parts=(system search reports symbolic reduced walk protocols checkers proof)
if [[ ${1:--} != -* ]]; then
  [[ " ${parts[*]} " == *" $1 "* ]] || { echo "no part is named $1; use one of: ${parts[*]}" >&2; exit 2; }
  parts=("$1")
  shift
fi
flags=("$@")
if [[ " $* " != *" --iterate "* ]]; then
  rm -rf mutants.out
  flags+=(--iterate)
fi

# Unoptimised tests are slow, so a part runs its quickest first, and others on the survivors.
mutate() {
  local status=0
  NEXTEST_PROFILE=mutants cargo mutants --profile mutants --test-tool nextest \
    --minimum-test-timeout 8 --timeout-multiplier 3 "${flags[@]}" "$@" || status=$?
  # Anything but a survivor or a timeout, such as a test that fails with no mutant, ends the run.
  [[ $status == [023] ]] || exit "$status"
  # A mutant that hangs the tests, which is status 3, is as good as caught.
  cat mutants.out/timeout.txt >>mutants.out/caught.txt
  [[ $status == 0 || ($status == 3 && ! -s mutants.out/missed.txt) ]]
}

# The workbench's tests that `$1` matches, but for those that take many seconds unoptimised.
of_the_workbench() {
  local slow='judge::|explore::|renderings::|ulimits::|runaways::|papers|cykas_starves|fair_starve'
  slow+='|no_violation_of|no_room|admits_every|plain_and_packed|merges_no_more|unsharded|any_number'
  slow+='|never_stops|both_searches|shortcut_agrees|under_unicast|skips_no_size|run_that_replays'
  slow+='|a_random_search|is_cut_off_is|cut_off_never|same_however|shows_the_cause|altered'
  echo "test(/$1/) - test(/$slow/)"
}

system() {
  local files=(--package cykas-models --package cykas-search
    --file 'models/src/world/*.rs' --file 'search/src/{handlers,packed}/*.rs' --file search/src/register.rs
    --exclude search/src/handlers/twins.rs)
  local tests=(--test-package cykas-search -C--test=search)
  mutate "${files[@]}" "${tests[@]}" -- systems:: ||
    mutate "${files[@]}" "${tests[@]}" -C--lib -- -E '(kind(lib) - test(symbolic)) + test(the_passes_fail)'
}

search() {
  local files=(--package cykas-search --file 'search/src/{engine,least,symbolic/mod}.rs'
    --file 'search/src/explicit/{mod,driver,model}.rs' --file 'search/src/cycles/*.rs')
  mutate --package cykas-search --file 'search/src/{engine,least,cycles/fair}.rs' -C--lib || true
  mutate "${files[@]}" -C--test=search -- -E 'test(searches::) - test(long)' ||
    mutate "${files[@]}" -C--test=search -- long
}

reports() {
  local tests=(--package cykas -C--test=workbench)
  mutate "${tests[@]}" --file 'src/report/{shard,merge,record}.rs' -- -E "$(of_the_workbench '^shards::')" || true
  mutate "${tests[@]}" --file src/report/caveat.rs -- -E "$(of_the_workbench '^caveats::')" || true
  mutate "${tests[@]}" --file src/table/mod.rs -C--lib -- -E "$(of_the_workbench table)" || true
  tests+=(-C--package=zoo -C--test=zoo --file 'src/{check,table/mod}.rs' --file 'src/report/{mod,shard,merge,record,caveat}.rs')
  mutate "${tests[@]}" -- -E "$(of_the_workbench '^(report|formats|cycles)::')" ||
    mutate "${tests[@]}" -- -E "$(of_the_workbench .)"
}

symbolic() {
  local files=(--package cykas-search --file 'search/src/symbolic/*.rs' --exclude search/src/symbolic/mod.rs)
  mutate "${files[@]}" -C--test=search -- symbolic:: || mutate "${files[@]}" -C--lib -- -E 'test(symbolic) - test(enumeration)'
}

reduced() {
  local files=(--package cykas-search --file 'search/src/reduced/*.rs' --file 'search/src/{auto,handlers/twins}.rs')
  mutate "${files[@]}" --exclude search/src/auto.rs -C--test=search -- -E 'test(/^reduced::(each|its_counts|threads)/)' || true
  mutate "${files[@]}" -C--test=search -C--lib -- -E 'test(/^(reduced|auto)::/) - test(/each|its_|threads/)'
}

walk() {
  local files=(--package cykas-search --file 'search/src/walk/*.rs' -C--test=search)
  mutate "${files[@]}" -C--lib -- walk::each_walk walk::records || mutate "${files[@]}" -- -E 'test(/^walk::/) - test(/each_walk|no_small/)'
}

protocols() {
  local files=(--package cykas-models --file 'models/src/protocols/*.rs')
  mutate "${files[@]}" -C--test=runs -C--test=protocols ||
    mutate "${files[@]}" --test-package cykas-search -C--test=search -- -E 'test(/^catalogue::|renaming_commutes/)'
}

checkers() { mutate --package cykas-checkers; }

# Here a mutant may survive the walk, if a bounded check does not catch it either.
# `unsettled` is no handler, and the walk never asks it. An overflow in it ends a check with an error, not a violation.
proof() {
  local run=(cargo mutants --profile mutants --test-tool nextest --minimum-test-timeout 120 "${flags[@]}"
    --output mutants.out/proof --package cykas-models --file models/src/protocols/cykas.rs
    --exclude-re '::unsettled' -C--package=cykas-search -C--test=search)
  local results=mutants.out/proof/mutants.out status=0
  mkdir -p mutants.out/proof
  "${run[@]}" -- walk::cykas_obeys_the_rules || status=$?
  [[ $status == [023] ]] || exit "$status"
  [[ -s $results/missed.txt ]] || return 0
  # A walk that never ends does not say "holds".
  cat "$results/timeout.txt" >>"$results/caught.txt"
  "${run[@]}" -- walk::cykas_has_no_small_counterexample || status=$?
  [[ $status == [023] ]] || exit "$status"
  ! grep . "$results/caught.txt" "$results/timeout.txt"
}

failed=()
for part in "${parts[@]}"; do
  echo "==> $part"
  "$part" || failed+=("$part")
done
((${#failed[@]} == 0)) || { echo "A mutant survived in: ${failed[*]}" >&2; exit 1; }
echo "No mutant survived in: ${parts[*]}"
