#!/usr/bin/env python3
"""Races nocert, certificate included, against other solvers, and prints the figures as Markdown.

  benches/compare.py FOLDER... [--peer z3 --peer 'mine=./solver --fast'] [--plot solved.svg]

One solver runs at a time. The exit code is 1 if answers differ or a certificate is rejected.
"""

import argparse
import csv
import shlex
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

from measure import Certified, Peer, Problem, Run, add_arguments, certify, find_peers, run, table
from plot import solved_against_time

# Added to both times of a ratio, so that starting a process does not decide it.
FLOOR = 0.01
# Memory and the cost of the certificate are compared on the files that take longer than this.
LONG = 0.5
# Stands for whichever peer is fastest on a file.
BEST = "best"


@dataclass(frozen=True)
class Result:
    problem: Problem
    nocert: Certified
    # The run with --no-cert, for a long file.
    uncertified: Run | None
    # By solver, nocert first.
    runs: dict[str, Run]


def race(args: argparse.Namespace, peers: list[Peer], problem: Problem) -> Result:
    flags = shlex.split(args.flags)
    nocert = certify(args.nocert, flags, problem, args.timeout)
    uncertified = None
    if nocert.check and nocert.solve.seconds > LONG:
        command = [args.nocert, "solve", str(problem.path), "--no-cert", "--no-verify", *flags]
        uncertified = run(command, args.timeout, problem.queries)
    others = {peer.name: peer.solve(problem, args.timeout) for peer in peers}
    return Result(problem, nocert, uncertified, {"nocert": nocert.solve} | others)


def mean(ratios: list[float]) -> str:
    return f"{geometric_mean(ratios):.2f}" if ratios else "-"


def time_ratio(results: list[Result], peer: str, limit: float) -> str:
    def cost(done: Run) -> float:
        return FLOOR + (done.seconds if done.answers else 2 * limit)

    def rival(result: Result) -> Run:
        others = [done for name, done in result.runs.items() if name != "nocert"]
        return min(others, key=cost) if peer == BEST else result.runs[peer]

    pairs = [(result.runs["nocert"], rival(result)) for result in results]
    either = [cost(own) / cost(other) for own, other in pairs if own.answers or other.answers]
    both = [cost(own) / cost(other) for own, other in pairs if own.answers and other.answers]
    return f"{mean(either)} ({mean(both)})"


def grouped(results: list[Result], by: str) -> dict[str, list[Result]]:
    groups = defaultdict(list)
    for result in results:
        problem = result.problem
        groups[problem.logic if by == "logic" else problem.path.parent.name].append(result)
    return dict(sorted(groups.items())) | {"**all**": results}


def speed(results: list[Result], limit: float, by: str) -> str:
    names = list(results[0].runs)
    rivals = names[1:] + ([BEST] if len(names) > 2 else [])
    rows = []
    for logic, group in grouped(results, by).items():
        solved = [str(sum(bool(result.runs[name].answers) for result in group)) for name in names]
        ratios = [time_ratio(group, peer, limit) for peer in rivals]
        rows.append([logic, str(len(group)), *solved, *ratios])
    return (
        f"Files solved in {limit:g} s, and nocert's time over each peer's: the geometric mean, "
        f"with {FLOOR:g} s added to each time and a miss counted as {2 * limit:g} s. In brackets, "
        "the same over only the files that both solve.\n\n"
    ) + table([by.title(), "Files", *names, *[f"time / {peer}" for peer in rivals]], rows)


def certificates(results: list[Result], by: str) -> str:
    rows = []
    for logic, group in grouped([result for result in results if result.nocert.check], by).items():
        sizes = [result.nocert.certificate_bytes / 1024 for result in group]
        checks = [result.nocert.check.seconds for result in group if result.nocert.check]
        solving = sum(result.nocert.solve.seconds for result in group)
        if group:
            cells = [f"{median(sizes):,.1f}", f"{max(sizes):,.1f}", f"{median(checks):.3f}"]
            rows.append([logic, *cells, f"{max(checks):.3f}", f"{sum(checks) / solving:.2f}"])
    header = [by.title(), "Median KiB", "Largest KiB", "Median check, s", "Longest check, s"]
    return "Certificates, and the total time to check them over the total time to solve.\n\n" + (
        table([*header, "check / solve"], rows)
    )


def costs(results: list[Result]) -> str:
    long = [(result, result.uncertified) for result in results if result.uncertified]
    slower = [result.nocert.solve.seconds / bare.seconds for result, bare in long if bare.answers]
    rows = [["time with the certificate / with `--no-cert`", str(len(slower)), mean(slower)]]
    for peer in list(results[0].runs)[1:]:
        pairs = [(result.nocert.solve, result.runs[peer]) for result, _ in long]
        ratios = [own.peak_bytes / other.peak_bytes for own, other in pairs if other.answers]
        rows.append([f"peak memory / {peer}'s", str(len(ratios)), mean(ratios)])
    if not long:
        return f"No file takes nocert over {LONG:g} s, so memory is not compared.\n"
    largest = max(result.nocert.solve.peak_bytes for result, _ in long) / 2**20
    least = run(["true"], 1).peak_bytes / 2**20
    return (
        f"The files that take nocert over {LONG:g} s. Its largest peak memory on them is "
        f"{largest:.0f} MiB. No process measures less than {least:.0f} MiB.\n\n"
    ) + table(["Ratio", "Files", "Geometric mean"], rows)


def faults(results: list[Result]) -> list[str]:
    found = []
    for result in results:
        answers = {name: done.answers for name, done in result.runs.items() if done.answers}
        if len(set(answers.values())) > 1:
            found.append(f"- {result.problem.path}: the answers differ: {answers}")
        if result.nocert.is_rejected:
            found.append(f"- {result.problem.path}: rejected, or against the file's `:status`")
    return found


def write_csv(path: Path, results: list[Result]) -> None:
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["file", "logic", "solver", "solved", "seconds", "peak_bytes"])
        for result in results:
            for name, done in result.runs.items():
                measured = [bool(done.answers), f"{done.seconds:.4f}", done.peak_bytes]
                rows.writerow([result.problem.path, result.problem.logic, name, *measured])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("paths", nargs="+", type=Path, help="files, and folders of .smt2 files")
    add_arguments(parser)
    parser.add_argument(
        "--flags",
        default="--minimal=never",
        help="for `nocert solve` (default: %(default)s, since no peer looks for a smallest model)",
    )
    parser.add_argument("--by", choices=["logic", "folder"], default="logic", help="the rows")
    parser.add_argument("--plot", type=Path, metavar="SVG", help="problems solved against time")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="a row for each file and solver")
    args = parser.parse_args()
    peers = find_peers(args)
    if missing := [path for path in args.paths if not path.exists()]:
        sys.exit(f"there is no {missing[0]}")
    files = [f for p in args.paths for f in (sorted(p.rglob("*.smt2")) if p.is_dir() else [p])]
    problems = [problem for problem in map(Problem.read, files) if problem.queries > 0]
    if not problems:
        sys.exit("no .smt2 file there has a query")
    results = []
    for number, problem in enumerate(problems, 1):
        print(f"{number} of {len(problems)}: {problem.path}", file=sys.stderr)
        results.append(race(args, peers, problem))
    tables = speed(results, args.timeout, args.by), certificates(results, args.by), costs(results)
    print(*tables, sep="\n", end="")
    if args.plot:
        times = {
            name: [result.runs[name].seconds for result in results if result.runs[name].answers]
            for name in results[0].runs
        }
        args.plot.write_text(solved_against_time(times, len(results), args.timeout))
    if args.csv:
        write_csv(args.csv, results)
    if found := faults(results):
        print("", *found, sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
