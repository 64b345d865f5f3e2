#!/usr/bin/env bash
# Drives the Explorer in headless Chromium, and gives our Mermaid output to Mermaid's own parser.
# Exits 77 if a tool is missing. CYKAS is the binary, CHROMIUM the browser, and SCREENSHOTS a
# folder in which to keep pictures.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

lacks() {
  echo "The browser test needs $1" >&2
  exit 77
}

CHROMIUM=$(command -v "${CHROMIUM:-chromium}") || lacks "Chromium: apt-get install chromium"
command -v node >/dev/null || lacks "Node.js: apt-get install nodejs npm"
command -v python3 >/dev/null || lacks "Python: apt-get install python3"
[[ -d $here/browser/node_modules ]] || lacks "its packages: npm ci --prefix scripts/browser"
CYKAS=$(realpath "${CYKAS:-$here/../target/debug/cykas}")
# The zoo has protocols with views. It is there if the whole workspace was built.
ZOO=$(command -v "${CYKAS%/*}/zoo") || ZOO=
export CHROMIUM CYKAS ZOO
exec node "$here/browser/explorer.mjs"
