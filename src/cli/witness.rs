//! `nocert witness`: a problem's strong witness, as a script with the same answer.

use std::path::PathBuf;

use nocert_checker::Limits;
use nocert_checker::command::report::Status;
use nocert_checker::smtlib::printable;

use super::problem::Problem;
use super::watchdog::{Budget, Watchdog};
use super::{Ending, terminal};
use crate::combine::witness::{self, Witness};
use crate::combine::{Combiner, Method, Minimal, Settings};
use crate::monitor::Monitor;
use crate::print::{Audience, Printer, VariableNames};

pub(super) const HELP: &str = "Examples:
  nocert witness queue.smt2 | nocert solve - --no-cert
  nocert witness queue.smt2 --from-minmods     Casal and Rasga's Proposition 3.1
  nocert witness queue.smt2 --to-minmods       their Algorithm 2";

#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem with one query
    file: PathBuf,
    /// Make the witness from minmods of each arrangement, not from the theories' own
    #[arg(long)]
    from_minmods: bool,
    /// Add a comment with the minmods that the witness gives, which is not certified
    #[arg(long)]
    to_minmods: bool,
    /// With --from-minmods, refuse more arrangements than this
    #[arg(long, value_name = "ROWS", default_value_t = 1000)]
    max_rows: u64,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(args: &Args) -> Ending {
    let monitor = Monitor::default();
    let watchdog = Watchdog::start(args.budget, &monitor, true, |reason| drop(unknown(reason)))?;
    let mut problem = Problem::read(&args.file, args.limits)?;
    let mut combiner = Combiner::new(Settings {
        runner: 0,
        is_dialogue: false,
        stands_in: false,
        method: Method::Auto,
        minimal: Minimal::Always,
        certify: false,
        monitor,
        tuning: Default::default(),
    });
    let Problem { reader, query, .. } = &mut problem;
    let found = match args.from_minmods {
        true => combiner.witness_from_minmods(reader, query, args.max_rows),
        false => witness::of_theories(&mut reader.reader.terms, query).map(Ok),
    };
    let witness = match found.map_err(|refusal| problem.refuse(refusal))? {
        Ok(witness) => witness,
        Err(reason) => return unknown(&reason),
    };
    let mut text = script(&problem, &witness);
    if args.to_minmods {
        let found = combiner.minmods_from_witness(&mut problem.reader, &problem.query, &witness);
        match found.map_err(|refusal| problem.refuse(refusal))? {
            Ok(vectors) => text += &format!("\n; minmods: {vectors:?}"),
            Err(reason) => return unknown(&reason),
        }
    }
    drop(watchdog);
    terminal::print(&text)?;
    Ok(Status::Passed)
}

fn unknown(reason: &str) -> Ending {
    terminal::complain(Status::Unknown, &format!("the witness is unknown: {reason}"));
    Ok(Status::Unknown)
}

fn script(problem: &Problem, witness: &Witness) -> String {
    let terms = &problem.reader.reader.terms;
    let names = VariableNames::of(terms, &problem.reader.hints);
    let mut printer = Printer::new(terms, Audience::Program).with_variable_names(&names);
    let mut text = problem.query.query.declarations.clone();
    for &constant in &witness.constants {
        text += &format!(
            "(declare-const {} {})\n",
            printer.line(constant),
            printer.sort(terms.sort(constant))
        );
    }
    for name in &witness.weak_theories {
        text +=
            &format!("; {}: a model may need elements that no constant names\n", printable(name));
    }
    let given = problem.query.premises.iter().map(|premise| premise.term).collect();
    for (heading, formulas) in [(&"the problem", &given)].into_iter().chain(&witness.formulas) {
        text += &format!("; {heading}\n");
        for &formula in formulas {
            text += &format!("(assert {})\n", printer.term(formula, 2));
        }
    }
    text + "(check-sat)"
}
