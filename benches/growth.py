#!/usr/bin/env python3
"""Shows how time and certificate size grow on scalable families, as Markdown.

  benches/growth.py [FAMILY...] [--peer z3] [--keep FOLDER]

nocert also proves each model smallest, which no peer does. A solver that misses one size is not
given the next. The exit code is 1 if an answer is wrong or a certificate is rejected.
"""

import argparse
import sys
from pathlib import Path

from families import FAMILIES, Family
from generated import MISS, WRONG, add_keep, choices_help, choose, legend, problem_folder, write
from measure import Peer, Run, add_arguments, certify, find_peers, table


def cell(done: Run, answer: str) -> str:
    if not done.answers:
        return MISS
    return f"{done.seconds:.3f}" if done.answers == (answer,) else WRONG


def rows(
    args: argparse.Namespace, peers: list[Peer], family: Family, folder: Path
) -> list[list[str]]:
    found: list[list[str]] = []
    missed: set[str] = set()
    for size in family.sizes:
        problem = write(family, size, folder)
        print(problem.path.name, file=sys.stderr)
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
        found.append([family.name, str(size), *times.values(), *certificate])
    return found


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("families", nargs="*", help=choices_help(FAMILIES))
    add_arguments(parser)
    add_keep(parser)
    args = parser.parse_args()
    peers, families = find_peers(args), choose(args.families, FAMILIES, "family")
    with problem_folder(args.keep) as folder:
        found = [row for family in families for row in rows(args, peers, family, folder)]
    print(legend(families))
    print(f"\nSeconds to solve. A dash is no answer in {args.timeout:g} s.\n")
    header = ["Family", "n", "nocert", *(peer.name for peer in peers), "check", "Certificate, KiB"]
    print(table(header, found), end="")
    return 1 if any(WRONG in row for row in found) else 0


if __name__ == "__main__":
    sys.exit(main())
