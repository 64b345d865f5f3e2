#!/usr/bin/env bash
# Prints a CSV of grades for the *.py files of a folder. Further arguments go to `cykas table`.
set -euo pipefail
shopt -s nullglob

here=$(dirname "$0")
solutions=("${1:?Usage: grade.sh FOLDER [--timeout 60s ...]}"/*.py)
((${#solutions[@]})) || { echo "$1 has no *.py file; name the folder of the solutions" >&2; exit 2; }

# `--exec` splits its command as a shell would, and students' files have all sorts of names.
quoted() { printf "'%s'" "${1//\'/\'\\\'\'}"; }

programs=()
for solution in "${solutions[@]}"; do
  programs+=(--exec "python3 -B $(quoted "$here/host.py") $(quoted "$solution")")
done
exec "${CYKAS:-cykas}" table --rows "$here/rubric.json" "${programs[@]}" --format csv "${@:2}"
