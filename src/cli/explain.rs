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
use crate::combine::method::{SharedSort, plan};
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
    /// The method to test against the contracts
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
    let purified = Purified::new(&problem.reader.reader.terms, &problem.query.terms());
    let arranged = arranged_terms(&mut problem.reader.reader.terms, &problem.query);
    let terms = &problem.reader.reader.terms;
    let sorts = plan(terms, &problem.query, &purified, args.method);
    let sorts = sorts.map_err(|refusal| problem.refuse(refusal))?;

    let names = VariableNames::of(terms, &problem.reader.hints);
    let mut printer = Printer::new(terms, Audience::Person).with_variable_names(&names);
    let mut list = |items: &[Term], indent: usize| {
        let line = |&term: &Term| {
            let text =
                if terms.sort(term) == BOOL { printer.literal(term) } else { printer.line(term) };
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
        String::from("Purified parts: each theory's atoms, and its terms that others use\n");
    for (&theory, part) in purified.parts.iter().filter(|(_, part)| !part.roots.is_empty()) {
        text +=
            &format!("  {}\n{}", printable(&purified.name(terms, theory)), list(&part.roots, 4));
    }
    text += match (purified.shared.is_empty(), arranged.is_empty()) {
        (false, _) => "Shared terms\n",
        (true, false) => "No term is shared, so arrangements are over the constants\n",
        (true, true) => "No term is shared\n",
    };
    text += &list(&arranged, 2);
    if sorts.is_empty() {
        text += "No sort is shared, so there are no sizes to agree on\n";
    }
    sorts.iter().for_each(|shared| text += &describe(terms, &purified, shared));
    terminal::print(text.trim_end())?;
    Ok(Status::Passed)
}

fn describe(terms: &Terms, purified: &Purified, shared: &SharedSort) -> String {
    let row = |&(theory, contract): &(_, crate::Contract)| {
        let role = if theory == shared.owner { " (owner)" } else { "" };
        let properties = contract.properties();
        let properties =
            if properties.is_empty() { "no promise".into() } else { properties.join(", ") };
        vec![printable(&purified.name(terms, theory)) + role, properties]
    };
    let contracts: Vec<Vec<String>> = shared.contracts.iter().map(row).collect();
    let sort = printable(&terms.sorts.name(shared.sort));
    format!(
        "Shared sort {sort}\n{}  method {}: {}\n",
        aligned(&contracts, 2),
        shared.method.name(),
        shared.reason
    )
}
