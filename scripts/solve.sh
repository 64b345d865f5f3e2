#!/usr/bin/env bash
# Gives each query from `cykas prove --smt DIR` to a solver, and fails unless it gets just the answer that it states.
# Usage: scripts/solve.sh FILE...
# SOLVER is the command, to which a file's name is added. The default is z3, with a minute for each.
set -euo pipefail
(($#)) || { echo "name the queries, as in: $0 queries/*.smt2" >&2; exit 2; }
read -ra solver <<<"${SOLVER:-z3 -T:60}"
command -v "${solver[0]}" >/dev/null || { echo "${solver[0]} is missing; install it, or set SOLVER" >&2; exit 2; }

failures=0
for query; do
  expected=$(sed -nE 's/^\(set-info :status (sat|unsat)\)$/\1/p' "$query")
  answer=$("${solver[@]}" "$query" 2>&1) || answer+=" (exit status $?)"
  if [[ -z $expected || $answer != "$expected" ]]; then
    echo "$query: expected ${expected:-a stated answer}, got ${answer:-nothing}" >&2
    failures=$((failures + 1))
  fi
done
((failures == 0)) || { echo "$failures of $# queries failed" >&2; exit 1; }
echo "All $# queries got their answers."
