#!/usr/bin/env python3
"""Shows how time and memory grow with input that is merely long or deep, as Markdown.

  benches/scale.py [SHAPE...] [--size N] [--peer z3] [--keep FOLDER]

Each shape is run at N and at a tenth of N. Growth in step with the input is a factor of 10. The exit
code is 1 if an answer is wrong or a certificate is rejected.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from families import Family, constants
from generated import MISS, WRONG, add_keep, choices_help, choose, legend, problem_folder, write
from measure import Peer, Run, add_arguments, certify, find_peers, table

ITEMS = ["(declare-sort U 0)", "(declare-fun f (U) U)", *constants("u", 2, "U")[1]]


def nested(first: str, step: Callable[[int], str], last: str, depth: int) -> str:
    """Asserts `last` of a term `t` that begins as `first` and is bound anew at each step."""
    bindings = "".join(f"(let ((t {step(k)})) " for k in range(depth))
    return f"(assert (let ((t {first})) {bindings}{last}{')' * (depth + 2)}"


def lets(n: int) -> list[str]:
    """n nested `let`s, each applying a function that has the first term as a fixed point."""
    last = "(and (= (f u0) u0) (distinct t u0))"
    return ["(set-logic QF_UF)", *ITEMS, nested("u0", lambda _: "(f t)", last, n)]


def sums(n: int) -> list[str]:
    """n nested additions of 1."""
    term = nested("x", lambda _: "(+ t 1)", f"(< t (+ x {n}))", n)
    return ["(set-logic QF_LIA)", "(declare-const x Int)", term]


def stores(n: int) -> list[str]:
    """n nested `store`s at different integers, which are said to lose the first."""
    term = nested("a", lambda k: f"(store t {k} {k})", "(distinct (select t 0) 0)", n)
    return ["(set-logic QF_ALIA)", "(declare-const a (Array Int Int))", term]


def contents(n: int) -> list[str]:
    """The same `store`s, whose result is a constant that the model has to spell out."""
    arrays = constants("a", 2, "(Array Int Int)")[1]
    last = "(and (= a1 t) (= (select t j) (- 1)))"
    term = nested("a0", lambda k: f"(store t {k} {k})", last, n)
    return ["(set-logic QF_ALIA)", *arrays, "(declare-const j Int)", term]


def memory(n: int) -> list[str]:
    """n nested `store`s that fill most of an array over words."""
    width = n.bit_length()
    array = f"(declare-const a (Array (_ BitVec {width}) (_ BitVec 8)))"
    last = f"(= (select t (_ bv1 {width})) #x01)"
    term = nested("a", lambda k: f"(store t (_ bv{k} {width}) (_ bv{k % 256} 8))", last, n)
    return ["(set-logic QF_ABV)", array, term]


def choices(n: int) -> list[str]:
    """n nested `ite`s between two terms, said to give neither."""
    last = "(and (distinct t u0) (distinct t u1))"
    term = nested("u0", lambda k: f"(ite p{k} u1 t)", last, n)
    return ["(set-logic QF_UF)", *ITEMS, *constants("p", n, "Bool")[1], term]


def members(n: int) -> list[str]:
    """A set of n integers, joined one at a time, which is said to lack the first."""
    empty, last = "(as set.empty (Set Int))", "(not (set.member 0 t))"
    return ["(set-logic ALL)", nested(empty, lambda k: f"(set.insert {k} t)", last, n)]


def conses(n: int) -> list[str]:
    """A list that is said to be itself with n more elements."""
    datatype = "(declare-datatypes ((L 0)) (((nil) (cons (head U) (tail L)))))"
    term = nested("xs", lambda _: "(cons u0 t)", "(= t xs)", n)
    return ["(set-logic QF_UFDT)", *ITEMS, datatype, "(declare-const xs L)", term]


def names(n: int) -> list[str]:
    """One `distinct` of n constants."""
    all_names, declarations = constants("x", n, "U")
    different = f"(assert (distinct {' '.join(all_names)}))"
    return ["(set-logic QF_UF)", *ITEMS, *declarations, different]


SHAPES = [
    Family(lets, "unsat"),
    Family(sums, "unsat"),
    Family(stores, "unsat"),
    Family(contents, "sat"),
    Family(memory, "sat"),
    Family(choices, "unsat"),
    Family(members, "unsat"),
    Family(conses, "unsat"),
    Family(names, "sat"),
]


def costs(small: Run | None, large: Run | None) -> list[str]:
    """Seconds and MiB at the full size, each with its factor over the small size."""
    if not (small and large):
        return [MISS, MISS]
    return [
        f"{large.seconds:.2f} ({large.seconds / small.seconds:.0f}×)",
        f"{large.peak_bytes / 2**20:,.0f} ({large.peak_bytes / small.peak_bytes:.0f}×)",
    ]


def row(args: argparse.Namespace, peers: list[Peer], shape: Family, folder: Path) -> list[str]:
    problems = [write(shape, size, folder) for size in (args.size // 10, args.size)]
    print(shape.name, file=sys.stderr)
    runs = [certify(args.nocert, [], problem, args.timeout) for problem in problems]
    if any(own.is_rejected or own.solve.answers not in (None, (shape.answer,)) for own in runs):
        return [shape.name, *[WRONG] * (4 + len(peers))]
    solves = [own.solve if own.check else None for own in runs]
    theirs = [peer.solve(problems[1], args.timeout) for peer in peers]
    times = [f"{done.seconds:.2f}" if done.answers == (shape.answer,) else MISS for done in theirs]
    return [shape.name, *costs(*solves), *costs(*(own.check for own in runs)), *times]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("shapes", nargs="*", help=choices_help(SHAPES))
    add_arguments(parser)
    parser.add_argument("--size", type=int, default=200_000, metavar="N", help="default: 200000")
    add_keep(parser)
    args = parser.parse_args()
    peers, shapes = find_peers(args), choose(args.shapes, SHAPES, "shape")
    if args.size < 100:
        sys.exit("--size must be at least 100")
    with problem_folder(args.keep) as folder:
        found = [row(args, peers, shape, folder) for shape in shapes]
    print(legend(shapes))
    print(f"\nAt n = {args.size:,}, and in brackets over n = {args.size // 10:,}.", end=" ")
    print(f"A dash is no answer in {args.timeout:g} s.\n")
    header = ["Shape", "solve, s", "solve, MiB", "check, s", "check, MiB"]
    print(table([*header, *(f"{peer.name}, s" for peer in peers)], found), end="")
    return 1 if any(WRONG in cells for cells in found) else 0


if __name__ == "__main__":
    sys.exit(main())
