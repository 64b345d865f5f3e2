#!/usr/bin/env bash
# Installs the committed code in two ways, from git and from the packaged crates, and has each
# binary check, explore, simulate, judge, prove and check a new program in an empty folder.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
explorer=
trap '[[ -z $explorer ]] || kill "$explorer"; rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$work/target

try_out() {
  local cykas=$1/bin/cykas link='' port
  cd "$(mktemp -d -p "$work")"
  "$cykas" check --actors 3 --msgs 3 | grep '837,499 unique'
  "$cykas" sweep --protocol mfss --timeout 2s | grep '✓ holds'
  "$cykas" simulate --processes 10 --msgs 10 --format json | grep -c total_time_ms
  "$cykas" judge - <"$root/tests/fixtures/judge/holds.jsonl" | grep 'holds in this one run'
  "$cykas" prove --actors 3 --smt queries | grep '✓'
  grep -rq '(check-sat)' queries
  "$cykas" new python mine
  "$cykas" check --exec 'python3 mine/node.py' --msgs 2,1,1 | grep '✓ holds'
  "$cykas" new javascript mine
  "$cykas" check --exec 'node mine/node.mjs' --msgs 2,1,1 | grep '✓ holds'

  "$cykas" explore --protocol cykas-secret-sends --address 127.0.0.1:0 >"$work/explore.log" &
  explorer=$!
  for _ in {1..300}; do
    link=$(grep -o 'http://.*' "$work/explore.log") && break
    sleep 0.1
  done
  port=${link##*:}
  exec 3<>"/dev/tcp/127.0.0.1/${port%%/*}"
  printf 'GET / HTTP/1.0\r\n\r\n' >&3
  grep -c 'Stateright Explorer' <&3
  kill "$explorer"
  explorer=
}

# A branch of its own, since a checkout may have none.
git init --quiet --initial-branch main "$work/repo"
git -C "$work/repo" pull --quiet "$root" HEAD

echo "Installing from git"
cargo install --quiet --locked --git "file://$work/repo" --root "$work/from-git" cykas
try_out "$work/from-git"

echo "Installing from the packaged crates"
cd "$work/repo"
cargo package --quiet --workspace --exclude own-protocol --exclude over-tcp --exclude zoo --locked --no-verify
mkdir "$work/crates"
patches=()
for name in cykas-checkers cykas-models cykas-search cykas; do
  mkdir "$work/crates/$name"
  tar -xzf "$CARGO_TARGET_DIR/package/$name"-[0-9]*.crate -C "$work/crates/$name" --strip-components 1
  # The libraries stand in for their published selves.
  [[ $name == cykas ]] || patches+=(--config "patch.crates-io.$name.path='$work/crates/$name'")
done
cd "$work"
cargo install --quiet --path "$work/crates/cykas" --root "$work/from-crates" "${patches[@]}"
try_out "$work/from-crates"
echo "Both installs work"
