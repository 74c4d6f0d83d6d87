//! Why no smaller model exists: for each sort a clique or the graph of conflicts, and the proof.

use maud::{Markup, html};
use nocert_certs::Sort;

use super::super::account::ShownModel;
use super::super::outline::{Demand, Vertex, pairs};
use super::super::proof::Proof;
use super::page::{SHORT, code, omission};
use super::query::Scene;
use super::svg;
use super::values::{Value, Values};

const MOST_SORTS: usize = 12;
/// A larger clique is listed, not drawn.
const MOST_DRAWN: usize = 16;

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
        let demand = |&(sort, size): &(Sort, u32)| {
            let demand = proof.demands.get(&sort)?;
            (demand.graph.is_some() || demand.clique == size as usize)
                .then_some((sort, size, demand))
        };
        let demands: Vec<_> = sizes.clone().filter_map(demand).collect();
        let figures = self.page.part(demands, MOST_SORTS, |(sort, size, demand)| {
            let name = code(&values.printer.sort(sort), SHORT);
            figure(&values, name, size, demand)
        });
        let bounds = model.model.sizes.iter().filter_map(|&(sort, _)| {
            let (most, step) = proof.demands.get(&sort)?.bound?;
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
            } @else if let Some(graph) = &demand.graph {
                figcaption {
                    strong { "The conflicts in " (sort) ". " } "Terms that a line joins must \
                     differ, and the proof goes on from there. A constant has the colour of its element."
                }
                (svg::ring(&points(&graph.vertices), &graph.edges))
            }
        }
    }
}
