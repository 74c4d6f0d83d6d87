//! A refutation: the assertions that it uses, its records by theory, and steps that open.

use maud::{Markup, html};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::proof::{Ground, Proof, ShownStep};
use super::super::reasons::reason;
use super::page::{LONG, SHORT, clip, code, counted, grouped, omission};
use super::query::Scene;
use super::source::Listing;

/// How many literals of a clause are shown, and how many where another step cites it.
const MOST_LITERALS: usize = 16;
const MOST_CITED_LITERALS: usize = 6;
/// How many of the steps that a step follows from are shown when it is open, and when it is closed.
const MOST_CITED: usize = 24;
const MOST_NUMBERS: usize = 12;
const MOST_SYMMETRIES: usize = 8;
/// How many abbreviations are listed after the steps, and how many in an open step.
const MOST_ABBREVIATIONS: usize = 150;
const MOST_SPELLED_OUT: usize = 3;

/// The steps of one proof that are on the page.
struct Steps<'a> {
    by_number: FxHashMap<usize, &'a ShownStep>,
    /// What the `id` of each begins with.
    anchor: &'a str,
    supposed: &'a str,
    abbreviations: FxHashMap<&'a str, &'a str>,
    /// The lines of the problem that are on the page.
    lines: FxHashSet<usize>,
}

impl Scene<'_> {
    /// The same as [`Scene::proof`], closed until the reader wants it.
    pub fn folded_proof(self, proof: &Proof, supposed: &str, anchor: &str) -> Markup {
        let records = counted(proof.records.values().sum::<u64>() as usize, "record", "records");
        html! {
            details {
                summary { "The proof: " (records) " and a cover of " (counted(proof.cover, "step", "steps")) }
                (self.proof(proof, supposed, anchor))
            }
        }
    }

    /// `supposed` names what the checker adds to the assertions for this claim.
    pub fn proof(self, proof: &Proof, supposed: &str, anchor: &str) -> Markup {
        let heading = |title: &str| self.page.heading(2, html! { (title) });
        let source = self.source.zip(self.account.span).filter(|_| !proof.assertions.is_empty());
        let listing =
            source.map(|(source, query)| Listing::new(source, &proof.passages, &[], query, anchor));
        let (listing, lines) = listing.map(|listing| (listing.html, listing.lines)).unzip();
        let by_number = proof.steps.iter().map(|step| (step.step, step)).collect();
        let abbreviations = proof.abbreviations.iter().map(|(name, term)| (&name[..], &term[..]));
        let (abbreviations, lines) = (abbreviations.collect(), lines.unwrap_or_default());
        let steps = Steps { by_number, anchor, supposed, abbreviations, lines };
        let listed = self.page.part(&proof.steps, usize::MAX, |step| steps.step(step));
        let shown = &proof.steps[..proof.steps.len() - listed.omitted];
        let names = self.page.part(mentioned(proof), MOST_ABBREVIATIONS, |(name, term)| {
            html! { dt { (code(name, SHORT)) } dd { (code(term, LONG)) } }
        });
        html! {
            @if let Some(listing) = listing {
                (heading("Assertions used"))
                p {
                    "The proof rests on " (counted(proof.assertions.len(), "assertion", "assertions"))
                    ", " mark { "marked" } " here, and on no other."
                    @if !proof.passages.definitions.is_empty() { " The nearest definitions of the names in them are marked too." }
                }
                (listing)
            }
            @if !proof.rules.is_empty() {
                (heading("Records by theory"))
                p { "A record is a clause that one rule of a theory gives. The other steps, the cover, join them." }
                (records(proof, shown, anchor))
            }
            @if !proof.symmetries.is_empty() {
                (heading("Without loss of generality"))
                ul { @for symmetry in proof.symmetries.iter().take(MOST_SYMMETRIES) { li { (clip(symmetry, LONG)) } } }
                (omission(proof.symmetries.len().saturating_sub(MOST_SYMMETRIES), "symmetry", "symmetries"))
            }
            @if !shown.is_empty() {
                (heading("Steps"))
                p {
                    @if proof.steps.len() < proof.length {
                        "Of " (grouped(proof.length)) " steps, these are the first record of each rule \
                         and the steps nearest to the contradiction. "
                    }
                    @if let Some((name, _)) = proof.abbreviations.first() {
                        "Names such as " (code(name, SHORT)) " abbreviate terms, and are listed after the steps. "
                    }
                    @if proof.folded > 0 { "A step that says nothing new is left out. " }
                    span.hint { "Open a step to see what it follows from." }
                }
                div.steps { (listed.html) }
            }
            (omission(proof.length - shown.len(), "step", "steps"))
            @if !names.html.0.is_empty() {
                (heading("Abbreviations"))
                dl.abbreviations { (names.html) }
                (omission(names.omitted, "abbreviation", "abbreviations"))
            }
        }
    }
}

/// The abbreviations that the steps on the page mention, and then those that these mention.
fn mentioned(proof: &Proof) -> Vec<&(String, String)> {
    let mut unseen: FxHashMap<&str, usize> =
        proof.abbreviations.iter().enumerate().map(|(at, (name, _))| (&name[..], at)).collect();
    let literals = proof.steps.iter().flat_map(|step| step.clause.iter().take(MOST_LITERALS));
    let (mut texts, mut found) = (Vec::from_iter(literals), Vec::new());
    let mut next = 0;
    while let Some(text) = texts.get(next).map(|text| clip(text, LONG)) {
        for at in words(&text).filter_map(|word| unseen.remove(word)) {
            found.push(at);
            texts.push(&proof.abbreviations[at].1);
        }
        next += 1;
    }
    let shown = found.len().min(MOST_ABBREVIATIONS);
    found[..shown].sort_unstable();
    found.into_iter().map(|at| &proof.abbreviations[at]).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '(', ')', '¬'])
}

fn records(proof: &Proof, shown: &[ShownStep], anchor: &str) -> Markup {
    let most = proof.rules.values().copied().max().unwrap_or(1);
    let first = |name: &str| {
        shown.iter().find(|step| matches!(step.ground, Ground::Record { rule, .. } if rule == name))
    };
    let rules = Vec::from_iter(&proof.rules);
    html! {
        table.records {
            thead { tr { th { "Theory" } th { "Rule" } th colspan="2" { "Records" } th { "Why the rule holds" } } }
            @for rules in rules.chunk_by(|a, b| a.0.0 == b.0.0) {
                tbody {
                    @for (at, &(&(theory, rule), &count)) in rules.iter().enumerate() {
                        tr {
                            @if at == 0 { th scope="rowgroup" rowspan=(rules.len()) { (theory.name()) } }
                            td {
                                @match first(rule) {
                                    Some(step) => a href={ "#" (anchor) (step.step) } { (rule) },
                                    None => (rule),
                                }
                            }
                            td.number { (grouped(count)) }
                            td.bar { span style={ "width:" ((100 * count).div_ceil(most)) "%" } {} }
                            td { (with_code(reason(rule))) }
                        }
                    }
                }
            }
        }
    }
}

/// A sentence whose code stands between backquotes.
fn with_code(sentence: &str) -> Markup {
    html! {
        @for (at, piece) in sentence.split('`').enumerate() {
            @if at % 2 == 1 { code { (piece) } } @else { (piece) }
        }
    }
}

fn literals(literals: &[String], separator: &str, most: usize, length: usize) -> Markup {
    html! {
        @for (at, literal) in literals.iter().enumerate().take(most) {
            @if at > 0 { span.join { (separator) } }
            (code(literal, length))
        }
        @if literals.len() > most { span.join { (separator) (literals.len() - most) " more" } }
    }
}

fn clause(step: &ShownStep, most: usize, length: usize) -> Markup {
    html! {
        span.clause {
            @if step.clause.is_empty() { strong { "contradiction" } }
            (literals(&step.clause, " ∨ ", most, length))
        }
    }
}

impl Steps<'_> {
    fn step(&self, step: &ShownStep) -> Markup {
        let (words, mut seen) = (step.clause.iter().flat_map(|l| words(l)), FxHashSet::default());
        let names = words.filter_map(|word| self.abbreviations.get_key_value(word));
        let names = names.filter(|(name, _)| seen.insert(**name)).take(MOST_SPELLED_OUT);
        html! {
            details.step {
                summary id={ (self.anchor) (step.step) } {
                    span.number { (step.step) }
                    (clause(step, MOST_LITERALS, LONG))
                    span.ground { (self.ground(&step.ground)) }
                }
                div {
                    (self.explanation(&step.ground, step.clause.is_empty()))
                    @for (name, term) in names { div { (code(name, SHORT)) " is " (code(term, LONG)) } }
                }
            }
        }
    }

    /// In a few words.
    fn ground(&self, ground: &Ground) -> Markup {
        html! {
            @match ground {
                Ground::Premise { line: Some(line), .. } => { "asserted at line " (line) },
                Ground::Premise { position, .. } => { "premise " (position) },
                Ground::Supposition => "supposed",
                Ground::Model => "given by the model",
                Ground::Record { theory, rule, .. } => { (theory) ", " (rule) },
                Ground::Cover { from } if from.len() > MOST_NUMBERS => { "from " (grouped(from.len())) " steps" },
                Ground::Cover { from } => {
                    "from " (from.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
                },
            }
        }
    }

    fn explanation(&self, ground: &Ground, is_contradiction: bool) -> Markup {
        html! {
            @match ground {
                Ground::Premise { line: Some(line), .. } => {
                    @if is_contradiction { "With its definitions spelled out, this simplifies to false: the assertion at " }
                    @else { "The problem asserts this at " }
                    @if self.lines.contains(line) {
                        a href={ "#" (self.anchor) "line" (line) } { "line " (line) }
                    } @else {
                        "line " (line)
                    }
                    "."
                },
                Ground::Premise { .. } => "Only the problem can tell whether this is one of its assertions.",
                Ground::Supposition => { "Suppose " (self.supposed) ". The checker states this premise itself." },
                Ground::Model => "This is a size or a definition of the model. The checker states it itself.",
                Ground::Record { reason, arrangement, literals: others, .. } => {
                    "This follows from no other step: " (with_code(reason)) "."
                    @if !arrangement.is_empty() && arrangement.len() + others.len() > 1 {
                        " It refutes " (literals(arrangement, ", ", MOST_CITED_LITERALS, SHORT))
                        @if !others.is_empty() { ", given " (literals(others, ", ", MOST_CITED_LITERALS, SHORT)) }
                        "."
                    }
                },
                Ground::Cover { from } => (self.antecedents(from)),
            }
        }
    }

    fn antecedents(&self, from: &[usize]) -> Markup {
        let (shown, others): (Vec<usize>, Vec<usize>) =
            from.iter().partition(|number| self.by_number.contains_key(number));
        let others = [&shown[MOST_CITED.min(shown.len())..], &others].concat();
        html! {
            "This follows by unit propagation from:"
            @for step in shown.iter().take(MOST_CITED).map(|number| self.by_number[number]) {
                div.cited {
                    a.number href={ "#" (self.anchor) (step.step) } { (step.step) }
                    (clause(step, MOST_CITED_LITERALS, SHORT))
                    span.ground { (self.ground(&step.ground)) }
                }
            }
            @if !others.is_empty() {
                p.omitted {
                    (counted(others.len(), "step", "steps")) " that " code { "--record N" } " prints: "
                    (others.iter().take(MOST_CITED).map(usize::to_string).collect::<Vec<_>>().join(", "))
                    @if others.len() > MOST_CITED { ", …" }
                }
            }
        }
    }
}
