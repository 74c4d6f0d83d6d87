//! Certificates written as S-expressions, with terms in the problem's own notation.
//!
//! ```text
//! CLAIM    (unsat STEP …)   (sat MODEL PART …)   (minmods (MODEL …) STEP …)   (unknown)
//!          (arrangements (TERM …) ((FIRST …) CLAIM) …)
//!          (bounded (sat …) SCORE … FLOOR)   (explained (unsat …) NEED …), where FLOOR is optional
//! PART     (classes (TERM …) …)   (minimal STEP …)
//! SCORE    (score VALUE REASON …)
//! REASON   (better LIMIT STEP …)   (meets LIMIT STEP …)   (approach (CONSTANT TERM) …)
//! FLOOR    (floor N STEP …)
//! NEED     (core N …)   (necessary N MODEL)   (nonvacuous MODEL)
//! MODEL    (model (size SORT N) … (APPLICATION (ARGUMENT … VALUE) … DEFAULT) … PROVED)
//!          where (define NAME ((NAME SORT) …) TERM) is a table too, and PROVED is optional
//! PROVED   (proved (FORMULA …) STEP …)
//! STEP     (premise N TERM)   (chain (LITERAL …) STEP-NUMBER …)   (RULE ARGUMENT …)
//!          (listing TERM …)   (ordering (CONSTANT …) TERM …), which take no step number.
//!          Step -1 is the last one of the segments
//! TERM     also (@element SORT N), (@card SORT N), (@diff A B), (@outside TERM …) and
//!          (@counterexample N FORALL); in an approach, (@variable N SORT)
//! ```

use dashu_int::IBig;
use dashu_ratio::RBig;
use nocert_certs::*;
use nocert_checker::replay::{Premises, Replay, Setting};
use nocert_checker::smtlib::{Query, Reader};
use nocert_checker::terms::{Loaded, Terms};
use nocert_checker::{CheckError, Finding, Limits, Verdict};

/// The items of a list in parentheses.
fn items(list: &str) -> Vec<&str> {
    split(&list[1..list.len() - 1])
}

/// The S-expressions of a text.
pub fn split(text: &str) -> Vec<&str> {
    let (mut found, mut depth, mut start) = (Vec::new(), 0, None);
    for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
        if character.is_whitespace() && depth == 0 {
            found.extend(start.take().map(|start| &text[start..at]));
        } else {
            start.get_or_insert(at);
            depth += i32::from(character == '(') - i32::from(character == ')');
        }
    }
    found
}

fn numeral(text: &str) -> u32 {
    text.parse().unwrap()
}

pub fn number(value: &RBig) -> Number {
    let integer = |value: &IBig| match i64::try_from(value) {
        Ok(small) => Integer::Small(small),
        Err(_) => Integer::Large(value.to_le_bytes().into()),
    };
    let denominator = integer(value.denominator().as_ibig());
    Number { numerator: integer(value.numerator()), denominator }
}

/// Writes the entry for one query. Its term table is the whole store, so a term keeps its position.
#[derive(Clone)]
pub struct Writer {
    problem: String,
    pub reader: Reader,
    pub query: Query,
    sorts: Vec<Sort>,
    pub evaluations: Vec<Evaluation>,
}

impl Writer {
    /// For the first query of the problem, or else for one at its end.
    pub fn new(problem: &str) -> Writer {
        let mut reader = Reader::new(Limits::default());
        let problem = format!("{problem}\n(check-sat)");
        let query = reader.next_query(&problem).unwrap().unwrap();
        Writer::at(&problem, reader, query)
    }

    fn at(problem: &str, reader: Reader, query: Query) -> Writer {
        let problem = problem[..query.span.end as usize].into();
        Writer { problem, reader, query, sorts: Vec::new(), evaluations: Vec::new() }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.reader.terms
    }

    /// The first argument of the `distinct` under a quantifier over these variables.
    pub fn open_term(&mut self, variables: &str, text: &str) -> (Vec<Term>, Term) {
        let text = format!("(forall ({variables}) (distinct {text} {text} {text}))");
        let forall = self.term(&text);
        let (body, variables) = self.reader.terms.args(forall).split_last().unwrap();
        (variables.to_vec(), self.reader.terms.args(*body)[0])
    }

    pub fn sort(&mut self, text: &str) -> Sort {
        let (_, variable) = self.open_term(&format!("(v {text})"), "v");
        self.terms().sort(variable)
    }

    pub fn term(&mut self, text: &str) -> Term {
        let Some(start) = text.find("(@") else {
            let read =
                self.reader.read_terms(&format!("({text})"), Default::default(), |_, _| None);
            return read.unwrap_or_else(|e| panic!("{text}: {e:?}"))[0].0;
        };
        if start == 0 {
            return self.witness(text);
        }
        let (mut text, mut variables, mut values) = (text.to_string(), String::new(), Vec::new());
        while let Some(start) = text.find("(@") {
            let mut depth = 0;
            let closes = |c| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                depth == 0
            };
            let end = start + text[start..].find(closes).unwrap();
            let (value, name) = (self.witness(&text[start..=end]), format!("w!{}", values.len()));
            let terms = self.terms();
            variables += &format!("({name} {})", terms.sorts.name(terms.sort(value)));
            values.push(value);
            text.replace_range(start..=end, &name);
        }
        let (variables, body) = self.open_term(&variables, &text);
        self.terms().substitute(body, &variables, &values).unwrap()
    }

    fn witness(&mut self, text: &str) -> Term {
        let (op, args, sort) = match items(text)[..] {
            ["@element", sort, n] => (Op::Element(numeral(n)), vec![], Some(self.sort(sort))),
            ["@variable", n, sort] => (Op::Variable(numeral(n)), vec![], Some(self.sort(sort))),
            ["@card", sort, n] => (Op::Card(self.sort(sort), numeral(n)), vec![], None),
            ["@diff", a, b] => (Op::Diff, self.all(&[a, b]), None),
            ["@outside", ref avoided @ ..] => (Op::Outside, self.all(avoided), None),
            ["@counterexample", n, forall] => {
                let (forall, terms) = (self.term(forall), self.terms());
                let sort = terms.sort(terms.prefix(forall, usize::MAX).0[numeral(n) as usize]);
                (Op::Counterexample(numeral(n)), vec![forall], Some(sort))
            }
            _ => panic!("no such witness: {text}"),
        };
        self.terms().apply_as(op, &args, sort).unwrap()
    }

    pub fn all(&mut self, texts: &[&str]) -> Vec<Term> {
        texts.iter().map(|text| self.term(text)).collect()
    }

    fn pair(&mut self, text: &str) -> (Term, Term) {
        (self.term(items(text)[0]), self.term(items(text)[1]))
    }

    fn rule(&mut self, parts: &[&str]) -> Rule {
        let n = numeral;
        match *parts {
            ["conjunct", a, b] => {
                Rule::Conjunct { conjunction: self.term(a), conjunct: self.term(b) }
            }
            ["conjunction", a] => Rule::Conjunction(self.term(a)),
            ["iff", a, b] => Rule::Iff(self.term(a), self.term(b)),
            ["branch", ite, side] => Rule::Branch { ite: self.term(ite), then: side == "then" },
            ["distinct-pair", a, i, j] => Rule::DistinctPair(self.term(a), n(i), n(j)),
            ["some-equal", a] => Rule::SomeEqual(self.term(a)),
            ["instance", a, ref values @ ..] => {
                Rule::Instance { forall: self.term(a), values: self.all(values) }
            }
            ["counterexample", a] => Rule::Counterexample(self.term(a)),
            ["merges", clause, ref merges @ .., apart] => Rule::Merges {
                clause: self.all(&items(clause)),
                merges: merges.iter().map(|pair| self.pair(pair)).collect(),
                apart: match items(apart)[..] {
                    [distinct, i, j] => Apart::Distinct(self.term(distinct), n(i), n(j)),
                    _ => Apart::Values(self.pair(apart).0, self.pair(apart).1),
                },
            },
            ["pigeonhole", a] => Rule::Pigeonhole(self.term(a)),
            ["size", a, ref bounds @ ..] => {
                Rule::Size { conclusion: self.term(a), bounds: self.all(bounds) }
            }
            ["listed", a, size] => Rule::Listed { term: self.term(a), size: n(size) },
            ["elements-differ", a, b] => Rule::ElementsDiffer(self.term(a), self.term(b)),
            ["outside", a, i] => Rule::Outside { outside: self.term(a), position: n(i) },
            ["first-appearance", l, i] => Rule::FirstAppearance { listing: n(l), position: n(i) },
            ["precedence", l, i, j] => {
                Rule::Precedence { listing: n(l), position: n(i), element: n(j) }
            }
            ["ordered", o, i, other] => {
                Rule::Ordered { ordering: n(o), position: n(i), other: self.term(other) }
            }
            ["lex-leader", l, i, ref rest @ ..] => {
                let mut parts = rest.split(|&part| part == "at");
                let [swaps, places] = [(); 2].map(|()| parts.next().unwrap_or_default());
                let swaps = swaps.iter().map(|pair| self.pair(pair)).collect();
                let places = places.chunks(2).map(|at| (self.term(at[0]), n(at[1]))).collect();
                Rule::LexLeader { listing: n(l), position: n(i), swaps, places }
            }
            ["cases", a] => Rule::Cases(self.term(a)),
            ["field", a, i] => Rule::Field { construct: self.term(a), field: n(i) },
            ["cycle", ref links @ ..] => {
                Rule::Cycle(links.chunks(2).map(|link| (self.term(link[0]), n(link[1]))).collect())
            }
            ["read", a, i] => Rule::Read { container: self.term(a), index: self.term(i) },
            ["extensionality", a, b] => Rule::Extensionality(self.term(a), self.term(b)),
            ["count", a] => Rule::Count(self.term(a)),
            ["farkas", ref sum @ ..] => {
                let summand = |s: &[&str]| (self.term(s[1]), number(&s[0].parse().unwrap()));
                Rule::Farkas(sum.chunks(2).map(summand).collect())
            }
            ["equal-bounds", a, b] => Rule::EqualBounds(self.term(a), self.term(b)),
            ["trichotomy", a, b] => Rule::Trichotomy(self.term(a), self.term(b)),
            ["floor", a] => Rule::Floor(self.term(a)),
            ["counterexamples", a] => Rule::Counterexamples(self.term(a)),
            ["congruence", a, ref pairs @ ..] => {
                let replaced = pairs.iter().map(|pair| self.pair(pair)).collect();
                Rule::Congruence { term: self.term(a), replaced }
            }
            ["definition", a] => Rule::Definition(self.term(a)),
            ["sign", a, b] => Rule::Sign(self.term(a), self.term(b)),
            ["range", a, low] => Rule::Range { distinct: self.term(a), low: self.term(low) },
            ["partition", a, b] => Rule::Partition(self.term(a), self.term(b)),
            ["universe", a, size] => Rule::Universe { set: self.term(a), size: n(size) },
            ["identity", left, right, given, ref opened @ ..] => {
                let multiple = |text: &&str| {
                    let [factor, left, right] = self.all(&items(text))[..] else {
                        panic!("{text}")
                    };
                    Multiple { factor, left, right }
                };
                let given = items(given).iter().map(multiple).collect();
                Rule::Identity {
                    left: self.term(left),
                    right: self.term(right),
                    given,
                    opened: self.all(opened),
                }
            }
            _ => panic!("no such rule: {parts:?}"),
        }
    }

    pub fn refutation(&mut self, steps: &[&str]) -> Refutation {
        let mut refutation = Refutation::default();
        for step in steps {
            let present = refutation.steps.len() as u32;
            match items(step)[..] {
                ["listing", ref terms @ ..] => refutation.listings.push(self.all(terms)),
                ["ordering", constants, ref terms @ ..] => {
                    let constants = self.all(&items(constants));
                    refutation.orderings.push(Ordering { constants, terms: self.all(terms) });
                }
                ["premise", n, term] => {
                    refutation.steps.push(Step::Premise(numeral(n), self.term(term)))
                }
                ["chain", clause, ref hints @ ..] => {
                    let back = |n: &&str| present.wrapping_sub(n.parse::<i64>().unwrap() as u32);
                    let hints = hints.iter().map(back).collect();
                    refutation.steps.push(Step::Chain { clause: self.all(&items(clause)), hints });
                }
                ref rule => refutation.steps.push(Step::Record(self.rule(rule))),
            }
        }
        refutation
    }

    /// The position of the store's sort in the entry's table.
    pub fn listed(&mut self, sort: Sort) -> Sort {
        for argument in self.terms().sorts.kind(sort).arguments() {
            self.listed(argument);
        }
        if !self.sorts.contains(&sort) {
            self.sorts.push(sort);
        }
        Sort(self.sorts.iter().position(|&known| known == sort).unwrap() as u32)
    }

    fn model(&mut self, text: &str) -> Model {
        let mut model = Model::default();
        for part in &items(text)[1..] {
            match items(part)[..] {
                ["size", sort, size] => {
                    let sort = self.sort(sort);
                    model.sizes.push((self.listed(sort), numeral(size)));
                }
                ["proved", formulas, ref steps @ ..] => {
                    let (formulas, refutation) =
                        (self.all(&items(formulas)), self.refutation(steps));
                    self.evaluations.push(Evaluation { formulas, refutation });
                }
                ["define", name, parameters, body] => {
                    let n = self.terms().functions.iter().rposition(|f| f.name == name).unwrap();
                    let (variables, default) =
                        self.open_term(&parameters[1..parameters.len() - 1], body);
                    let domain: Vec<_> = variables.iter().map(|&v| self.terms().sort(v)).collect();
                    let domain = domain.into_iter().map(|sort| self.listed(sort)).collect();
                    model.tables.push(Table {
                        op: Op::Function(n as u32),
                        domain,
                        rows: Vec::new(),
                        default,
                    });
                }
                [head, ref rows @ .., default] => {
                    let (head, terms) = (self.term(head), self.terms());
                    let op = terms.op(head);
                    let domain: Vec<_> = terms.args(head).iter().map(|&a| terms.sort(a)).collect();
                    let domain = domain.into_iter().map(|sort| self.listed(sort)).collect();
                    let row = |row: &&str| {
                        let mut args = self.all(&items(row));
                        let value = args.pop().unwrap();
                        (args, value)
                    };
                    let rows = rows.iter().map(row).collect();
                    model.tables.push(Table { op, domain, rows, default: self.term(default) });
                }
                _ => panic!("no such part of a model: {part}"),
            }
        }
        model
    }

    fn score(&mut self, value: &str, reasons: &[&str]) -> Score {
        let mut score = Score { value: self.term(value), bound: None, approach: None };
        for reason in reasons.iter().map(|reason| items(reason)) {
            if reason[0] == "approach" {
                score.approach = Some(reason[1..].iter().map(|pair| self.pair(pair)).collect());
            } else {
                let (limit, refutation) = (self.term(reason[1]), self.refutation(&reason[2..]));
                score.bound = Some(Bound { limit, is_strict: reason[0] == "meets", refutation });
            }
        }
        score
    }

    pub fn claim(&mut self, text: &str) -> Claim {
        match items(text.trim())[..] {
            ["unknown"] => Claim::Unknown(Text("gave up".into())),
            ["unsat", ref steps @ ..] => Claim::Unsat(self.refutation(steps)),
            ["sat", model, ref parts @ ..] => {
                let (mut arrangement, mut minimality) = (Vec::new(), None);
                for part in parts.iter().map(|part| items(part)) {
                    match part[0] {
                        "minimal" => minimality = Some(self.refutation(&part[1..])),
                        _ => arrangement.extend(part[1..].iter().map(|c| self.all(&items(c)))),
                    }
                }
                Claim::Sat(Solution { arrangement, model: self.model(model), minimality })
            }
            ["bounded", sat, ref parts @ ..] => {
                let Claim::Sat(solution) = self.claim(sat) else { panic!("no solution: {sat}") };
                let mut bounded = Bounded { solution, scores: Vec::new(), floor: None };
                for part in parts.iter().map(|part| items(part)) {
                    match part[0] {
                        "floor" => {
                            bounded.floor = Some((numeral(part[1]), self.refutation(&part[2..])))
                        }
                        _ => bounded.scores.push(self.score(part[1], &part[2..])),
                    }
                }
                Claim::Bounded(bounded)
            }
            ["explained", unsat, ref needs @ ..] => {
                let refutation = self.refutation(&items(unsat)[1..]);
                let mut claim =
                    Explanation { core: None, refutation, necessary: Vec::new(), nonvacuous: None };
                for need in needs {
                    match items(need)[..] {
                        ["core", ref all @ ..] => {
                            claim.core = Some(all.iter().map(|n| numeral(n)).collect())
                        }
                        ["necessary", n, model] => {
                            claim.necessary.push((numeral(n), self.model(model)))
                        }
                        ["nonvacuous", model] => claim.nonvacuous = Some(self.model(model)),
                        _ => panic!("no such need: {need}"),
                    }
                }
                Claim::Explained(claim)
            }
            ["minmods", models, ref steps @ ..] => Claim::Minmods {
                models: items(models).iter().map(|model| self.model(model)).collect(),
                complete: self.refutation(steps),
            },
            ["arrangements", terms, ref rows @ ..] => {
                let terms = self.all(&items(terms));
                let row = |row: &&str| {
                    let firsts = items(items(row)[0]).into_iter().map(numeral).collect();
                    match self.claim(items(row)[1]) {
                        Claim::Sat(solution) => (firsts, Row::Sat(solution)),
                        Claim::Unsat(refutation) => (firsts, Row::Unsat(refutation)),
                        _ => panic!("no such row: {row}"),
                    }
                };
                Claim::Arrangements { terms, rows: rows.iter().map(row).collect() }
            }
            _ => panic!("no such claim: {text}"),
        }
    }

    pub fn tables(&mut self) -> Tables {
        let mut tables = Tables::default();
        for term in (0..self.terms().count()).map(Term::at) {
            let op = match self.terms().op(term) {
                Op::Card(sort, size) => Op::Card(self.listed(sort), size),
                Op::Number(_) => {
                    tables.numbers.push(number(self.terms().as_number(term).unwrap()));
                    Op::Number(NumberId(tables.numbers.len() as u32 - 1))
                }
                op => op,
            };
            let (sort, args) = (self.terms().sort(term), self.terms().args(term).to_vec());
            tables.terms.push(Node { op, sort: self.listed(sort), args });
        }
        for sort in self.sorts.clone() {
            let mut kind = self.terms().sorts.kind(sort).clone();
            kind.arguments_mut().into_iter().for_each(|part| *part = self.listed(*part));
            tables.sorts.push(kind);
        }
        tables
    }

    pub fn entry(&mut self, claim: Claim) -> Entry {
        let declarations = Text(self.query.declarations.clone());
        let context = Context { evaluations: self.evaluations.clone(), ..Context::default() };
        Entry { query: self.query.digest, declarations, context, tables: self.tables(), claim }
    }

    /// The literals of the last step's clause, sorted, each once.
    pub fn last_clause(&mut self, refutation: &Refutation) -> Result<Vec<Term>, String> {
        let derived = self.replay(refutation);
        if keeps_cases() {
            // One more step restates the last one's clause.
            let restated =
                derived.iter().map(|c| Step::Chain { clause: c.clone(), hints: vec![1] });
            let steps = refutation.steps.iter().cloned().chain(restated).collect();
            if refutation.listings.is_empty() && refutation.orderings.is_empty() {
                self.keep_as_segment(steps);
            } else {
                self.keep_completed(Refutation { steps, ..refutation.clone() }, derived.is_ok());
            }
        }
        derived
    }

    /// As a segment the steps need no empty clause.
    fn keep_as_segment(&mut self, steps: Vec<Step>) {
        let mut entry = self.entry(Claim::Unknown(Text::default()));
        entry.context.segments.push(Segment { tables: std::mem::take(&mut entry.tables), steps });
        keep(&self.problem, &Certificate::from(vec![entry]).encode());
    }

    /// A segment has no symmetries, so these steps are led on to the empty clause by one more
    /// assertion. It is not `false` itself, beside which all symbols would be alike.
    fn keep_completed(&mut self, mut refutation: Refutation, is_valid: bool) {
        const ABSURD: &str = "(distinct true true true)";
        let position = self.reader.assertions().len();
        let ending =
            format!("(premise {position} {ABSURD}) (distinct-pair {ABSURD} 0 1) (chain () 0 1)");
        refutation.steps.extend(self.refutation(&split(&ending)).steps);
        let (before, query) = self.problem.split_at(self.query.span.start as usize);
        let longer = Writer::new(&format!("{before}(assert {ABSURD}) {query}"));
        let entry = Entry { query: longer.query.digest, ..self.entry(Claim::Unsat(refutation)) };
        let checked = check(&longer.problem, &Certificate::from(vec![entry]), Limits::default());
        assert_eq!(checked.is_ok(), is_valid, "{checked:?}");
    }

    fn replay(&mut self, refutation: &Refutation) -> Result<Vec<Term>, String> {
        let assumed: Vec<Term> = self.query.assumptions.iter().map(|given| given.term).collect();
        let (tables, assertions) = (self.tables(), self.reader.assertions().to_vec());
        let (terms, premises) = (self.terms(), Premises(&assertions, &assumed));
        let (mut loaded, mut replay, mut clause) = (Loaded::default(), Replay::default(), vec![]);
        loaded.extend(terms, &tables)?;
        let setting = &mut Setting { terms, loaded: &loaded, premises };
        replay.begin(setting, refutation)?;
        for step in &refutation.steps {
            clause = replay.step(setting, step)?.to_vec();
        }
        clause.sort();
        clause.dedup();
        Ok(clause)
    }
}

/// The certificate that makes these claims about the queries of the problem.
pub fn certificate(problem: &str, claims: &[&str]) -> Certificate {
    let mut reader = Reader::new(Limits::default());
    let entry = |claim: &&str| {
        let query = reader.next_query(problem).unwrap().unwrap();
        let mut writer = Writer::at(problem, reader.clone(), query);
        let claim = writer.claim(claim);
        writer.entry(claim)
    };
    Certificate::from(Vec::from_iter(claims.iter().map(entry)))
}

const KEEP_CASES: &str = "NOCERT_KEEP_CASES";

fn keeps_cases() -> bool {
    std::env::var_os(KEEP_CASES).is_some()
}

/// If `NOCERT_KEEP_CASES` names a folder, writes the case there, so that another checker can be
/// tried on it. Its name begins with that of the test.
pub fn keep(problem: &str, certificate: &[u8]) {
    let Some(folder) = std::env::var_os(KEEP_CASES) else { return };
    let test = std::thread::current().name().unwrap_or("case").replace("::", "-");
    let digest = Digest::of(&[problem.as_bytes(), certificate].concat()).to_string();
    let path = std::path::Path::new(&folder).join(format!("{test}-{digest:.12}.smt2"));
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(&path, problem).unwrap();
    std::fs::write(path.with_extension("smt2.ncert"), certificate).unwrap();
}

/// The checker's `check`, for a case that may be kept.
pub fn check(
    problem: &str,
    certificate: &Certificate,
    limits: Limits,
) -> Result<Vec<Verdict>, CheckError> {
    if keeps_cases() {
        keep(problem, &certificate.encode());
    }
    nocert_checker::check(problem, certificate, limits)
}

/// What the checker finds, after the certificate has been through its bytes.
pub fn findings(problem: &str, certificate: &Certificate) -> Result<Vec<Finding>, CheckError> {
    let certificate = Certificate::decode(&certificate.encode()).unwrap();
    let verdicts = check(problem, &certificate, Limits::default())?;
    Ok(verdicts.into_iter().map(|verdict| verdict.finding).collect())
}

/// What the checker finds of the claim about a query at the end of the problem.
pub fn verify(problem: &str, claim: &str) -> Result<Finding, CheckError> {
    let problem = format!("{problem}\n(check-sat)");
    findings(&problem, &certificate(&problem, &[claim])).map(|mut all| all.remove(0))
}

/// The whole verdict on the claim about a problem's one query, with its core and its model.
pub fn audit(problem: &str, claim: &str) -> Result<Verdict, CheckError> {
    let bytes = certificate(problem, &[claim]).encode();
    keep(problem, &bytes);
    let verdicts =
        nocert_checker::audit(problem, &Certificate::decode(&bytes).unwrap(), Limits::default());
    verdicts.map(|mut all| all.remove(0))
}

#[track_caller]
pub fn assert_fails<T: std::fmt::Debug>(outcome: Result<T, impl ToString>, reason: &str) {
    match outcome.map_err(|error| error.to_string()) {
        Ok(found) => panic!("accepted as {found:?}, but expected: {reason}"),
        Err(message) => assert!(message.contains(reason), "{message}; expected: {reason}"),
    }
}

/// The last of the steps derives exactly these literals.
#[track_caller]
pub fn assert_derives(problem: &str, steps: &str, literals: &str) {
    let mut writer = Writer::new(problem);
    let (refutation, mut expected) =
        (writer.refutation(&split(steps)), writer.all(&split(literals)));
    expected.sort();
    assert_eq!(writer.last_clause(&refutation), Ok(expected), "{steps}");
}

#[track_caller]
pub fn assert_rejects(problem: &str, steps: &str, reason: &str) {
    let mut writer = Writer::new(problem);
    let refutation = writer.refutation(&split(steps));
    assert_fails(writer.last_clause(&refutation), reason);
}

/// Names of every kind, for the tests of rules.
pub const SIGNATURE: &str = "
    (declare-sort U 0) (declare-sort V 0)
    (declare-datatype List ((nil) (cons (head U) (tail List))))
    (declare-datatype Pair ((pair (left U) (right Bool)) (single (only V)) (none)))
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
    (declare-const u V) (declare-const v V) (declare-const w V)
    (declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun h (U) V) (declare-fun k (Bool) U)
    (declare-fun P (U) Bool)
    (declare-const xs List) (declare-const ys List) (declare-const z Pair)
    (declare-const A (Array U V)) (declare-const B (Array U V))
    (declare-const S (Set U)) (declare-const T (Set U))
    (declare-const M (Bag U)) (declare-const N (Bag U))
    (declare-const i Int) (declare-const j Int) (declare-const x Real) (declare-const y Real)";
