"""Drives nocert from pySMT, and leaves the dialogue and its certificate at the given path."""

import sys

from pysmt.logics import QF_UFLIA
from pysmt.shortcuts import GE, LE, Int, Or, Plus, Solver, Symbol, get_env
from pysmt.typing import INT


def main(transcript: str) -> None:
    command = ["nocert", "solve", "-", "--transcript", transcript]
    get_env().factory.add_generic_solver("nocert", command, [QF_UFLIA])

    # Two jobs on one machine: the start of each, and the hours that it takes.
    jobs = {Symbol("build", INT): 3, Symbol("test", INT): 2}
    build, test = jobs
    ends = {start: Plus(start, Int(hours)) for start, hours in jobs.items()}

    with Solver(name="nocert", logic=QF_UFLIA) as solver:
        solver.add_assertions([GE(start, Int(0)) for start in jobs])
        solver.add_assertion(Or(LE(ends[build], test), LE(ends[test], build)))
        for deadline in range(3, 10):
            solver.push()
            solver.add_assertions([LE(end, Int(deadline)) for end in ends.values()])
            if solver.solve():
                starts = {str(start): solver.get_py_value(start) for start in jobs}
                print(f"both jobs fit in {deadline} hours: {starts}")
                break
            print(f"they do not fit in {deadline} hours")
            solver.pop()


if __name__ == "__main__":
    main(sys.argv[1])
