"""Runs one solver on one file, and measures its time and memory."""

import argparse
import contextlib
import functools
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

PEERS = {
    "z3": "z3",
    "yices": "yices-smt2",
    "bitwuzla": "bitwuzla",
    "cvc5": "cvc5",
    "cvc5-proofs": "cvc5 --produce-proofs",
}
# An error about an option cannot change an answer.
ABOUT_AN_OPTION = re.compile(r"option|(unknown|legacy) (parameter|module)", re.IGNORECASE)
# Comments, strings and quoted symbols, in which a command is not one.
NOT_CODE = re.compile(r';[^\n]*|"[^"]*"|\|[^|]*\|')


@dataclass(frozen=True)
class Problem:
    path: Path
    logic: str
    queries: int
    is_incremental: bool
    has_finite_sorts: bool

    @staticmethod
    def read(path: Path) -> "Problem":
        code = NOT_CODE.sub(" ", path.read_text(errors="replace"))
        logic = re.search(r"\(\s*set-logic\s+([^\s()]+)", code)
        queries = len(re.findall(r"\(\s*check-sat", code))
        return Problem(
            path,
            logic[1] if logic else "none",
            queries,
            is_incremental=queries > 1 or bool(re.search(r"\(\s*(push|check-sat-assuming)", code)),
            has_finite_sorts=bool(re.search(r"\(\s*(forall|exists)|fmf\.card", code)),
        )


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    exit_code: int
    # The answers, if every query got one in time.
    answers: tuple[str, ...] | None


def run(command: list[str], limit: float, queries: int = 0) -> Run:
    """A process inherits the peak memory of its parent, so GNU time is that, where there is one."""
    overhead = time_overhead()
    if overhead is None:
        return spawn(command, limit, queries)
    with tempfile.NamedTemporaryFile("r") as report:
        done = spawn(["time", "--format=%M", f"--output={report.name}", *command], limit, queries)
        kibibytes = (report.read().split() or ["0"])[-1]
    seconds = max(done.seconds - overhead, 1e-4)
    return replace(done, seconds=seconds, peak_bytes=int(kibibytes) * 1024)


@functools.cache
def time_overhead() -> float | None:
    """The seconds that GNU time adds to a run, or None if it is not on the path."""
    timed = ["time", "--format=%M", "true"]
    if not shutil.which("time") or spawn(timed, 10, 0).exit_code != 0:
        return None
    slow, fast = (min(spawn(c, 10, 0).seconds for _ in range(20)) for c in (timed, ["true"]))
    return max(slow - fast, 0.0)


def spawn(command: list[str], limit: float, queries: int) -> Run:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

        def kill() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        timer = threading.Timer(limit, kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        except KeyboardInterrupt:
            kill()
            raise
        finally:
            timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        answers = parse(output.read().decode(errors="replace"), queries)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(seconds, peak, process.returncode, answers if seconds < limit else None)


def parse(output: str, queries: int) -> tuple[str, ...] | None:
    """The answers, unless one is missing or follows an error that is not about an option."""
    answers: list[str] = []
    for line in map(str.strip, output.splitlines()):
        if line in ("sat", "unsat"):
            answers.append(line)
        elif line.startswith("(error") and len(answers) < queries:
            if not ABOUT_AN_OPTION.search(line):
                return None
    return tuple(answers) if len(answers) == queries else None


@dataclass(frozen=True)
class Peer:
    name: str
    command: list[str]
    # Taken off each time, for a peer that is started through an interpreter.
    start_up: float
    # Whether cvc5 looks for finite models where there are quantifiers.
    finds_models: bool

    def solve(self, problem: Problem, limit: float) -> Run:
        flags: list[str] = []
        if problem.is_incremental and self.name in PEERS and self.name not in ("z3", "bitwuzla"):
            flags.append("--incremental")
        if self.finds_models and problem.has_finite_sorts and self.name in ("cvc5", "cvc5-proofs"):
            flags.append("--finite-model-find")
        done = run([*self.command, *flags, str(problem.path)], limit, problem.queries)
        return replace(done, seconds=max(done.seconds - self.start_up, 0.0))


@dataclass(frozen=True)
class Certified:
    """A run of nocert. It has answers only if the checker accepts their certificate."""

    solve: Run
    check: Run | None
    certificate_bytes: int
    is_rejected: bool


def certify(nocert: str, flags: list[str], problem: Problem, limit: float) -> Certified:
    with tempfile.TemporaryDirectory() as folder:
        certificate = Path(folder) / "answer.ncert"
        command = [nocert, "solve", str(problem.path), "--cert", str(certificate), "--no-verify"]
        solve = run([*command, *flags], limit, problem.queries)
        unanswered = replace(solve, answers=None)
        if solve.answers is None or solve.exit_code != 0:
            return Certified(unanswered, None, 0, is_rejected=solve.exit_code == 1)
        check = run([nocert, "check", str(problem.path), str(certificate)], 10 * limit)
        if check.exit_code != 0:
            return Certified(unanswered, None, 0, is_rejected=check.exit_code == 1)
        return Certified(solve, check, certificate.stat().st_size, is_rejected=False)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    built = Path(__file__).resolve().parent.parent / "target/release/nocert"
    parser.add_argument("--nocert", default=str(built), help="default: the release build")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each run")
    parser.add_argument(
        "--peer",
        action="append",
        metavar="NAME[=COMMAND]",
        help=f"one of {', '.join(PEERS)}, or any solver that takes a file; may be repeated "
        "(default: z3, yices and cvc5, as far as they are on the path)",
    )
    parser.add_argument(
        "--subtract-start-up",
        action="append",
        default=[],
        metavar="NAME",
        help="take the time for an empty file off each time of this peer",
    )
    parser.add_argument(
        "--no-model-finding",
        action="store_true",
        help="do not give cvc5 --finite-model-find, which slows its refutations",
    )


def find_peers(args: argparse.Namespace) -> list[Peer]:
    if not shutil.which(args.nocert):
        sys.exit(f"there is no {args.nocert}: run `cargo build --release`, or give --nocert")
    present = [name for name in ("z3", "yices", "cvc5") if shutil.which(PEERS[name])]
    peers = []
    for wanted in args.peer or present:
        name, _, given = wanted.partition("=")
        command = shlex.split(given or PEERS.get(name, name))
        if not shutil.which(command[0]):
            sys.exit(f"the peer {command[0]} is not on the path")
        start_up = 0.0
        if name in args.subtract_start_up:
            start_up = min(run([*command, os.devnull], args.timeout).seconds for _ in range(5))
        peers.append(Peer(name, command, start_up, not args.no_model_finding))
    return peers


def table(header: list[str], rows: list[list[str]]) -> str:
    """A Markdown table, with all columns but the first set to the right."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])
