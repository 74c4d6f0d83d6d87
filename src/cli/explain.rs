//! `nocert explain`: the purified parts of a problem, what they share, and how they are combined.

use std::path::PathBuf;

use nocert_certs::Term;
use nocert_checker::Limits;
use nocert_checker::command::report::Status;
use nocert_checker::smtlib::printable;
use nocert_checker::terms::{BOOL, Terms};

use super::problem::Problem;
use super::{Ending, terminal};
use crate::combine::Method;
use crate::combine::method::{Combination, SharedSort};
use crate::combine::polarity::Polarities;
use crate::combine::procedure::Procedure;
use crate::combine::purify::{Purified, arranged_terms};
use crate::print::{Audience, Printer, VariableNames, aligned};

pub(super) const HELP: &str = "Examples:
  nocert explain queue.smt2
  nocert explain queue.smt2 --method nelson-oppen     why that method does not apply";

/// A longer term is cut off here.
const MAX_CHARACTERS: usize = 160;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem with one query
    file: PathBuf,
    /// The method to explain
    #[arg(long, value_enum, default_value = "auto")]
    method: Method,
    /// Show at most this many items of each list
    #[arg(long, value_name = "COUNT", default_value_t = 12)]
    max_items: usize,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(args: &Args) -> Ending {
    let mut problem = Problem::read(&args.file, args.limits)?;
    let arranged = arranged_terms(&mut problem.reader.reader.terms, &problem.query);
    let terms = &problem.reader.reader.terms;
    let combination = Combination::new(terms, &problem.query, &[]);
    let procedure = Procedure::new(args.method, terms, &problem.query, &combination);
    let procedure = procedure.map_err(|refusal| problem.refuse(refusal))?;
    let Combination { purified, sorts } = &combination;

    let names = VariableNames::of(terms, &problem.reader.hints);
    let mut printer = Printer::new(terms, Audience::Person).with_variable_names(&names);
    let polarities = Polarities::new(terms, &problem.query.terms());
    let mut list = |items: &[Term], indent: usize| {
        let line = |&term: &Term| {
            let text = match terms.sort(term) {
                BOOL => printer.literal(term.negated_if(!polarities.may_need(term))),
                _ => printer.line(term),
            };
            let rest = if text.chars().count() > MAX_CHARACTERS { "…" } else { "" };
            vec![text.chars().take(MAX_CHARACTERS).collect::<String>() + rest]
        };
        let mut rows: Vec<Vec<String>> = items.iter().take(args.max_items).map(line).collect();
        rows.extend(
            (items.len() > rows.len())
                .then(|| vec![format!("and {} more", items.len() - args.max_items)]),
        );
        aligned(&rows, indent)
    };
    let mut text =
        String::from("Purified parts: each theory's literals, and its terms that others use\n");
    for (&theory, roots) in &purified.parts {
        text += &format!("  {}\n{}", printable(&purified.name(terms, theory)), list(roots, 4));
    }
    if !purified.numerals.is_empty() {
        text += &format!("Shared numerals\n{}", list(&purified.numerals, 2));
    }
    let other = if purified.numerals.is_empty() { "" } else { " other" };
    text += &match (purified.shared.is_empty(), arranged.is_empty()) {
        (false, _) => "Shared terms\n".into(),
        (true, false) => {
            format!("No{other} term is shared, so arrangements are over the constants\n")
        }
        (true, true) => format!("No{other} term is shared\n"),
    };
    text += &list(&arranged, 2);
    if sorts.is_empty() {
        text += "No sort is shared, so there are no sizes to agree on\n";
    }
    sorts.iter().for_each(|shared| text += &describe(terms, purified, shared, args.method));
    if args.method == Method::Auto {
        let names: Vec<&str> = combination.applicable().map(Method::name).collect();
        let names = if names.is_empty() { "none".into() } else { names.join(", ") };
        text += &format!("Methods that --method could name: {names}\n");
    }
    text += &format!("Runs {}: {}", procedure.name(), procedure.summary());
    terminal::print(&text)?;
    Ok(Status::Passed)
}

fn describe(terms: &Terms, purified: &Purified, shared: &SharedSort, method: Method) -> String {
    let mut contracts = Vec::new();
    for &(theory, promise) in &shared.promises {
        let role = if theory == shared.owner { " (owner)" } else { "" };
        let properties = promise.contract.properties();
        let properties =
            if properties.is_empty() { "no promise".into() } else { properties.join(", ") };
        contracts.push(vec![printable(&purified.name(terms, theory)) + role, properties]);
    }
    let reason = shared.test(method).ok().filter(|_| method != Method::Auto);
    format!(
        "Shared sort {}\n{}{}",
        printable(&terms.sorts.name(shared.sort)),
        aligned(&contracts, 2),
        reason.map_or(String::new(), |reason| format!("  method {}: {reason}\n", method.name()))
    )
}
