//! The queries of a certificate: a table of their answers, and a section for each claim.

use maud::{Markup, html};
use nocert_certs::{Claim, Entry};
use nocert_checker::Verdict;
use nocert_checker::command::findings;
use nocert_checker::command::report::Status;
use nocert_checker::terms::Terms;

use super::super::account::{Account, Shown, ShownModel, ShownRow};
use super::super::proof::{Proof, Steps};
use super::super::reading::{Reading, Source};
use super::super::text::{headline, sizes};
use super::audit::{Audit, Files};
use super::page::{LONG, Page, SHORT, clip, code, counted, omission};
use super::svg;

/// How many queries the table lists.
const MOST_LISTED: usize = 300;
/// The files of a page share this many sections, but each file gets a few.
const MOST_DETAILED: usize = 20;
const FEW_DETAILED: usize = 5;
/// The same for steps. The queries of a file share its steps in turn, but each gets a tenth.
const STEPS: usize = 600;
const FEW_STEPS: usize = 60;
/// How many rows of minmods or of arrangements are listed, and how many of them open.
const MOST_ROWS: usize = 300;
const MOST_OPENED: usize = 20;
/// How many classes of an arrangement are shown, terms of a class, and sorts of a size vector.
const MOST_ITEMS: usize = 12;

/// What the section of one query draws on.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub page: &'a Page,
    pub terms: &'a Terms,
    pub source: Option<&'a Source<'a>>,
    pub account: &'a Account,
    /// What the checker found, unless it rejected the certificate.
    pub verdict: Option<&'a Verdict>,
}

/// Everything after the verdict. `picked` is the only query to get a section.
pub(super) fn all(page: &Page, audit: &Audit, files: &Files, picked: Option<usize>) -> Markup {
    let Ok(certificate) = &files.certificate else { return html! {} };
    // A dialogue that was killed may have left one entry more than it has queries.
    let count = if audit.verdicts.is_empty() { usize::MAX } else { audit.verdicts.len() };
    let entries = &certificate.entries[..count.min(certificate.entries.len())];
    let mut ranked: Vec<usize> = (1..=entries.len()).collect();
    // A verifier's user looks for the goals that fail: the `unknown` ones, and then the `sat` ones.
    ranked.sort_by_key(|&number| match entries[number - 1].claim {
        _ if [picked, audit.stopped_at].contains(&Some(number)) => 0,
        _ if is_unexpected(audit, number) => 1,
        Claim::Unknown(_) => 2,
        _ if audit.verdicts.get(number - 1).is_some_and(|it| it.vacuous == Some(true)) => 3,
        Claim::Unsat(_) | Claim::Explained(_) => 4,
        _ => 3,
    });
    let has_section = |&number: &usize| match picked {
        Some(picked) => number == picked,
        None => entries.len() == 1 || !matches!(entries[number - 1].claim, Claim::Unknown(_)),
    };
    let most = (MOST_DETAILED / page.files).max(FEW_DETAILED);
    let detailed = sorted(ranked.iter().copied().filter(has_section).take(most));
    let steps = Steps::Outline((STEPS / page.files).max(FEW_STEPS) / detailed.len().clamp(1, 10));
    let problem = files.problem.as_deref().ok();
    let reading = Reading::new(certificate, problem, page.limits, &detailed, steps);

    let (anchor, source) = (page.anchor(), reading.source.as_ref());
    let sections = page.part(&reading.accounts, MOST_DETAILED, |account| {
        let verdict = audit.verdicts.get(account.query - 1);
        Scene { page, terms: reading.terms(), source, account, verdict }.section(&anchor)
    });
    let mut listed = sorted(ranked.iter().copied().take(MOST_LISTED));
    listed.sort_by_key(|&number| !is_unexpected(audit, number));
    let linked = &detailed[..reading.accounts.len() - sections.omitted];
    html! {
        @if audit.verdicts.is_empty() && !entries.is_empty() {
            p.warning { "What follows is only what the certificate claims. None of it is verified." }
        }
        @if entries.len() > 1 {
            table.queries {
                thead { tr { th { "Query" } th { "Line" } th { "Answer" } } }
                tbody {
                    @for number in listed {
                        (row(audit, number, &entries[number - 1], linked.contains(&number).then_some(&anchor)))
                    }
                }
            }
            (omission(entries.len().saturating_sub(MOST_LISTED), "query", "queries"))
            @if linked.len() < entries.len() {
                p.hint {
                    "Details follow for " (linked.len()) " of " (counted(entries.len(), "query", "queries"))
                    ". " code { "nocert show CERT --query N --html FILE" } " writes a page about any one."
                }
            }
        }
        (sections.html)
        @if let Some(fault) = &reading.fault {
            p.warning { "The rest of the certificate cannot be shown: " (clip(fault, LONG)) "." }
        }
    }
}

/// Whether the query has a verified answer that fails the gate.
fn is_unexpected(audit: &Audit, number: usize) -> bool {
    let fault = audit.verdicts.get(number - 1).and_then(|verdict| audit.gate.unmet(verdict));
    fault.is_some_and(|fault| fault.0 != Status::Unknown)
}

fn sorted(numbers: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut numbers: Vec<usize> = numbers.collect();
    numbers.sort_unstable();
    numbers
}

fn row(audit: &Audit, number: usize, entry: &Entry, anchor: Option<&String>) -> Markup {
    let verdict = audit.verdicts.get(number - 1);
    let answer = match (verdict, &entry.claim) {
        (Some(verdict), _) => &clip(&findings::describe(verdict), LONG),
        (_, Claim::Unknown(_)) => "no answer",
        (_, Claim::Sat(_) | Claim::Bounded(_)) => "claims sat",
        (_, Claim::Unsat(_) | Claim::Explained(_)) => "claims unsat",
        (_, Claim::Minmods { .. }) => "claims minmods",
        (_, Claim::Arrangements { .. }) => "claims a table of arrangements",
    };
    html! {
        tr {
            th scope="row" {
                @match anchor {
                    Some(anchor) => a href={ "#" (anchor) (number) } { "Query " (number) },
                    None => { "Query " (number) },
                }
            }
            td { @if let Some(verdict) = verdict { (verdict.line) } }
            td {
                (answer)
                @if audit.stopped_at == Some(number) { " " span.badge.failed { "Rejected" } }
                @if is_unexpected(audit, number) { " " span.badge.failed { "Not expected" } }
                @if verdict.is_some_and(|it| it.vacuous == Some(true)) { " " span.badge.unknown { "Vacuous" } }
            }
        }
    }
}

impl Scene<'_> {
    fn section(self, anchor: &str) -> Markup {
        let is_verified = self.verdict.is_some();
        let Account { query, line, claim, .. } = self.account;
        let title = html! {
            "Query " (query) @if is_verified { ": " } @else { " claims: " } (clip(&headline(claim), LONG))
            @if let Some(line) = line { " " small { "line " (line) } }
            @if !is_verified { " " span.badge.unknown { "Not verified" } }
        };
        html! {
            section.query id={ (anchor) (query) } {
                (self.page.heading(0, title))
                (self.findings())
                (self.claim(claim))
            }
        }
    }

    pub fn heading(self, title: &str) -> Markup {
        self.page.heading(1, html! { (title) })
    }

    fn claim(self, claim: &Shown) -> Markup {
        html! {
            @match claim {
                Shown::Unknown { .. } => p { "There is no answer, so nothing is proved of this query." },
                Shown::Sat { arrangement, model, minimality, bounds } => {
                    (self.heading("The model"))
                    (self.model(model))
                    @if arrangement.iter().map(Vec::len).sum::<usize>() > 1 {
                        details {
                            summary { "The arrangement of the terms that the theories share" }
                            p { (classes(arrangement)) }
                        }
                    }
                    (self.premises(model))
                    (self.evaluation(model))
                    (self.scores(bounds))
                    @if !model.sizes.is_empty() { (self.minimality(model, minimality.as_ref())) }
                    (self.floor(bounds))
                },
                Shown::Unsat { refutation, needs } => {
                    (self.heading("Why no model exists"))
                    (self.proof(refutation, "this arrangement", &self.page.anchor()))
                    (self.needs(needs))
                },
                Shown::Minmods { models, completeness } => (self.minmods(models, completeness)),
                Shown::Arrangements { rows } => (self.arrangements(rows)),
            }
        }
    }

    pub fn evaluation(self, model: &ShownModel) -> Markup {
        let Some(evaluation) = &model.evaluation else { return html! {} };
        let formula = |formula: &String| html! { li { (code(formula, LONG)) } };
        let formulas = self.page.part(&evaluation.formulas, MOST_OPENED, formula);
        let supposed = "that one of the formulas is false";
        html! {
            (self.heading("Formulas that are proved, not evaluated"))
            p {
                "The checker cannot try every value in these formulas. Instead, the certificate \
                 derives a contradiction from the model's definitions if one of them is false."
            }
            ul { (formulas.html) }
            (omission(formulas.omitted, "formula", "formulas"))
            (self.folded_proof(&evaluation.refutation, supposed, &self.page.anchor()))
        }
    }

    fn minmods(self, models: &[ShownModel], completeness: &Proof) -> Markup {
        let sorts = models.first().map_or(&[][..], |first| &first.sizes);
        let vector = |model: &ShownModel| {
            let size = |sort| Some(model.sizes.iter().find(|given| given.0 == sort)?.1);
            sorts.iter().take(MOST_ITEMS).map(|sort| size(&sort.0[..])).collect()
        };
        let vectors: Vec<Vec<u32>> = models.iter().filter_map(vector).collect();
        let names: Vec<&str> = sorts.iter().take(MOST_ITEMS).map(|sort| &sort.0[..]).collect();
        let largest = |model: &ShownModel| model.sizes.iter().map(|size| size.1).max();
        let rows = self.page.part(vectors.iter().enumerate(), MOST_ROWS, |(at, vector)| {
            // The colour of its line, where the plot has lines.
            let key = (names.len() != 2).then(|| format!("keyed {}", svg::colour(Some(at as u32))));
            html! { tr class=[key] { @for size in vector { td { (size) } } } }
        });
        let opened = self.page.part(models, MOST_OPENED, |model| {
            html! {
                details {
                    summary { "A model with sizes " (clip(&sizes(model), SHORT)) }
                    (self.model(model))
                    (self.evaluation(model))
                }
            }
        });
        html! {
            @if let Some(mincard) = models.iter().filter_map(largest).min() {
                (self.heading("The frontier"))
                p {
                    "Each point is the sizes of a model in which no sort can shrink unless another \
                     grows. The sizes of every model are at or above one of them. The least size \
                     that the largest sort can have, mincard, is " (mincard) "."
                }
                div.beside {
                    @if vectors.len() <= MOST_ROWS { (svg::frontier(&names, &vectors)) }
                    table.grid {
                        thead { tr { @for name in &names { th { (code(name, SHORT)) } } } }
                        tbody { (rows.html) }
                    }
                }
                (omission(rows.omitted, "vector", "vectors"))
                (omission(sorts.len() - names.len(), "sort", "sorts"))
            }
            (opened.html)
            (omission(opened.omitted, "model", "models"))
            (self.heading(if models.is_empty() { "Why no model exists" } else { "Why no point is missing" }))
            (self.folded_proof(completeness, "a model that is at or above none of the points", &self.page.anchor()))
        }
    }

    fn arrangements(self, rows: &[ShownRow]) -> Markup {
        let anchor = self.page.anchor();
        let mut ranked: Vec<usize> = (0..rows.len()).collect();
        ranked.sort_by_key(|&at| !matches!(rows[at].claim, Shown::Sat { .. }));
        let opened = self.page.part(&ranked, MOST_OPENED, |&at| {
            let row = &rows[at];
            html! {
                details {
                    summary id={ (anchor) (at) } {
                        "Row " (at) ": " (classes(&row.classes)) " " (clip(&headline(&row.claim), SHORT))
                    }
                    (self.claim(&row.claim))
                }
            }
        });
        let linked = &ranked[..rows.len() - opened.omitted];
        let listed = sorted(ranked.iter().copied().take(MOST_ROWS));
        let omitted = rows.len() - listed.len();
        let listed = self.page.summary(listed, MOST_ROWS, |at| {
            let row = &rows[at];
            html! {
                tr.sat[matches!(row.claim, Shown::Sat { .. })] {
                    th scope="row" {
                        @if linked.contains(&at) {
                            a href={ "#" (anchor) (at) } { "Row " (at) }
                        } @else {
                            "Row " (at)
                        }
                    }
                    td { (classes(&row.classes)) }
                    td { (clip(&headline(&row.claim), SHORT)) }
                }
            }
        });
        html! {
            p { "An arrangement says which terms are equal: those in one box are, and no others." }
            table {
                thead { tr { th { "Row" } th { "Arrangement" } th { "Answer" } } }
                tbody { (listed.html) }
            }
            (omission(omitted + listed.omitted, "row", "rows"))
            (opened.html)
        }
    }
}

fn classes(classes: &[Vec<String>]) -> Markup {
    html! {
        @for class in classes.iter().take(MOST_ITEMS) {
            span.class {
                @for (at, term) in class.iter().enumerate().take(MOST_ITEMS) {
                    @if at > 0 { " = " }
                    (code(term, SHORT))
                }
                @if class.len() > MOST_ITEMS { " = …" }
            }
            " "
        }
        @if classes.len() > MOST_ITEMS { "and " (classes.len() - MOST_ITEMS) " more" }
    }
}
