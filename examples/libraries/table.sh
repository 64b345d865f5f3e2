#!/usr/bin/env bash
# `cykas table`, with each adapter as two protocols, such as yjs-map and yjs-text.
set -euo pipefail

here=$(dirname "$0")
programs=()
for adapter in "$here"/adapters/*.mjs; do
  for kind in map text; do
    programs+=(--exec "node $(printf %q "$here/run.mjs") $(basename "$adapter" .mjs) $kind")
  done
done
exec "${CYKAS:-cykas}" table "${programs[@]}" "$@"
