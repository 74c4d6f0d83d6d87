#!/usr/bin/env python3
"""Shows how time and certificate size grow on scalable families, as Markdown.

  benches/growth.py [FAMILY...] [--peer z3] [--keep FOLDER]

nocert also proves each model smallest, which no peer does. A solver that misses one size is not
given the next. The exit code is 1 if an answer is wrong or a certificate is rejected.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from families import FAMILIES
from measure import Peer, Problem, Run, add_arguments, certify, find_peers, table

MISS, WRONG = "-", "wrong"


def cell(done: Run, answer: str) -> str:
    if not done.answers:
        return MISS
    return f"{done.seconds:.3f}" if done.answers == (answer,) else WRONG


def rows(args: argparse.Namespace, peers: list[Peer], name: str, folder: Path) -> list[list[str]]:
    family, found = FAMILIES[name], []
    missed: set[str] = set()
    for size in family.sizes:
        path = folder / f"{name}-{size}.smt2"
        path.write_text(family.script(size))
        print(path.name, file=sys.stderr)
        problem = Problem.read(path)
        times, certificate = dict.fromkeys(["nocert", *(p.name for p in peers)], MISS), [MISS, MISS]
        if "nocert" not in missed:
            own = certify(args.nocert, ["--minimal=always"], problem, args.timeout)
            times["nocert"] = WRONG if own.is_rejected else cell(own.solve, family.answer)
            if own.check:
                certificate = [f"{own.check.seconds:.3f}", f"{own.certificate_bytes / 1024:,.1f}"]
        for peer in peers:
            if peer.name not in missed:
                times[peer.name] = cell(peer.solve(problem, args.timeout), family.answer)
        missed |= {solver for solver, time in times.items() if time == MISS}
        found.append([name, str(size), *times.values(), *certificate])
    return found


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("families", nargs="*", help=f"{', '.join(FAMILIES)} (default: all)")
    add_arguments(parser)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the problems here")
    args = parser.parse_args()
    peers, names = find_peers(args), args.families or list(FAMILIES)
    if unknown := [name for name in names if name not in FAMILIES]:
        sys.exit(f"there is no family {unknown[0]}; there are {', '.join(FAMILIES)}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        found = [row for name in names for row in rows(args, peers, name, folder)]
    print(*(f"- `{name}`: {FAMILIES[name].commands.__doc__}" for name in names), sep="\n")
    print(f"\nSeconds to solve. A dash is no answer in {args.timeout:g} s.\n")
    header = ["Family", "n", "nocert", *(peer.name for peer in peers), "check", "Certificate, KiB"]
    print(table(header, found), end="")
    return 1 if any(WRONG in row for row in found) else 0


if __name__ == "__main__":
    sys.exit(main())
