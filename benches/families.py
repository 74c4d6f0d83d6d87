"""Families of problems that grow with one number, and whose answers are known by construction."""

from collections.abc import Callable
from dataclasses import dataclass


def constants(prefix: str, count: int, sort: str) -> tuple[list[str], list[str]]:
    names = [f"{prefix}{i}" for i in range(count)]
    return names, [f"(declare-const {name} {sort})" for name in names]


def finite_sort(sort: str, size: int) -> list[str]:
    names, declarations = constants(sort.lower(), size, sort)
    cases = " ".join(f"(= v {name})" for name in names)
    closure = f"(assert (forall ((v {sort})) (or {cases} false)))"
    return [f"(declare-sort {sort} 0)", *declarations, closure]


def slots(n: int) -> list[str]:
    """n + 1 jobs, apart two by two, in n slots."""
    jobs, declarations = constants("job", n + 1, "Slot")
    apart = [f"(assert (not (= {a} {b})))" for i, a in enumerate(jobs) for b in jobs[:i]]
    return ["(set-logic UF)", *finite_sort("Slot", n), *declarations, *apart]


def roles(n: int) -> list[str]:
    """2^n + 1 different arrays from n rights to Bool."""
    names, declarations = constants("role", 2**n + 1, "(Array Right Bool)")
    different = f"(assert (distinct {' '.join(names)}))"
    return ["(set-logic ALL)", *finite_sort("Right", n), *declarations, different]


def ring(n: int) -> list[str]:
    """A ring of 2n + 1 radios, in which neighbours differ in channel. It needs three channels."""
    radios, declarations = constants("radio", 2 * n + 1, "Channel")
    apart = [f"(assert (distinct {radios[i - 1]} {radio}))" for i, radio in enumerate(radios)]
    return ["(set-logic QF_UF)", "(declare-sort Channel 0)", *declarations, *apart]


def detours(n: int) -> list[str]:
    """n links, each by one of two detours, between ends that are said to differ."""
    stops, lines = constants("stop", n + 1, "Place")
    for i in range(n):
        ways, declarations = constants(f"way{i}_", 2, "Place")
        either = " ".join(f"(and (= {stops[i]} {way}) (= {way} {stops[i + 1]}))" for way in ways)
        lines += [*declarations, f"(assert (or {either}))"]
    ends = f"(assert (distinct {stops[0]} {stops[n]}))"
    return ["(set-logic QF_UF)", "(declare-sort Place 0)", *lines, ends]


def writes(n: int) -> list[str]:
    """Writes to n different addresses, forwards and backwards, are said to differ."""
    addresses, declarations = constants("address", n, "Address")
    words, more = constants("word", n, "Word")
    pairs = list(zip(addresses, words))
    forwards, backwards = (
        "(store " * n + "memory" + "".join(f" {address} {word})" for address, word in order)
        for order in (pairs, pairs[::-1])
    )
    return [
        "(set-logic QF_AX) (declare-sort Address 0) (declare-sort Word 0)",
        "(declare-const memory (Array Address Word))",
        *declarations,
        *more,
        f"(assert (distinct {' '.join(addresses)}))",
        f"(assert (distinct {forwards} {backwards}))",
    ]


def deadline(n: int) -> list[str]:
    """n tasks in a row, each of 2 or 3 hours, in less than 2n hours."""
    times, declarations = constants("time", n + 1, "Int")
    steps = [
        f"(assert (or (= {end} (+ {start} 2)) (= {end} (+ {start} 3))))"
        for start, end in zip(times, times[1:])
    ]
    late = f"(assert (< (- {times[n]} {times[0]}) {2 * n}))"
    return ["(set-logic QF_LIA)", *declarations, *steps, late]


def carries(n: int) -> list[str]:
    """A sum of n-bit words is said to differ from their exclusive or plus their carries."""
    _, declarations = constants("x", 2, f"(_ BitVec {n})")
    carried = f"(bvadd (bvxor x0 x1) (bvshl (bvand x0 x1) (_ bv1 {n})))"
    return ["(set-logic QF_BV)", *declarations, f"(assert (distinct (bvadd x0 x1) {carried}))"]


@dataclass(frozen=True)
class Family:
    commands: Callable[[int], list[str]]
    answer: str
    sizes: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return self.commands.__name__

    def script(self, size: int) -> str:
        status = f"(set-info :status {self.answer})"
        return "\n".join([status, *self.commands(size), "(check-sat)", ""])


FAMILIES = [
    Family(slots, "unsat", (8, 16, 64, 256)),
    Family(roles, "unsat", (2, 4, 7, 10)),
    Family(ring, "sat", (10, 100, 1000, 10000)),
    Family(detours, "unsat", (10, 100, 1000, 10000)),
    Family(writes, "unsat", (10, 40, 160, 640)),
    Family(deadline, "unsat", (5, 10, 20, 100)),
    Family(carries, "unsat", (16, 64, 256, 1024)),
]
