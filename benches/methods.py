#!/usr/bin/env python3
"""Compares the combination methods on one scalable family, as Markdown.

  benches/methods.py [SIZE...] [--nocert PATH]

The family is a chain of n + 1 sets, each a proper subset of the next. That takes n elements, which
no term names. Each size is solved over a sort of n - 1 elements, where there is no model, and over
a sort without a bound, where any model will do. The exit code is 1 if an answer is wrong or a
certificate is rejected.
"""

from __future__ import annotations

import argparse
import json
import resource
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from families import constants, finite_sort
from generated import MISS, WRONG, add_keep, problem_folder
from measure import table

METHODS = ["nelson-oppen", "polite", "shiny", "finite", "auto"]
SIZES = [5, 10, 20, 40]
REFUSED = "refused"
# The exit codes of `nocert solve`.
PASSED, INPUT_ERROR, UNKNOWN = 0, 2, 3


@dataclass(frozen=True)
class Variant:
    title: str
    is_bounded: bool
    answer: str


VARIANTS = [Variant("n − 1 elements", True, "unsat"), Variant("no bound", False, "sat")]


def chain(n: int, is_bounded: bool) -> str:
    sort = finite_sort("Right", n - 1) if is_bounded else ["(declare-sort Right 0)"]
    roles, declarations = constants("role", n + 1, "(Set Right)")
    links = [
        f"(assert (and (set.subset {low} {high}) (distinct {low} {high})))"
        for low, high in zip(roles, roles[1:])
    ]
    # This makes equality a user of the sort, so that it is shared also without the bound.
    owner = ["(declare-fun implied (Right) Right) (declare-const basic Right)"]
    owner.append(f"(assert (set.member (implied basic) {roles[n]}))")
    return "\n".join([*sort, *declarations, *links, *owner, "(check-sat)", ""])


def timed(command: list[str]) -> tuple[subprocess.CompletedProcess[str], float]:
    """The finished process, and its CPU time in seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def cell(args: argparse.Namespace, problem: Path, method: str, answer: str) -> str:
    certificate = problem.with_suffix(f".{method}.ncert")
    solve = [args.nocert, "solve", str(problem), "--method", method, "--cert", str(certificate)]
    solve += ["--minimal=never", "--no-verify", "--json", "--timeout", f"{args.timeout:g}"]
    done, seconds = timed(solve)
    if done.returncode == UNKNOWN:
        return MISS
    if done.returncode == INPUT_ERROR and "does not apply" in done.stdout:
        return REFUSED
    check = [args.nocert, "check", str(problem), str(certificate), "--expect", answer]
    if done.returncode != PASSED or timed(check)[0].returncode != PASSED:
        return WRONG
    seconds = min([seconds, *(timed(solve)[1] for _ in range(args.runs - 1))])
    mark = "†" if len(json.loads(done.stdout)["methods"]) > 1 else ""
    return f"{seconds:.3f} s, {certificate.stat().st_size / 1024:,.1f} KiB{mark}"


def rows(args: argparse.Namespace, variant: Variant, folder: Path) -> list[list[str]]:
    found: list[list[str]] = []
    missed: set[str] = set()
    for size in args.sizes:
        problem = folder / f"chain-{variant.answer}-{size}.smt2"
        problem.write_text(chain(size, variant.is_bounded))
        print(problem.name, file=sys.stderr)
        cells = [MISS if m in missed else cell(args, problem, m, variant.answer) for m in METHODS]
        missed |= {method for method, text in zip(METHODS, cells) if text == MISS}
        found.append([f"{variant.title}, `{variant.answer}`", str(size), *cells])
    return found


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    built = Path(__file__).resolve().parent.parent / "target/release/nocert"
    parser.add_argument("sizes", nargs="*", type=int, default=SIZES, help=f"default: {SIZES}")
    parser.add_argument("--nocert", default=str(built), help="default: the release build")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each run")
    parser.add_argument("--runs", type=int, default=3, help="take the least time of this many")
    add_keep(parser)
    args = parser.parse_args()
    if not shutil.which(args.nocert):
        sys.exit(f"there is no {args.nocert}: run `cargo build --release`, or give --nocert")
    if min(args.sizes) < 2:
        sys.exit("a size is at least 2")
    with problem_folder(args.keep) as folder:
        found = [row for variant in VARIANTS for row in rows(args, variant, folder)]
    print(f"CPU time and certificate size. A dash is no answer in {args.timeout:g} s.")
    print("† marks a run in which a method handed over, or `auto` gave turns to methods.\n")
    print(table(["Sort", "n", *(f"`{method}`" for method in METHODS)], found), end="")
    return 1 if any(WRONG in row for row in found) else 0


if __name__ == "__main__":
    sys.exit(main())
