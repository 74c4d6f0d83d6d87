#!/usr/bin/env python3
"""Times nocert-verified beside nocert-check, as Markdown.

  verified/speed.py FOLDER     the total over the SMT-LIB files in a folder
  verified/speed.py --growth   each shape of benches/, at a size and with about ten times the input

Times are CPU seconds, the least of some runs. The exit code is 1 if a checker does not accept.
"""

from __future__ import annotations

import argparse
import importlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
VERIFIED = ROOT / "verified/.lake/build/bin/nocert-verified"
# The two values of n for a family. Some certificates grow with the square of n.
FAMILY_SIZES = {
    "slots": (128, 400),
    "ring": (2_000, 20_000),
    "detours": (2_000, 20_000),
    "writes": (160, 500),
    "deadline": (60, 190),
}
SHAPE_SIZES = (10_000, 100_000)


class Timing(NamedTuple):
    input_bytes: int
    verified: float
    check: float


def cpu_seconds(*command: Path) -> float:
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{command[0].name} does not accept the certificate of {command[1]}")
    return usage.ru_utime + usage.ru_stime


def measure(args: argparse.Namespace, problem: Path, scratch: Path) -> Timing | None:
    """None if nocert has no answer in time."""
    certificate = scratch / "answer.ncert"
    solve = [args.bin / "nocert", "solve", problem, "--cert", certificate, "--no-verify"]
    if subprocess.run([*solve, "--timeout", args.timeout], capture_output=True, check=False).returncode:
        return None
    checkers = (VERIFIED, args.bin / "nocert-check")
    runs = [[cpu_seconds(checker, problem, certificate) for checker in checkers] for _ in range(args.runs)]
    return Timing(problem.stat().st_size + certificate.stat().st_size, *map(min, zip(*runs)))


def total(args: argparse.Namespace, scratch: Path) -> None:
    problems = sorted(args.folder.rglob("*.smt2"))
    timings = [timing for problem in problems if (timing := measure(args, problem, scratch))]
    if not timings:
        sys.exit(f"no file in {args.folder} was solved")
    verified, check = sum(t.verified for t in timings), sum(t.check for t in timings)
    print(f"{len(timings)} of {len(problems)} files: nocert-verified {verified:.2f} s, ", end="")
    print(f"nocert-check {check:.2f} s, {verified / check:.1f} times as long")


def shapes() -> list[tuple[str, Callable[[int], str], tuple[int, int]]]:
    sys.path.insert(0, str(ROOT / "benches"))
    families = importlib.import_module("families").FAMILIES
    scalable = [(f.name, f.script, FAMILY_SIZES[f.name]) for f in families if f.name in FAMILY_SIZES]
    return scalable + [(s.name, s.script, SHAPE_SIZES) for s in importlib.import_module("scale").SHAPES]


def growth(args: argparse.Namespace, scratch: Path) -> None:
    print("| Shape | n | Input, MiB | nocert-verified, s | nocert-check, s |\n|---|---:|---:|---:|---:|")
    problem = scratch / "problem.smt2"
    for name, script, sizes in shapes():
        timings = []
        for size in sizes:
            problem.write_text(script(size))
            timings.append(measure(args, problem, scratch))
        small, large = timings
        cells = ["-"] * 3
        if small and large:
            amounts = (large.input_bytes / 2**20, large.verified, large.check)
            cells = [f"{amount:.2f} ({b / a:.0f}×)" for amount, a, b in zip(amounts, small, large)]
        print(f"| {name} | {sizes[1]:,} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    mode = parser.add_mutually_exclusive_group(required=True)
    mode.add_argument("folder", nargs="?", type=Path)
    mode.add_argument("--growth", action="store_true")
    parser.add_argument("--bin", type=Path, default=ROOT / "target/release", help="the folder of nocert")
    parser.add_argument("--timeout", default="10", help="seconds to solve each file")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (growth if args.growth else total)(args, Path(scratch))


if __name__ == "__main__":
    main()
