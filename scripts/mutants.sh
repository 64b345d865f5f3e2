#!/usr/bin/env bash
# Tests the tests: mutates the checkers, the protocols, the systems and the code that decides a
# verdict, and fails if a mutant survives. Needs `cargo install --locked cargo-mutants cargo-nextest`.
# Usage: scripts/mutants.sh [checkers|protocols|symbolic|system|verdict] [flags for cargo-mutants]
set -euo pipefail
cd "$(dirname "$0")/.."
# A mutant may allocate without end.
ulimit -v 8000000

mutate() {
  local status=0
  NEXTEST_PROFILE=mutants cargo mutants --profile mutants --test-tool nextest \
    --minimum-test-timeout 10 --timeout-multiplier 3 "$@" || status=$?
  # A mutant that hangs the tests, which is status 3, is as good as caught.
  cat mutants.out/timeout.txt >>mutants.out/caught.txt
  [[ $status == 0 || ($status == 3 && ! -s mutants.out/missed.txt) ]]
}

# Unoptimised tests are slow, so each part runs its quickest first, and others on the survivors.
survivors() {
  [[ " $* " == *" --iterate "* ]] || set -- --iterate "$@"
  mutate "$@"
}

checkers() { mutate --package cykas-checkers "$@"; }

protocols() {
  local flags=(--package cykas-models --file 'models/src/protocols/*.rs' "$@")
  mutate "${flags[@]}" -C--test=runs -C--test=protocols ||
    survivors "${flags[@]}" -C--test=catalogue -C--test=reductions -- -E 'not test(/packed_and_plain|parts_together/)'
}

symbolic() {
  local flags=(--package cykas-models --file 'models/src/system/symbolic/*.rs' "$@")
  mutate "${flags[@]}" -C--test=symbolic ||
    survivors "${flags[@]}" -C--lib -- -E 'test(symbolic) - test(enumeration)'
}

system() {
  local flags=(--package cykas-models --file 'models/src/system/*.rs' --file 'models/src/system/packed/*.rs' "$@")
  mutate "${flags[@]}" -C--test=systems || survivors "${flags[@]}" -C--lib -- -E 'not test(symbolic)'
}

verdict() {
  local files=(search/src/{lib,least,symbolic,explicit/{mod,driver,model},cycles/{mod,recording,fair}}
    src/{report/{mod,shard,merge,caveat,record},check,table/mod})
  local flags=() file
  for file in "${files[@]}"; do flags+=(--file "$file.rs"); done
  # Unoptimised, the large searches would take minutes for each mutant. The middling ones get only
  # the mutants that the quick ones miss.
  local large='papers|cykas_starves|fair_starve|no_violation_of|no_room|admits_every|plain_and_packed'
  large+='|merges_no_more|other_correct|never_make|unsharded|is_shortest_and|random_runs_miss|any_number'
  large+='|never_stops|sim::|damaged::|explore::|renderings::|scenarios::'
  local middling='a_random_search|is_cut_off_is|same_however'
  local tests=(-- --lib --test workbench -E)
  mutate --package cykas "${flags[@]}" "$@" "${tests[@]}" "not test(/$large|$middling/)" ||
    survivors --package cykas "${flags[@]}" "$@" "${tests[@]}" "test(/$middling/)"
}

case ${1:-} in
  checkers | protocols | symbolic | system | verdict) "$@" ;;
  *) checkers "$@" && protocols "$@" && symbolic "$@" && system "$@" && verdict "$@" ;;
esac
