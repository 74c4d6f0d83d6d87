//! What an auditor asks next: whether a proof is vacuous, what it needs, and how good a model is.

use maud::{Markup, html};
use nocert_certs::Op;
use nocert_checker::command::findings;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::account::{Bounds, Needs, ShownModel};
use super::super::passages::{name, tokens};
use super::page::{LONG, SHORT, clip, code, counted, omission};
use super::query::Scene;
use super::source::Listing;
use super::values::{Values, constant};

/// How many objectives and members of a core are shown, and how many constants that move.
const MOST_ITEMS: usize = 20;
/// How many characters of a value stand beside its constant.
const BESIDE: usize = 32;

/// A wide word without the zeros that it begins with, which would take all the room.
fn without_padding(value: &str) -> String {
    match value.strip_prefix("#x00").filter(|_| value.len() > BESIDE) {
        Some(digits) => format!("#x0…0{}", digits.trim_start_matches('0')),
        None => value.into(),
    }
}

impl Scene<'_> {
    /// What the checker found beside the answer.
    pub fn findings(self) -> Markup {
        let Some(verdict) = self.verdict else { return html! {} };
        let objectives = self.page.summary(verdict.objectives.iter().enumerate(), MOST_ITEMS, |(at, of)| {
            html! {
                tr {
                    th scope="row" { (at + 1) }
                    td { @if of.term.is_empty() { "the soft assertions" } @else { (code(&of.term, SHORT)) } }
                    td { strong { (code(&of.value, SHORT)) } }
                    td { (clip(&findings::optimality(of), LONG)) }
                }
            }
        });
        html! {
            @match verdict.vacuous {
                Some(true) => p.warning {
                    strong { "Vacuous. " } "The proof uses nothing of the goal, which is the \
                     assumptions or else the last assertion. The assertions marked below clash by themselves."
                },
                Some(false) => p { strong { "Not vacuous. " } "Without its goal, the query has a model." },
                None => {},
            }
            @if let Some(core) = &verdict.core { p { "The " (clip(&findings::core(core), LONG)) "." } }
            @if !verdict.objectives.is_empty() {
                table {
                    thead { tr { th { "Objective" } th { "Term" } th { "Value" } th { "What is verified" } } }
                    tbody { (objectives.html) }
                }
                (omission(objectives.omitted, "objective", "objectives"))
            }
        }
    }

    /// The assertions of a query that is `sat`, with the value of each constant beside it.
    pub fn premises(self, model: &ShownModel) -> Markup {
        let passages = &self.account.premises;
        let place = self.source.zip(self.account.span).filter(|_| !passages.premises.is_empty());
        let Some((source, query)) = place else { return html! {} };
        let mut values = Values::new(self.terms, &model.model);
        let constants = model.model.tables.iter().filter_map(|table| match table.op {
            Op::Function(n) if table.domain.is_empty() => {
                Some((name(&self.terms.functions[n as usize].name), constant(table)))
            }
            _ => None,
        });
        let (constants, mut beside) = (FxHashMap::from_iter(constants), Vec::new());
        for &span in passages.premises.iter().chain(&passages.definitions) {
            let tokens: Vec<_> = tokens(source.text, span).collect();
            let word = |at: usize| name(tokens[at].of(source.text));
            // A constant is never applied, so a name after a parenthesis is bound there. A pattern
            // binds more names than that.
            let heads = (1..tokens.len()).filter(|&at| tokens[at - 1].of(source.text) == "(");
            let heads = FxHashSet::from_iter(heads.map(word));
            let free = (0..tokens.len()).filter(|&at| !heads.contains(word(at)));
            for at in free.filter(|_| !heads.contains("match")) {
                let value = constants.get(word(at)).map(|&value| values.value(value).text);
                beside.extend(
                    value.map(|text| (tokens[at].end, clip(&without_padding(&text), BESIDE))),
                );
            }
        }
        beside.sort_unstable();
        html! {
            (self.heading("The assertions in this model"))
            p {
                "Each " mark { "marked" } " assertion is true"
                @if passages.omitted > 0 { ", like the " (counted(passages.omitted, "one", "others")) " before them" }
                ". The value of a constant stands " small.value { "beside it" } "."
            }
            (Listing::new(source, passages, &beside, query, &self.page.anchor()).html)
        }
    }

    /// Why each objective can be no better, or how it can always be.
    pub fn scores(self, bounds: &Bounds) -> Markup {
        let scores = self.page.part(bounds.objectives.iter().enumerate(), MOST_ITEMS, |(at, score)| {
            html! {
                @if let Some(bound) = &score.bound {
                    (self.heading(&format!("Why objective {} cannot be {}", at + 1, clip(&bound.beyond(), SHORT))))
                    (self.folded_proof(&bound.refutation, Bounds::BETTER, &self.page.anchor()))
                }
                @if let Some(moves) = &score.approach {
                    (self.heading(&format!("How objective {} meets a better target", at + 1)))
                    p { "For any " code { "target" } " short of a bound, the model stays one with these values:" }
                    ul.constants {
                        @for (constant, to) in moves.iter().take(MOST_ITEMS) {
                            li { (code(constant, SHORT)) " = " (code(to, SHORT)) }
                        }
                    }
                    (omission(moves.len().saturating_sub(MOST_ITEMS), "constant", "constants"))
                }
            }
        });
        scores.html
    }

    pub fn floor(self, bounds: &Bounds) -> Markup {
        let Some((size, proof)) = &bounds.floor else { return html! {} };
        let elements = counted(*size as usize, "element", "elements");
        html! {
            (self.heading(&format!("Why some sort needs more than {elements}")))
            (self.folded_proof(proof, Bounds::SMALLER, &self.page.anchor()))
        }
    }

    /// The models that show what a refutation cannot do without.
    pub fn needs(self, needs: &Needs) -> Markup {
        let necessary = self.page.part(&needs.necessary, MOST_ITEMS, |need| {
            html! {
                details {
                    summary {
                        "A model of the core without " (need.place())
                        @if let Some(assertion) = &need.assertion { ", " (code(&assertion.text, SHORT)) }
                    }
                    (self.model(&need.model))
                    (self.evaluation(&need.model))
                }
            }
        });
        html! {
            @if !needs.necessary.is_empty() {
                (self.heading("Why the core needs each of these"))
                (necessary.html)
                (omission(necessary.omitted, "model", "models"))
            }
            @if let Some(model) = &needs.nonvacuous {
                (self.heading("A model of all but the goal"))
                (self.model(model))
                (self.evaluation(model))
            }
        }
    }
}
