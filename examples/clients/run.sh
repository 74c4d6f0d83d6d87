#!/usr/bin/env bash
# Runs Why3, Boogie, Dafny, yosys-smtbmc and pySMT on nocert, each with a right program and a wrong
# one, and verifies the certificates.
#
# Usage: examples/clients/run.sh [FOLDER], with nocert on the path. All files go into FOLDER, and so
# does pySMT. The other tools are installed with apt-get if they are missing.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

fail() {
    echo "$1" >&2
    exit 1
}

nocert=$(command -v nocert) || fail "nocert is not on the path"
nocert=$(realpath "$nocert")
folder=${1:-$(mktemp -d)}
mkdir -p "$folder/bin"
cd "$folder"
transcripts=$(mktemp -d "$PWD/transcripts.XXXX")
ln -sf "$nocert" bin/nocert
# yosys-smtbmc knows its solvers by name.
ln -sf "$nocert" bin/z3
export PATH="$PWD/bin:$PATH"

missing=()
for tool in why3 boogie dafny yosys; do
    command -v "$tool" >/dev/null || missing+=("$tool")
done
python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
if ((${#missing[@]} > 0)); then
    command -v apt-get >/dev/null || fail "install these first: ${missing[*]}"
    apt=(apt-get)
    ((EUID == 0)) || apt=(sudo apt-get)
    "${apt[@]}" update
    "${apt[@]}" install --yes "${missing[@]}"
fi
python3 -m venv venv
venv/bin/pip install --quiet pysmt==0.9.6

# expect NAME PATTERN COMMAND…: runs a tool with a folder of transcripts of that name, and looks for
# the pattern in what it prints. Not every tool tells by its exit code.
expect() {
    local name=$1 pattern=$2
    shift 2
    echo "== $name: $*"
    NOCERT_TRANSCRIPTS="$transcripts/$name" "$@" 2>&1 | tee last.log || true
    grep -Eq "$pattern" last.log || fail "$name: expected \`$pattern\`"
}

cp "$here"/{search.mlw,maximum.bpl,lists.dfy,arbiter.v,why3.conf} .

sed 's/while square <= n/while square < n/' search.mlw > wrong.mlw
why3=(why3 --config why3.conf prove --prover nocert --timelimit 5)
expect right/why3 'is: Valid' "${why3[@]}" search.mlw
expect wrong/why3 'is: (Unknown|Timeout)' "${why3[@]}" wrong.mlw

sed 's/a\[i\] > a\[best\]/a[i] < a[best]/' maximum.bpl > wrong.bpl
expect right/boogie '2 verified, 0 errors$' boogie "/z3exe:$nocert" maximum.bpl
expect wrong/boogie '1 verified, 1 error$' boogie "/z3exe:$nocert" wrong.bpl

sed 's/a\[i\] := 0/a[i] := 1/' lists.dfy > wrong.dfy
expect right/dafny '5 verified, 0 errors$' dafny /compile:0 "/z3exe:$nocert" lists.dfy
expect wrong/dafny '4 verified, 1 error$' dafny /compile:0 "/z3exe:$nocert" wrong.dfy

# A client of the arbiter waits for at most one turn. That it never waits is false.
for wait in 1 0; do
    yosys -q -p "read_verilog -formal arbiter.v; chparam -set LONGEST_WAIT $wait arbiter;
        prep -top arbiter; write_smt2 -wires arbiter-$wait.model"
done
smtbmc=(yosys-smtbmc -s z3 --unroll --noprogress -t 8)
expect right/smtbmc 'Status: PASSED' "${smtbmc[@]}" arbiter-1.model
expect wrong/smtbmc 'Status: FAILED' "${smtbmc[@]}" --dump-vcd wrong.vcd arbiter-0.model

expect pysmt '^refuted: the jobs always' venv/bin/python "$here/with_pysmt.py"
grep -q '^proved: on one machine' last.log || fail "pysmt: the true claim was not proved"

echo "== every goal of the right programs is proved"
nocert check "$transcripts/right" --expect unsat
echo "== the answers about the wrong ones are verified too, or are unknown"
nocert check "$transcripts/wrong" "$transcripts/pysmt" --allow-unknown
echo "== all went as expected; the transcripts are in $transcripts"
