#!/usr/bin/env python3
"""Gives text that is almost SMT-LIB to nocert and to the solvers on the PATH, and lists where they
read it differently.

Each case is a small script whose answer, or the value of `r`, depends on how one odd piece of text
is split into tokens. The exit code is 1 if nocert and a peer both accept a case and disagree on it.
"""

from __future__ import annotations

import argparse
import itertools
import random
import re
import shutil
import string
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

PEERS = ("z3", "cvc5", "yices-smt2")
REFUSED = "refused"
# Every case is trivial, so a solver that takes longer is waiting for the end of a token.
SECONDS = 10

CHARACTERS = [
    *(character.encode() for character in string.punctuation),
    *(bytes([byte]) for byte in (0, 4, 8, 9, 10, 11, 12, 13, 26, 27, 127, 0x85, 0xA0, 0xE9, 0xFF)),
    *(character.encode() for character in "\x85\xa0\xe9\u200b\u2028\ufeff"),
    b"\r\n",
    b"\\\\",
    b"#|",
    b'""',
]

TRUTHS = b"(define-fun a () Bool true) (define-fun b () Bool true) "
# In each, `%s` stands for the character.
PLACES = {
    "between commands": b"(assert true)%s(assert false)",
    "between symbols": TRUTHS + b"(assert (and a a%sb))",
    "in a symbol": TRUTHS + b"(define-fun |a%sb| () Bool false) (assert (and a a%sb))",
    "in a comment": b"; note%s(assert false)\n",
    "before the end of a comment": b"; note%s\n(assert false)",
    "before the end of a string": b'(set-info :source "x%s") (assert false) ; ")\n',
    "before the closing bar": b"(set-info :source |x%s|) (assert false) ; |)\n",
    "between bars": TRUTHS + b"(assert (let ((|a%s| false)) a))",
    "between bars, twice": b"(assert (let ((|a%sb| true)) (let ((|a%sc| false)) |a%sb|)))",
    "after a keyword": TRUTHS + b"(assert (! false :note%sa))",
}

NUMBER_PIECES = ("a", "0", "1", "7", ".", "-", "+", "e", "|a|", "/")
WORD_PIECES = ("a", "0", "1", "#", "b", "#b1", "#b0", "#xa", "#XA", "|a|")


@dataclass(frozen=True)
class Case:
    description: str
    script: bytes


def whole(commands: bytes, request: bytes = b"") -> bytes:
    # Without the version, Yices reads strings as SMT-LIB 2.0 did.
    start = b"(set-info :smt-lib-version 2.6) (set-option :produce-models true) (set-logic ALL)\n"
    return start + commands + b"\n(check-sat)\n" + request


def character_cases() -> Iterator[Case]:
    for (place, pattern), character in itertools.product(PLACES.items(), CHARACTERS):
        yield Case(f"{character!r} {place}", whole(pattern.replace(b"%s", character)))


def run_together(
    pieces: tuple[str, ...], sort: str, values: tuple[str, str], term: str
) -> Iterator[Case]:
    """Pieces with no space between them. `values` are those of `a` and of the pieces as one name."""
    for length in (2, 3):
        for word in map("".join, itertools.product(pieces, repeat=length)):
            commands = f"(define-fun a () {sort} {values[0]}) (declare-const r {sort}) "
            assertion = f"(assert (= r {term.format(word)}))"
            named = f"(define-fun |{word}| () {sort} {values[1]}) "
            for definition in ("",) if "|" in word else ("", named):
                script = whole((commands + definition + assertion).encode(), b"(get-value (r))\n")
                yield Case(f"`{word}` as {sort}{', also a name' if definition else ''}", script)


def word_cases() -> Iterator[Case]:
    yield from run_together(NUMBER_PIECES, "Real", ("1000.0", "5000.0"), "(+ 0.0 {})")
    low_bits = "((_ extract 7 0) (concat #x00 {}))"
    yield from run_together(WORD_PIECES, "(_ BitVec 8)", ("#x5c", "#x39"), low_bits)


def value(text: str) -> Fraction:
    """The number that a solver has printed, in any of their notations."""
    if word := re.search(r"#([bx])(\w+)", text):
        return Fraction(int(word[2], 2 if word[1] == "b" else 16))
    numerator, *denominator = map(Fraction, re.findall(r"\d+(?:\.\d+)?", text))
    return (-1 if "-" in text else 1) * numerator / (denominator[0] if denominator else 1)


def reading(command: list[str], path: Path) -> str:
    """What the solver makes of the file. z3 goes on after an error, which still counts as one."""
    try:
        done = subprocess.run(
            [*command, str(path)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return REFUSED
    output = done.stdout.decode("latin-1")
    answer = re.search(r"^(un)?sat$", output, re.MULTILINE)
    if done.returncode != 0 or "(error" in output or not answer:
        return REFUSED
    printed = re.search(r"\(r\s(.*)", output, re.DOTALL)
    return f"r = {value(printed[1])}" if printed else answer[0]


def difference(ours: str, theirs: set[str]) -> str | None:
    accepted = theirs - {REFUSED}
    if ours == REFUSED:
        return "only nocert refuses" if REFUSED not in theirs and len(accepted) == 1 else None
    if accepted - {ours}:
        return "CONFLICT"
    return None if accepted else "only nocert accepts"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nocert", default="target/release/nocert", help="the program to try")
    parser.add_argument("--words", type=int, default=500, help="how many run-together words to try")
    parser.add_argument("--seed", type=int, default=1, help="which words to try")
    args = parser.parse_args()
    peers = {name: [name] for name in PEERS if shutil.which(name)}
    if not peers:
        parser.error(f"none of {', '.join(PEERS)} is on the PATH")
    if not shutil.which(args.nocert):
        parser.error(f"cannot run {args.nocert}; build it, or give --nocert")
    words = list(word_cases())
    random.Random(args.seed).shuffle(words)
    cases = [*character_cases(), *words[: args.words]]
    accepted = conflicts = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.smt2")
        for case in cases:
            path.write_bytes(case.script)
            ours = reading([args.nocert, "solve", "--no-cert"], path)
            theirs = {name: reading(command, path) for name, command in peers.items()}
            kind = difference(ours, set(theirs.values()))
            if kind:
                others = ", ".join(f"{name} {found}" for name, found in theirs.items())
                print(f"{kind}: {case.description}: nocert {ours}, {others}", flush=True)
            accepted += ours != REFUSED
            conflicts += kind == "CONFLICT"
    print(
        f"{len(cases)} cases, {accepted} accepted, {conflicts} in conflict with {', '.join(peers)}"
    )
    return 1 if conflicts else 0


if __name__ == "__main__":
    sys.exit(main())
