#!/usr/bin/env bash
# Holds the reduced search to the depth-first one, property by property, on every program in the repository.
set -euo pipefail
cd "$(dirname "$0")/.."
cykas=${CYKAS:-target/debug/cykas}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tally=(0 0 0 0)

status() { "$cykas" check "$@" >"$work/printed" 2>&1 && echo 0 || echo $?; }

# Usage: agrees COMMAND 'PROPERTY...' FLAG...
agrees() {
  local property check reduced dfs
  for property in $2; do
    check=(--exec "$1" --property "$property" --threads 1 "${@:3}")
    reduced=$(status "${check[@]}" --search reduced)
    if ! grep -qE 'has timers|go round' "$work/printed"; then
      dfs=$(status "${check[@]}")
      [[ $reduced == "$dfs" ]] || { echo "exit $reduced, but $dfs under dfs: ${check[*]}" >&2; exit 1; }
    fi
    tally[reduced]=$((tally[reduced] + 1))
  done
  echo "no difference: $1 ${*:3}"
}

basic='causality fifo liveness integrity'
cc -o "$work/mfss" examples/programs/mfss.c
"$cykas" new python "$work/python" >/dev/null
"$cykas" new javascript "$work/javascript" >/dev/null
for program in "'$work/mfss'" "python3 -B '$work/python/node.py'" "node '$work/javascript/node.mjs'" \
  'python3 -B examples/programs/cykas_node.py' 'node examples/programs/link.mjs'; do
  agrees "$program" "$basic" --msgs 2,1,1
  agrees "$program" liveness --msgs 1,1,0 --sends broadcast --crashes 1
done
for program in 'python3 -B examples/programs/or_set.py' 'node examples/programs/or-set.mjs'; do
  agrees "$program" 'causality convergence' --msgs 2,1
done
for solution in examples/anysystem/solutions/*.py; do
  agrees "python3 -B examples/anysystem/host.py $solution" "$basic" --msgs 1,1,0
  agrees "python3 -B examples/anysystem/host.py $solution" liveness --msgs 1,0,0 --crashes 1
done
for adapter in examples/libraries/adapters/*.mjs; do
  for kind in map text; do
    agrees "node examples/libraries/run.mjs $(basename "$adapter" .mjs) $kind" 'causality convergence' --msgs 2,0
  done
done
# Those that hang have no verdict, and take seconds to show it.
mapfile -t classes < <(grep -oP '^class \K\w+' tests/programs/nodes.py | grep -vE 'Hanging|Breeding')
for class in "${classes[@]}"; do
  agrees "python3 -B tests/programs/nodes.py $class" 'causality liveness' --msgs 2,1
done

echo "${tally[0]} hold, ${tally[1]} are violated, ${tally[2]} are refused, and ${tally[3]} are inconclusive"
((tally[0] > 50 && tally[1] > 15))
