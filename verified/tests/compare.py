"""Runs nocert-verified beside nocert-check, on good, forged and damaged input.

NOCERT_BIN is the folder of nocert and nocert-check. NOCERT_CASES is a folder of the problems and
certificates that the Rust tests make, the random dialogues among them.
NOCERT_DAMAGE_ROUNDS asks for more damaged certificates.
"""

from __future__ import annotations

import hashlib
import os
import random
import re
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
VERIFIED = ROOT / "verified/.lake/build/bin/nocert-verified"
BIN = Path(os.environ.get("NOCERT_BIN", ROOT / "target/debug"))
SAMPLES = sorted((ROOT / "checker/tests/samples").rglob("*.smt2"))
PROBLEMS = sorted((ROOT / "verified/tests/problems").glob("*.smt2"))
EXAMPLES = sorted((ROOT / "examples").glob("*.smt2"))

VALID, REJECTED, ERROR, NOT_COVERED = range(4)
HEADER, LENGTH, CHECKSUM = 12, 8, 32
FRAME = b"E"
# The slowest case needs about a tenth of this.
SECONDS = 300
DAMAGE_ROUNDS = int(os.environ.get("NOCERT_DAMAGE_ROUNDS", "40"))


class Outcome(NamedTuple):
    code: int
    output: str

    def verdicts(self) -> list[str]:
        """Without the arranged terms, which each checker words in its own way, or the solver's reason for `unknown`."""
        lines = [line for line in self.output.split("\n") if line.startswith("  query")]
        return [re.split("; the terms|(?<=nothing is verified) ", line)[0] for line in lines]


def run(*command: str | Path) -> Outcome:
    done = subprocess.run(command, capture_output=True, errors="replace", check=False, timeout=SECONDS)
    return Outcome(done.returncode, done.stdout + done.stderr)


def certificate_of(problem: Path) -> Path:
    return problem.with_name(problem.name + ".ncert")


def payloads_of(file: bytes) -> list[bytes]:
    if file[HEADER - 2] == 1:
        return [file[HEADER:-CHECKSUM]]
    payloads, position = [], HEADER
    while position < len(file):
        if file[HEADER - 2] > 2:
            position += 1
            if file[position - 1 : position] != FRAME:
                continue
        start = position + LENGTH
        stop = start + int.from_bytes(file[position:start], "little")
        payloads.append(file[start:stop])
        position = stop + CHECKSUM
    return payloads


def seal(header: bytes, payloads: list[bytes]) -> bytes:
    """A certificate with the right lengths and checksums."""
    file = header
    for payload in payloads:
        if header[-2] > 2:
            file += FRAME
        if header[-2] > 1:
            file += len(payload).to_bytes(LENGTH, "little")
        file += payload
        file += hashlib.sha256(file).digest()
    return file


def damage(file: bytes, rng: random.Random) -> bytes:
    """Changes a byte or two after the declarations, so that most results still decode."""
    payloads = payloads_of(file)
    # An entry that the next one replaces is skipped, and only nocert-check decodes it.
    weights = [len(this) * (this[:CHECKSUM] != after[:CHECKSUM]) for this, after in zip(payloads, [*payloads[1:], b""])]
    [chosen] = rng.choices(range(len(payloads)), weights)
    payload = bytearray(payloads[chosen])
    declarations = re.search(rb"(\([^\n]*\)\n)+", payload[CHECKSUM:])
    at = rng.randrange(CHECKSUM + (declarations.end() if declarations else 0), len(payload))
    change = rng.choice(["flip", "step", "step", "replace", "swap", "drop"])
    if change == "flip":
        payload[at] ^= 1
    elif change == "step":
        payload[at] = (payload[at] + rng.choice([-2, -1, 1, 2])) % 256
    elif change == "replace":
        payload[at] = rng.randrange(64)
    elif change == "swap":
        payload[at - 1], payload[at] = payload[at], payload[at - 1]
    else:
        del payload[at]
    payloads[chosen] = bytes(payload)
    return seal(file[:HEADER], payloads)


def integer(n: int) -> bytes:
    return bytes([n]) if n < 251 else b"\xfc" + n.to_bytes(4, "little")


class Compare(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.problem = Path(scratch.name, "problem.smt2")
        self.certificate = certificate_of(self.problem)

    def solve(self, problem: Path, command: str = "solve", *flags: str) -> bytes:
        self.certificate.unlink(missing_ok=True)
        solved = run(BIN / "nocert", command, problem, "--cert", self.certificate, *flags)
        self.assertEqual(solved.code, VALID, solved.output)
        return self.certificate.read_bytes()

    def solve_text(self, text: str) -> bytes:
        self.problem.write_text(text)
        return self.solve(self.problem)

    def assert_both_accept(self, problem: Path, certificate: Path) -> None:
        ours, theirs = run(VERIFIED, problem, certificate), run(BIN / "nocert-check", problem, certificate)
        self.assertEqual((ours.code, theirs.code), (VALID, VALID), ours.output + theirs.output)
        self.assertTrue(ours.verdicts())
        self.assertEqual(ours.verdicts(), theirs.verdicts())

    def assert_agree(self, problem: Path, certificate: Path, *flags: str) -> int:
        """Both exit with one code, and any verdicts are the same. Gives the code of nocert-verified."""
        ours, theirs = (run(checker, problem, certificate, *flags) for checker in (VERIFIED, BIN / "nocert-check"))
        report = ours.output + theirs.output
        if ours.output.startswith("not covered: format version"):
            self.assertEqual((ours.code, theirs.code), (NOT_COVERED, REJECTED), report)
        else:
            self.assertEqual(ours.code, theirs.code, report)
        if ours.code == VALID or (ours.verdicts() and theirs.verdicts()):
            self.assertEqual(ours.verdicts(), theirs.verdicts(), report)
        return ours.code

    def compare_kept(self, title: str, *flags: str, dialogues: bool) -> Counter[int]:
        """How many of the dialogues in NOCERT_CASES, or of its other cases, get each exit code."""
        if "NOCERT_CASES" not in os.environ:
            self.skipTest("NOCERT_CASES is not set")
        codes: Counter[int] = Counter()
        for problem in sorted(Path(os.environ["NOCERT_CASES"]).glob("*.smt2")):
            if problem.name.startswith("dialogue-") == dialogues:
                with self.subTest(problem.name):
                    codes[self.assert_agree(problem, certificate_of(problem), *flags)] += 1
        print(f"\nexit codes on the {title}: {dict(sorted(codes.items()))}")
        return codes

    def assert_refuses(self, code: int, cause: str, *arguments: str | Path) -> None:
        outcome = run(VERIFIED, *(arguments or [self.problem]))
        self.assertEqual(outcome.code, code, outcome.output)
        self.assertIn(cause, outcome.output)

    def test_samples(self) -> None:
        self.assertTrue(SAMPLES)
        for problem in SAMPLES:
            with self.subTest(problem):
                self.assert_both_accept(problem, certificate_of(problem))

    def test_fresh_certificates(self) -> None:
        cases = [(problem, "solve") for problem in EXAMPLES + PROBLEMS]
        cases += [(ROOT / "examples/shifts.smt2", "minmods"), (ROOT / "examples/queue.smt2", "arrangements")]
        for problem, command in cases:
            with self.subTest(problem, command=command):
                self.solve(problem, command)
                self.assert_both_accept(problem, self.certificate)

    def test_cores_and_vacuity(self) -> None:
        for problem in PROBLEMS:
            with self.subTest(problem):
                self.solve(problem, "solve", "--minimal-core", "--nonvacuous")
                self.assert_both_accept(problem, self.certificate)
                self.assert_agree(problem, self.certificate, "--require-nonvacuous")
        self.solve_text("(assert false) (check-sat)")
        self.assertEqual(self.assert_agree(self.problem, self.certificate, "--require-nonvacuous"), REJECTED)

    def test_cases_of_the_rust_tests(self) -> None:
        codes = self.compare_kept("cases of the Rust tests", dialogues=False)
        self.assertTrue(codes[VALID] and codes[REJECTED])

    def test_random_dialogues(self) -> None:
        codes = self.compare_kept("random dialogues", "--allow-unknown", dialogues=True)
        self.assertTrue(codes[VALID])
        self.assertFalse(codes[NOT_COVERED])

    def test_damaged_and_sealed_again(self) -> None:
        files = [(problem, certificate_of(problem).read_bytes()) for problem in SAMPLES]
        files += [(problem, self.solve(problem)) for problem in PROBLEMS]
        codes: Counter[int] = Counter()
        for problem, file in files:
            self.assertEqual(payloads_of(seal(file[:HEADER], payloads_of(file))), payloads_of(file))
            self.certificate.write_bytes(seal(file[:HEADER], payloads_of(file)))
            self.assert_both_accept(problem, self.certificate)
            for seed in range(DAMAGE_ROUNDS):
                with self.subTest(problem, seed=seed):
                    self.certificate.write_bytes(damage(file, random.Random(f"{problem.name} {seed}")))
                    codes[self.assert_agree(problem, self.certificate)] += 1
        print(f"\nexit codes on damaged certificates: {dict(sorted(codes.items()))}")
        self.assertTrue(codes[VALID] and codes[REJECTED])

    def test_certificate_of_another_problem(self) -> None:
        """A refutation with the digest of a satisfiable problem must fail on its logic."""
        script = "(declare-const x Int) (assert (< 0 x {})) (check-sat)"
        [refutation] = payloads_of(self.solve_text(script.format(1)))
        file = self.solve_text(script.format(2))
        self.certificate.write_bytes(seal(file[:HEADER], [refutation]))
        self.assert_refuses(REJECTED, "another problem")
        digest = payloads_of(file)[0][:CHECKSUM]
        self.certificate.write_bytes(seal(file[:HEADER], [digest + refutation[CHECKSUM:]]))
        self.assert_refuses(REJECTED, "premise")

    def test_encodings(self) -> None:
        text = "(declare-const |é\n𝔹| Bool) ; comment\n(assert |é\n𝔹|)\n(check-sat)\n"
        self.solve_text(text)
        for encoding in ["utf-8", "utf-8-sig", "utf-16"]:
            for line_end in ["\n", "\r\n", "\r"]:
                with self.subTest(encoding, line_end=line_end):
                    self.problem.write_bytes(text.replace("\n", line_end).encode(encoding))
                    self.assert_both_accept(self.problem, self.certificate)

    def test_utf_16_must_be_valid(self) -> None:
        self.solve_text("(check-sat)")
        for encoding in ["utf-16-le", "utf-16-be"]:
            whole = "\ufeff(check-sat) ; 𝔹".encode(encoding)
            self.problem.write_bytes(whole)
            self.assert_both_accept(self.problem, self.certificate)
            for broken in [whole[:-1], whole[:-2], whole[:-4] + whole[-2:], whole[:-2] + whole[2:4]]:
                self.problem.write_bytes(broken)
                self.assert_refuses(ERROR, "UTF-16")

    def test_unsupported_sorts_only_where_no_query_has_them(self) -> None:
        text = """(declare-const s String) (declare-fun f (Int) String) (declare-fun g (Int) String)
            (declare-datatype T ((t (name String)) (none))) (define-fun d () Bool (= s (f 0)))
            (define-fun e ((x Int)) Bool (and d (< x 0))) (check-sat)"""
        self.solve_text(text)
        self.assert_both_accept(self.problem, self.certificate)
        for command in [
            "(assert (e 1))",
            "(check-sat-assuming (d))",
            "(assert (let ((unused s)) true))",
            "(assert (forall ((x (Set String))) true))",
            "(assert (! true :pattern (s)))",
            "(assert (= none none))",
            "(assert (= f g))",
            "(define-fun-rec h ((x String)) Int 0)",
            "(get-value ((! true :named n) s))",
        ]:
            with self.subTest(command):
                self.problem.write_text(f"{text} {command}")
                self.assert_refuses(ERROR, "unsupported")
                self.assert_agree(self.problem, self.certificate)

    def test_global_axioms_outlive_each_level(self) -> None:
        self.solve_text(
            """(set-option :global-declarations true) (define-fun-rec a () Int 1) (push 3) (assert false)
            (define-fun-rec b () Int 2) (pop 1) (define-fun-rec c () Int 3) (push 1) (define-fun-rec d () Int 4)
            (pop 2) (check-sat-assuming ((distinct (+ a b c d) 10))) (pop 1) (check-sat-assuming ((= c d)))
            (reset-assertions) (check-sat-assuming ((distinct (+ a b c d) 10))) (check-sat)"""
        )
        self.assert_both_accept(self.problem, self.certificate)

    def test_latin_1_only_where_it_means_nothing(self) -> None:
        text = '(set-info :source |é|) (set-info :note "é") ; é\n(check-sat)'
        self.solve_text(text)
        self.problem.write_bytes(text.encode("latin-1"))
        self.assert_both_accept(self.problem, self.certificate)
        for command in ["(declare-const |é| Bool)", '(echo "é")']:
            self.problem.write_bytes(f"{text} {command}".encode("latin-1"))
            self.assert_refuses(ERROR, "UTF-8")

    def test_damaged_files(self) -> None:
        file = self.solve_text("(assert false) (check-sat)")
        for length in range(len(file)):
            self.certificate.write_bytes(file[:length])
            self.assert_refuses(REJECTED, "rejected")
        self.certificate.write_bytes(file[:-1] + bytes([file[-1] ^ 1]))
        self.assert_refuses(REJECTED, "checksum")
        self.certificate.unlink()
        self.assert_refuses(REJECTED, "no certificate")
        for text, code in [(b"(check-", REJECTED), (b"; a\r(assert false)\n(check-sat)", ERROR)]:
            self.problem.write_bytes(text)
            self.assertEqual({run(checker, self.problem).code for checker in (VERIFIED, BIN / "nocert-check")}, {code})
            self.assertEqual(self.assert_agree(self.problem, self.certificate), ERROR)
        self.assert_refuses(ERROR, "error", self.problem.with_name("missing.smt2"))
        self.assert_refuses(ERROR, "Usage", "--no-such-flag")

    def test_later_version_is_not_covered(self) -> None:
        file = self.solve_text("(assert false) (check-sat)")
        self.certificate.write_bytes(seal(file[: HEADER - 2] + b"\x04\x00", payloads_of(file)))
        self.assert_refuses(NOT_COVERED, "format version 4")

    def test_limits_end_a_check(self) -> None:
        self.solve_text("(check-sat)")
        self.problem.write_text("(assert true) " * 2_000_000 + "(check-sat)")
        self.assert_refuses(ERROR, "--timeout", "--timeout", "0", self.problem)
        self.assert_refuses(ERROR, "--max-memory", "--max-memory", "1", self.problem)

    def test_status_is_expected(self) -> None:
        self.problem.write_text("(set-info :status sat) (assert false) (check-sat)")
        run(BIN / "nocert", "solve", self.problem)
        self.assert_refuses(REJECTED, ":status")

    def test_the_gate_on_transcripts(self) -> None:
        proved = "(declare-const n Int) (push 1) (assert (> n n)) (check-sat) (pop 1)\n"
        # The codes with no flag, with `--expect unsat`, and with `--allow-unknown`.
        for rest, codes in [
            ("", [0, 0, 0]),
            ("(get-info 7) (assert true)", [0, 0, 0]),
            ("(check-sat)", [0, 1, 0]),
            ("(exit) (check-sat)", [0, 1, 0]),
            ('(exit) ; (check-sat)\n(echo "(check-sat)")', [0, 0, 0]),
            ("(set-info :status SAT) (check-sat-assuming (false))", [1, 0, 1]),
            ("(set-info :status proved) (check-sat-assuming (false))", [2, 0, 2]),
            ("(check-sat-assuming (m))", [1, 1, 1]),
            ("(assert m) (check-sat)", [1, 1, 1]),
            ("(check-", [1, 1, 1]),
        ]:
            with self.subTest(rest):
                solve = [BIN / "nocert", "solve", "-", "--transcript", self.problem]
                subprocess.run(solve, input=proved + rest, text=True, capture_output=True, check=False)
                gates = [[], ["--expect", "unsat"], ["--allow-unknown"]]
                self.assertEqual([self.assert_agree(self.problem, self.certificate, *gate) for gate in gates], codes)

    def test_the_gate_on_a_run_that_stops_at_any_byte(self) -> None:
        solve = [BIN / "nocert", "solve", "-", "--transcript", self.problem]
        subprocess.run(solve, input="(assert false) (check-sat)", text=True, capture_output=True, check=True)
        file, codes = self.certificate.read_bytes(), set()
        for length in range(len(file) + 1):
            self.certificate.write_bytes(file[:length])
            code = self.assert_agree(self.problem, self.certificate, "--expect", "unsat")
            self.assertEqual(code == VALID, length == len(file))
            # Just once the query is on record as `unknown`, with nothing else to do.
            if code == NOT_COVERED:
                codes.add(self.assert_agree(self.problem, self.certificate, "--allow-unknown"))
        self.assertEqual(codes, {VALID})

    def test_ill_formed_problems(self) -> None:
        self.solve_text("(check-sat)")
        doubling = "".join(f"(define-fun f{i + 1} ((x Int)) Int (f{i} (f{i} x)))" for i in range(40))
        for text, cause in [
            ("(assert (and true", "not closed"),
            ("(assert |a", "not closed"),
            ("(assert 1a)", "not a number"),
            ("(assert 1)", "Int, not Bool"),
            ("(declare-fun let (Bool) Bool) (assert (let true))", "well-formed `let`"),
            ("(assert (bvult #b1 #b11))", "bvult"),
            ("(declare-const a Int) (declare-const a Int)", "exists already"),
            ("(push) (declare-const a Bool) (pop) (assert a)", "`a`"),
            ("(pop 1)", "levels"),
            ("(declare-const |a\0b| Int)", "NUL"),
            ("(declare-const a Floatt)", "not a sort"),
            ("(declare-const a (_ FloatingPoint 8))", "not a"),
            ("(declare-datatype T (t)) (assert (match t ((RNE true))))", "no constructor"),
            ("(declare-datatype T ((t (b Bool)))) (assert (match (t true) (((t false) true))))", "a variable"),
            ("(declare-datatype T ((node (next T))))", "no finite value"),
            ("(declare-datatype T ((node (next (Set T)))))", "through a container"),
            ("(declare-const s String) (assert (= s s s)) (assert (distinct s s s))", "unsupported"),
            ("(declare-const w (_ BitVec 4000000000))", "bits"),
            ("(assert (= #b1 ((_ repeat 4000000000) #b1)))", "limit"),
            ("(define-const w (_ BitVec 1048576) (_ bv0 1048576)) (assert (= (concat w w) (concat w w)))", "limit"),
            ("(declare-datatype T (par (X) ((leaf) (node (next (T (Set X)))))))", "symbols"),
            ("; a\r(assert false)\n(assert true)\n", "CR"),
            ("(assert " + "(not " * 1_000_000 + "true" + ")" * 1_000_001, "nest"),
            ("(define-fun f0 ((x Int)) Int (+ x 1))" + doubling, "nests"),
        ]:
            with self.subTest(text[:60]):
                self.problem.write_bytes(f"(check-sat) {text}".encode())
                self.assert_refuses(ERROR, cause)

    def test_deep_problem(self) -> None:
        depth = 200_000
        declarations = "(declare-sort U 0) (declare-const a U) (declare-fun f (U) U)"
        self.solve_text(f"{declarations} (assert (= a {'(f ' * depth}a{')' * depth})) (check-sat)")
        self.assert_both_accept(self.problem, self.certificate)

    def test_deep_certificate(self) -> None:
        file = self.solve_text("(assert false) (check-sat)")
        rows = 1_000_000
        # `Bool`, no numbers, `true`, and then each row is an `@outside` of the row before.
        tables = b"\x01\x00\x00" + integer(rows + 1) + b"\x00\x00\x00"
        tables += b"".join(b"\x0b\x00\x01" + integer(2 * row) for row in range(rows))
        start = payloads_of(file)[0][:CHECKSUM] + bytes(6)
        self.certificate.write_bytes(seal(file[:HEADER], [start + tables + b"\x02\x00\x00\x01\x00\x00\x01"]))
        self.assert_refuses(ERROR, "nests")


if __name__ == "__main__":
    unittest.main()
