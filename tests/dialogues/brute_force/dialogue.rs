//! A random dialogue: its script, and the comparison of the command's responses with brute force.

use std::fs::File;
use std::process::Command;

use proptest::prelude::*;

use super::formulas::{Domain, FLAGS, Formula, Grammar, Term, World, Writer};

/// Brute force tries these integers, and this many elements. Beyond them only the model is checked.
const INTEGERS: std::ops::Range<i64> = -2..3;
const MOST_ELEMENTS: i64 = 4;
/// No formula of these tests needs a larger sort than this.
const LARGEST_SORT: i64 = 12;

#[derive(Clone, Debug)]
enum Step {
    Assert(Formula),
    Push,
    Pop,
    /// The assumptions, and a term to ask the value of.
    Check(Vec<Formula>, Term),
}

/// How the script gives `f` its meaning.
#[derive(Clone, Copy, Debug)]
pub enum Definition {
    Macro,
    Recursive,
    Axiom,
}

#[derive(Clone)]
pub struct Dialogue {
    writer: Writer,
    function: Term,
    definition: Definition,
    steps: Vec<Step>,
}

/// The formulas of one query, each with its name in the script.
struct Query<'a> {
    premises: Vec<(String, &'a Formula)>,
    probe: &'a Term,
}

pub fn dialogues(
    domain: Domain,
    grammar: Grammar,
    (depth, length): (u32, usize),
    definitions: &'static [Definition],
) -> impl Strategy<Value = Dialogue> {
    let formula = grammar.strategies(depth).1;
    let plain = Grammar { resolvables: 0, quantifiers: 0, ..grammar };
    let (term, function) = (plain.strategies(2).0, Grammar { calls: 0, ..plain }.strategies(2).0);
    let equation = |(n, value)| Step::Assert(Formula::Equal([Term::Unknown(n), value]));
    let check = (prop::collection::vec(formula.clone(), 0..3), term.clone())
        .prop_map(|(assumed, probe)| Step::Check(assumed, probe));
    let step = prop_oneof![
        4 => formula.prop_map(Step::Assert),
        2 => (0..grammar.unknowns, term).prop_map(equation),
        2 => Just(Step::Push),
        2 => Just(Step::Pop),
        4 => check.clone(),
    ];
    let writer = Writer { domain, unknowns: grammar.unknowns };
    (function, prop::sample::select(definitions), prop::collection::vec(step, 0..length), check)
        .prop_map(move |(function, definition, mut steps, last)| {
            steps.push(last);
            Dialogue { writer, function, definition, steps }
        })
}

impl Dialogue {
    fn declarations(&self) -> String {
        let mut text = match self.writer.domain {
            Domain::Integers => "(define-sort S () Int)\n".into(),
            Domain::Words(width) => format!("(define-sort S () (_ BitVec {width}))\n"),
            Domain::Elements => String::from("(declare-sort S 0)\n"),
        };
        text.extend((0..self.writer.unknowns).map(|n| format!("(declare-const x{n} S)\n")));
        text.extend((0..FLAGS).map(|n| format!("(declare-const p{n} Bool)\n")));
        let (parameters, body) = ("((v0 S) (v1 S))", self.writer.term(&self.function, 2));
        text + &match self.definition {
            Definition::Macro => format!("(define-fun f {parameters} S {body})\n"),
            Definition::Recursive => format!("(define-fun-rec f {parameters} S {body})\n"),
            Definition::Axiom => format!(
                "(declare-fun f (S S) S)\n(assert (forall {parameters} (= (f v0 v1) {body})))\n"
            ),
        }
    }

    /// The terms whose values each query asks for, besides its probe.
    fn observed(&self) -> Vec<String> {
        let sizes = (1..=LARGEST_SORT).filter(|_| self.writer.domain == Domain::Elements);
        let mut terms: Vec<_> = (0..self.writer.unknowns).map(|n| format!("x{n}")).collect();
        terms.extend((0..FLAGS).map(|n| format!("p{n}")));
        terms.extend(sizes.map(|size| format!("(_ fmf.card S {size})")));
        terms
    }

    /// After each query the script asks for both cores and for values. Each response is one line.
    fn script(&self) -> (String, Vec<Query<'_>>) {
        let (mut text, mut queries) = (self.declarations(), Vec::new());
        let (mut asserted, mut scopes) = (Vec::new(), Vec::new());
        for (n, step) in self.steps.iter().enumerate() {
            match step {
                Step::Assert(formula) => {
                    text +=
                        &format!("(assert (! {} :named a{n}))\n", self.writer.formula(formula, 0));
                    asserted.push((format!("a{n}"), formula));
                }
                Step::Push => {
                    text += "(push 1)\n";
                    scopes.push(asserted.len());
                }
                Step::Pop => scopes.pop().into_iter().for_each(|kept| {
                    text += "(pop 1)\n";
                    asserted.truncate(kept);
                }),
                Step::Check(assumed, probe) => {
                    let (mut premises, mut names) = (asserted.clone(), String::new());
                    for (k, formula) in assumed.iter().enumerate() {
                        let written = self.writer.formula(formula, 0);
                        text += &format!("(define-const g{n}_{k} Bool {written})\n");
                        names += &format!(" g{n}_{k}");
                        premises.push((format!("g{n}_{k}"), formula));
                    }
                    text += &format!("(check-sat-assuming ({names}))\n");
                    text += "(get-unsat-core) (get-unsat-assumptions)\n";
                    let asked = self.observed().into_iter().chain([self.writer.term(probe, 0)]);
                    text.extend(asked.map(|term| format!("(get-value ({term})) ")));
                    text += "\n";
                    queries.push(Query { premises, probe });
                }
            }
        }
        (text, queries)
    }

    fn world<'a>(&'a self, size: i64, unknowns: &'a [i64], flags: [bool; FLAGS]) -> World<'a> {
        World { domain: self.writer.domain, size, unknowns, flags, function: &self.function }
    }

    /// The least size of the sort at which brute force finds a model.
    fn search(&self, formulas: &[&Formula]) -> Option<i64> {
        let ranges = match self.writer.domain {
            Domain::Integers => vec![INTEGERS],
            Domain::Words(width) => Vec::from_iter(std::iter::once(0..1 << width)),
            Domain::Elements => (1..=MOST_ELEMENTS).map(|size| 0..size).collect(),
        };
        let has_model = |range: &std::ops::Range<i64>| {
            let (base, count) = (range.end - range.start, self.writer.unknowns as u32);
            (0..base.pow(count) << FLAGS).any(|code| {
                let digit = |n| range.start + (code >> FLAGS) / base.pow(n) % base;
                let unknowns: Vec<i64> = (0..count).map(digit).collect();
                let world =
                    self.world(base, &unknowns, std::array::from_fn(|n| code >> n & 1 == 1));
                formulas.iter().all(|formula| world.holds(formula, &mut Vec::new()))
            })
        };
        ranges.into_iter().find(has_model).map(|range| range.end)
    }

    /// Runs the script as a file and over a pipe, which take different ways through the simplifier.
    pub fn compare_with_brute_force(&self) -> Result<(), TestCaseError> {
        let ((script, queries), folder) = (self.script(), tempfile::tempdir()?);
        let path = folder.path().join("dialogue.smt2");
        std::fs::write(&path, script)?;
        for source in [path.as_os_str(), "-".as_ref()] {
            let mut command = Command::new(env!("CARGO_BIN_EXE_nocert"));
            command
                .args(["solve", "--no-cert", "--minimal=always", "--timeout=20", "--tune=early"])
                .arg(source);
            let output = command.stdin(File::open(&path)?).output()?;
            let responses = String::from_utf8(output.stdout)?;
            let (lines, each) = (Vec::from_iter(responses.lines()), self.observed().len() + 4);
            let notes = String::from_utf8(output.stderr)?;
            prop_assert!(output.status.success(), "{source:?}: {notes}");
            prop_assert_eq!(lines.len(), queries.len() * each);
            for (query, responses) in queries.iter().zip(lines.chunks(each)) {
                match responses[0] {
                    "sat" => self.check_model(query, &responses[3..])?,
                    "unsat" => self.check_core(query, &responses[1..3].concat())?,
                    other => prop_assert!(false, "the answer is {other}: {notes}"),
                }
            }
        }
        Ok(())
    }

    fn check_model(&self, query: &Query, responses: &[&str]) -> Result<(), TestCaseError> {
        let values: Option<Vec<i64>> = responses.iter().copied().map(value).collect();
        let values = values.ok_or_else(|| TestCaseError::fail(responses.concat()))?;
        let (unknowns, rest) = values.split_at(self.writer.unknowns);
        let (flags, [bounds @ .., probed]) = rest.split_at(FLAGS) else { unreachable!() };
        let size = match self.writer.domain {
            Domain::Words(width) => 1 << width,
            _ => 1 + bounds.iter().filter(|&&holds| holds == 0).count() as i64,
        };
        let world = self.world(size, unknowns, std::array::from_fn(|n| flags[n] == 1));
        for (name, formula) in &query.premises {
            prop_assert!(world.holds(formula, &mut Vec::new()), "{name} is false: {responses:?}");
        }
        prop_assert_eq!(world.value(query.probe, &mut Vec::new()), *probed);
        if self.writer.domain == Domain::Elements {
            let formulas: Vec<_> = query.premises.iter().map(|premise| premise.1).collect();
            prop_assert_eq!(self.search(&formulas), (size <= MOST_ELEMENTS).then_some(size));
        }
        Ok(())
    }

    fn check_core(&self, query: &Query, core: &str) -> Result<(), TestCaseError> {
        let mut formulas = Vec::new();
        for name in core.split(['(', ' ', ')']).filter(|name| !name.is_empty()) {
            let premise = query.premises.iter().find(|premise| premise.0 == name);
            formulas.push(premise.ok_or_else(|| TestCaseError::fail(core.to_owned()))?.1);
        }
        prop_assert_eq!(self.search(&formulas), None, "the core {} has a model", core);
        Ok(())
    }
}

/// The number for the value in a response to `get-value` of one term.
fn value(response: &str) -> Option<i64> {
    let words: Vec<&str> = response.strip_suffix("))")?.rsplit(' ').take(2).collect();
    match words[..] {
        ["true" | "false", _] => Some((words[0] == "true").into()),
        ["S)", element] => element.strip_prefix("@S_")?.parse().ok(),
        [digits, "(-"] => digits.strip_suffix(')')?.parse().ok().map(|size: i64| -size),
        [word, _] if word.starts_with("#b") => i64::from_str_radix(&word[2..], 2).ok(),
        _ => words[0].parse().ok(),
    }
}

/// A failing case shows as its script.
impl std::fmt::Debug for Dialogue {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "\n{}", self.script().0)
    }
}
