#!/usr/bin/env python3
"""Turns off each optional technique of the solver in turn, and reports what is lost by family.

The solver is deterministic, and a first run of each file says which techniques had an occasion to
act. So a file is run again only without one of those, and only if that run has solved it. Times are
CPU times, so other work on the machine matters little.
"""

from __future__ import annotations

import argparse
import csv
import functools
import itertools
import json
import os
import random
import re
import shutil
import signal
import statistics
import subprocess
import sys
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path

from measure import table

# A run counts as much slower than another if it takes so many times as long, and these seconds more.
FACTOR = 3
MARGIN = 0.3
# Added to each time in a ratio, since shorter ones are mostly the start of a process.
START_UP = 0.01


@dataclass(frozen=True)
class Run:
    file: str
    # The technique that is off. The first run of a file has none.
    without: str
    seconds: float
    # How many queries have an answer, and how many a model that is proved smallest.
    answers: int
    smallest: int
    # For each technique, whether it had an occasion to act.
    techniques: dict[str, bool]

    def falls_short_of(self, other: Run) -> bool:
        is_slower = self.seconds > FACTOR * other.seconds + MARGIN
        return is_slower or self.answers < other.answers or self.smallest < other.smallest


def solve(nocert: str, file: str, without: str, limit: float) -> Run:
    tuning = f"{without}=false" if without else "default"
    # With a deadline the search never gives up, but it is the timer of CPU time that ends it.
    flags = ["--no-cert", "--no-verify", "--json", "--stats", "--timeout=86400", f"--tune={tuning}"]
    # The timer survives `exec`. This script has no threads, so `preexec_fn` is safe.
    with subprocess.Popen(
        [nocert, "solve", file, *flags],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        preexec_fn=functools.partial(signal.setitimer, signal.ITIMER_PROF, limit),  # noqa: PLW1509
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode == -signal.SIGPROF:
        return Run(file, without, limit, 0, 0, {})
    report = json.loads(output or "{}")
    if report.get("status") not in ("passed", "unknown"):
        message = report.get("message", "there is no report")
        print(f"{file} with --tune {tuning}: {message}", file=sys.stderr)
        report = {}
    queries = report.get("queries", [])
    return Run(
        file,
        without,
        usage.ru_utime + usage.ru_stime,
        answers=sum(query["answer"] != "unknown" for query in queries),
        smallest=sum(bool(query.get("minimal")) for query in queries),
        techniques={} if without else report.get("techniques", {}),
    )


class Runs:
    """The runs so far. Each is appended to a file, from which a later call takes it."""

    def __init__(self, nocert: str, path: Path) -> None:
        self.nocert, self.path = nocert, path
        lines = path.read_text().splitlines() if path.exists() else []
        runs = (Run(**json.loads(line)) for line in lines)
        self.known = {(run.file, run.without): run for run in runs}

    def get(self, file: str, without: str, limit: float) -> Run:
        if (file, without) not in self.known:
            run = self.known[file, without] = solve(self.nocert, file, without, limit)
            with self.path.open("a") as saved:
                print(json.dumps(asdict(run)), file=saved)
        return self.known[file, without]


def find_families(paths: list[Path], sets: list[str]) -> dict[str, str]:
    """The family of each file: its folder, or, in a top folder, the letters that begin its name."""
    found: list[tuple[Path, Path]] = []
    for path in paths:
        if path.is_dir():
            found += [(path, file) for file in sorted(path.rglob("*.smt2"))]
            continue
        with path.open(newline="") as index:
            for row in csv.DictReader(index, delimiter="\t"):
                if not sets or row["set"] in sets:
                    found.append((path.parent / row["set"], path.parent / row["file"]))
    stem = re.compile(r"[-._\d]*\d.*|$")
    return {
        str(file): stem.sub("", file.stem) if file.parent == top else file.parent.name
        for top, file in found
    }


def in_turns(runs: list[Run], families: dict[str, str]) -> list[Run]:
    """One of each family, then a second of each, and so on, in an order that is always the same."""
    members: dict[str, list[Run]] = {}
    for run in random.Random(0).sample(runs, len(runs)):
        members.setdefault(families[run.file], []).append(run)
    return [run for turn in itertools.zip_longest(*members.values()) for run in turn if run]


def ablate(
    technique: str, firsts: list[Run], runs: Runs, families: dict[str, str], args: argparse.Namespace
) -> list[str]:
    """The row of the table for one technique."""
    acted = [first for first in firsts if first.techniques.get(technique)]
    pairs: list[tuple[Run, Run]] = []
    for first in in_turns(acted, families):
        if sum(second.seconds for _, second in pairs) < args.budget:
            limit = min(2 * args.timeout, FACTOR * first.seconds + MARGIN)
            pairs.append((first, runs.get(first.file, technique, limit)))

    def listed(files: list[str]) -> str:
        counts = Counter(families[file] for file in files)
        return ", ".join(f"{family} {count}" for family, count in counts.most_common())

    ratios = [(second.seconds + START_UP) / (first.seconds + START_UP) for first, second in pairs]
    return [
        f"`{technique}`",
        str(len(acted)),
        str(len(pairs)),
        f"{statistics.geometric_mean(ratios):.2f}" if ratios else "",
        listed([first.file for first, second in pairs if second.falls_short_of(first)]),
        listed([b.file for a, b in pairs if a.falls_short_of(b) and not b.falls_short_of(a)]),
    ]


def main() -> None:
    built = Path(__file__).resolve().parent.parent / "target/release/nocert"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a folder of problems, or an index with the tab-separated columns `file` and `set`",
    )
    parser.add_argument("--set", action="append", default=[], help="only this set of an index")
    parser.add_argument("--technique", action="append", help="only this one; may be repeated")
    parser.add_argument("--nocert", default=str(built), help="default: the release build")
    parser.add_argument("--timeout", type=float, default=5, help="seconds for a file's first run")
    parser.add_argument(
        "--budget",
        type=float,
        default=float("inf"),
        help="seconds for each technique, within which the families take turns (default: no limit)",
    )
    parser.add_argument(
        "--runs",
        type=Path,
        default=built.parents[1] / "ablation.jsonl",
        help="keep the runs here, and go on from those; delete it when the solver changes",
    )
    args = parser.parse_args()
    if not shutil.which(args.nocert):
        sys.exit(f"there is no {args.nocert}: run `cargo build --release`, or give --nocert")

    families, runs = find_families(args.paths, args.set), Runs(args.nocert, args.runs)
    firsts = [runs.get(file, "", args.timeout) for file in families]
    solved = [first for first in firsts if first.answers]
    known = sorted({technique for first in firsts for technique in first.techniques})
    for technique in set(args.technique or []) - set(known):
        sys.exit(f"there is no technique {technique}; these are: {', '.join(known)}")
    rows = [ablate(name, solved, runs, families, args) for name in args.technique or known]
    print(f"{len(solved)} of {len(firsts)} files have answers in {args.timeout:g} s.\n")
    header = ["Technique", "Acts on", "Tried", "Time without", "Lost without", "Won without"]
    print(table(header, rows), end="")


if __name__ == "__main__":
    main()
