"""What the scripts that generate their own problems have in common."""

import argparse
import contextlib
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from families import Family
from measure import Problem

MISS, WRONG = "-", "wrong"


def choose(names: list[str], known: list[Family], noun: str) -> list[Family]:
    """The families with these names, or all if none is named."""
    by_name = {family.name: family for family in known}
    if unknown := [name for name in names if name not in by_name]:
        sys.exit(f"there is no {noun} {unknown[0]}; there are {', '.join(by_name)}")
    return [by_name[name] for name in names] or known


def choices_help(known: list[Family]) -> str:
    return f"{', '.join(family.name for family in known)} (default: all)"


def add_keep(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the problems here")


@contextlib.contextmanager
def problem_folder(keep: Path | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        yield folder


def write(family: Family, size: int, folder: Path) -> Problem:
    path = folder / f"{family.name}-{size}.smt2"
    path.write_text(family.script(size))
    return Problem.read(path)


def legend(families: list[Family]) -> str:
    return "\n".join(f"- `{family.name}`: {family.commands.__doc__}" for family in families)
