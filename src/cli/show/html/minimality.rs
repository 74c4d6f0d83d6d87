//! Why no smaller model exists: for each sort a clique, a graph of conflicts or the cases, and the proof.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::super::account::ShownModel;
use super::super::outline::{Demand, Vertex, pairs};
use super::super::proof::Proof;
use super::page::{SHORT, code, counted, omission};
use super::query::Scene;
use super::svg;
use super::values::{Value, Values};

const MOST_SORTS: usize = 12;
/// A larger clique is listed, not drawn.
const MOST_DRAWN: usize = 16;
/// The table of sizes has so many rows, the last ones.
const MOST_SIZES: usize = 12;

impl Scene<'_> {
    pub fn minimality(self, model: &ShownModel, proof: Option<&Proof>) -> Markup {
        let Some(proof) = proof else {
            return html! {
                (self.heading("A smaller model may exist"))
                p.warning { "The certificate has no proof that this model is smallest." }
            };
        };
        let (values, anchor) = (Values::new(self.terms, &model.model), self.page.anchor());
        let sizes = model.model.sizes.iter().filter(|size| size.1 > 1);
        let unstated = Demand::default();
        let figures =
            self.page.part(sizes.clone().collect::<Vec<_>>(), MOST_SORTS, |&(sort, size)| {
                let name = code(&values.printer.sort(sort), SHORT);
                figure(&values, name, size, proof.demands.get(&sort).unwrap_or(&unstated))
            });
        let bounds = model.model.sizes.iter().filter_map(|&(sort, _)| {
            let (most, step) = proof.demands.get(&sort)?.bounds.last_key_value()?;
            Some((format!("|{}| > {most}", values.printer.sort(sort)), step))
        });
        html! {
            (self.heading("Why no smaller model exists"))
            p {
                @if sizes.count() == 0 {
                    "Each sort has one element, and no sort can be empty."
                } @else if model.sizes.len() == 1 {
                    "The proof supposes fewer elements, and derives a contradiction."
                } @else {
                    "The proof supposes that all sorts are smaller than the largest one here, or \
                     that one shrinks while none grows, and derives a contradiction."
                }
                @for (bound, step) in bounds.take(MOST_SORTS) {
                    " Step " (step) " shows " (code(&bound, SHORT)) "."
                }
            }
            div.figures { (figures.html) }
            (omission(figures.omitted, "sort", "sorts"))
            (self.folded_proof(proof, "a smaller model", &anchor))
        }
    }
}

fn figure(values: &Values, sort: Markup, size: u32, demand: &Demand) -> Markup {
    let points = |vertices: &[Vertex]| -> Vec<Value> {
        let point = |vertex: &Vertex| Value {
            colour: values.colour_of(vertex.term),
            ..Value::plain(&vertex.name)
        };
        vertices.iter().map(point).collect()
    };
    html! {
        figure.reason {
            @if demand.clique == size as usize {
                figcaption {
                    strong { "A clique. " } "These " (size) " terms must all differ, so "
                    (sort) " needs " (size) " elements."
                }
                @if demand.clique <= MOST_DRAWN {
                    (svg::ring(&points(&demand.members), &Vec::from_iter(pairs(demand.clique))))
                } @else {
                    ul.constants {
                        @for member in &demand.members { li { (code(&member.name, SHORT)) } }
                    }
                    (omission(demand.clique - demand.members.len(), "term", "terms"))
                }
            } @else if let Some(graph) = demand.graph.as_ref().filter(|graph| graph.needs(size)) {
                figcaption {
                    strong { "The conflicts in " (sort) ". " } "Terms that a line joins must \
                     differ, and no fewer than " (size) " colours keep them apart. A constant has the \
                     colour of its element."
                }
                (svg::ring(&points(&graph.vertices), &graph.edges))
            } @else {
                (cases(sort, size, demand))
            }
        }
    }
}

/// How the proof argues about a sort that no picture explains.
fn cases(sort: Markup, size: u32, demand: &Demand) -> Markup {
    let (listed, names) = &demand.listed;
    html! {
        figcaption {
            strong { "Why " (sort) " has " (size) " elements. " }
            "No clique or small graph in the proof shows it."
            @if let Some((count, compound)) = &demand.counted {
                " The proof counts " (count) " different values of " (code(compound, SHORT))
                ", and the size of " (sort) " limits how many there are."
            }
            @if *listed > 0 {
                " With fewer elements, the proof tries each for " (counted(*listed, "term", "terms"))
                @if !names.is_empty() { @if *listed > names.len() { ", among them " } @else { ": " } }
                @for (at, name) in names.iter().enumerate() { @if at > 0 { ", " } (code(name, SHORT)) }
                "."
            }
            @if !demand.ranked.is_empty() {
                " It takes the sizes one at a time. Of models that differ only by a renaming, it \
                 refutes the first in a fixed order, which is what its lex-leader records state."
            }
        }
        @if !demand.ranked.is_empty() { (refuted_sizes(demand)) }
    }
}

fn refuted_sizes(demand: &Demand) -> Markup {
    let sizes = BTreeSet::from_iter(demand.bounds.keys().chain(demand.ranked.keys()));
    let omitted = sizes.len().saturating_sub(MOST_SIZES);
    html! {
        table.grid {
            thead {
                tr {
                    th { "Size" } th { "Lex-leader records" }
                    @if !demand.bounds.is_empty() { th { "Ruled out by step" } }
                }
            }
            tbody {
                @for size in sizes.into_iter().skip(omitted) {
                    tr {
                        td { (size) }
                        td { (demand.ranked.get(size).unwrap_or(&0)) }
                        @if !demand.bounds.is_empty() {
                            td { @if let Some((_, step)) = demand.bounds.range(size..).next() { (step) } }
                        }
                    }
                }
            }
        }
        (omission(omitted, "size", "sizes"))
    }
}
