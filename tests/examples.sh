#!/usr/bin/env bash
# Checks the programs in examples/programs. Two of them must have a built-in protocol's very states.
set -euo pipefail
cd "$(dirname "$0")/.."
cykas=${CYKAS:-target/debug/cykas}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Usage: has_states COUNT FLAG...
has_states() {
  local found
  found=$("$cykas" check "${@:2}" --format json | jq .unique_states)
  echo "$found states: ${*:2}"
  [[ $found == "$1" ]] || { echo "expected $1" >&2; exit 1; }
}

python=(--exec 'python3 -B examples/programs/cykas_node.py')
has_states 8814 "${python[@]}" --msgs 2
has_states 52521 "${python[@]}" --msgs 2 --no-symmetry
has_states 837499 "${python[@]}" --msgs 3
has_states 5022640 "${python[@]}" --msgs 3 --no-symmetry

cc -o "$work/mfss" examples/programs/mfss.c
has_states "$("$cykas" check --protocol mfss --format json | jq .unique_states)" --exec "'$work/mfss'"

"$cykas" check --exec 'node examples/programs/link.mjs' --msgs 2,2 --network lossy
