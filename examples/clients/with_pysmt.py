"""Drives nocert from pySMT: proves a true claim, and reads a counterexample to a false one."""

# mypy: disable-error-code="import-not-found,import-untyped"

from pysmt.fnode import FNode
from pysmt.logics import QF_UFLIA
from pysmt.shortcuts import (
    GE,
    LE,
    Equals,
    Implies,
    Int,
    Not,
    Or,
    Plus,
    Solver,
    Symbol,
    get_env,
)
from pysmt.typing import INT, Type

# Two jobs, each with a machine and a start. They take 3 hours and 2 hours.
MACHINE = Type("Machine")
BUILD_ON, TEST_ON = Symbol("build_on", MACHINE), Symbol("test_on", MACHINE)
BUILD, TEST = Symbol("build", INT), Symbol("test", INT)
BUILD_END, TEST_END = Plus(BUILD, Int(3)), Plus(TEST, Int(2))

SHARED = Equals(BUILD_ON, TEST_ON)
RULES = [
    GE(BUILD, Int(0)),
    GE(TEST, Int(0)),
    Implies(SHARED, Or(LE(BUILD_END, TEST), LE(TEST_END, BUILD))),
]


def examine(words: str, claim: FNode) -> None:
    with Solver(name="nocert", logic=QF_UFLIA) as solver:
        solver.add_assertions([*RULES, Not(claim)])
        if solver.solve():
            values = sorted(f"{name} = {value}" for name, value in solver.get_model())
            print(f"refuted: {words}: {', '.join(values)}")
        else:
            print(f"proved: {words}")


def main() -> None:
    command = ["nocert", "-in", "-smt2"]
    get_env().factory.add_generic_solver("nocert", command, [QF_UFLIA])
    is_late = Or(GE(BUILD_END, Int(5)), GE(TEST_END, Int(5)))
    examine("on one machine the jobs take 5 hours", Implies(SHARED, is_late))
    examine("the jobs always take 5 hours", is_late)


if __name__ == "__main__":
    main()
