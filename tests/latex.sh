#!/usr/bin/env bash
# Compiles tables whose notes and names are awkward for TeX, and reads the PDF back.
# CYKAS is the binary to try. Needs jq, pdflatex with booktabs, and pdftotext.
set -euo pipefail
cykas=$(realpath "${CYKAS:?name the binary in CYKAS}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# The last rows have every character of the blocks from ASCII to the dingbats.
jq -n '{format: 1, rows: (
    [{scenario: {message: [{name: "m", from: "[Zoë]", to: "בית"}]}}] +
    (["n ≤ 3 ✓", "--plain --- a", "Dvořák 花 🙂"] +
     [range(32; 10176; 32) | [range(.; . + 32)] | implode] | map({msgs: 0, note: .})))}' >rows.json
jq '.rows |= .[:4]' rows.json >few.json

for rows in rows few; do
    "$cykas" table --rows $rows.json --format latex >table.tex
    "$cykas" simulate --actors 5 --msgs 5 --baseline matrix --format latex >>table.tex
    printf '%s\n' '\documentclass{article}\usepackage{booktabs}\pdfpagewidth=60cm' \
        '\begin{document}\input{table}\end{document}' >page.tex
    pdflatex -interaction=nonstopmode -halt-on-error page.tex >log 2>&1 || { tail -20 log; exit 1; }
done

pdftotext -layout page.pdf page.txt
for words in '≤' '--plain --- a' '[U+82B1]' 'speed-up over matrix'; do
    grep -qF -- "$words" page.txt || { echo "no $words in the PDF:"; cat page.txt; exit 1; }
done
