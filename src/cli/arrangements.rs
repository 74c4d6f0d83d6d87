//! `nocert arrangements`: the answer under each arrangement of some terms.

use nocert_certs::Term;
use nocert_checker::command::findings;
use nocert_checker::command::report::counted;
use nocert_checker::smtlib::printable;
use nocert_checker::{Finding, Verdict};
use serde_json::json;

use super::Ending;
use super::problem::{ClaimArgs, Problem};
use crate::print::{Audience, Printer, aligned, braced, classes};

pub(super) const HELP: &str = "Examples:
  nocert arrangements queue.smt2
  nocert arrangements queue.smt2 --terms 'x,y,(f x)' --cert table.ncert";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The terms to arrange, with commas between them [default: the shared terms]
    #[arg(long, value_name = "x,y,z")]
    terms: Option<String>,
    /// Refuse a table with more rows than this
    #[arg(long, value_name = "ROWS", default_value_t = 1000)]
    max_rows: u64,
    #[command(flatten)]
    claim: ClaimArgs,
}

/// The arranged terms, the classes of each row, and the methods that ran.
type Rows = (Vec<String>, Vec<Vec<Vec<String>>>, Vec<&'static str>);

pub(super) fn run(args: &Args) -> Ending {
    args.claim.run(
        |combiner, problem| {
            let terms = args.terms.as_deref().map(|text| read_terms(problem, text)).transpose()?;
            let table =
                combiner.arrangements(&mut problem.reader, &problem.query, terms, args.max_rows);
            let table = table.map_err(|refusal| problem.refuse(refusal))?;
            let mut printer = Printer::new(&problem.reader.reader.terms, Audience::Person);
            let names: Vec<String> = table.terms.iter().map(|&term| printer.line(term)).collect();
            let rows = table.rows.iter().flatten().map(|row| classes(&names, &row.0)).collect();
            Ok((table.entry, (names, rows, combiner.statistics().methods)))
        },
        if args.claim.json { report } else { table },
    )
}

fn read_terms(problem: &mut Problem, text: &str) -> Result<Vec<Term>, String> {
    // Every other piece lies between bars, where a comma is part of a name.
    let pieces = text.split('|').enumerate();
    let spaced = pieces.map(|(at, piece)| piece.replace(',', if at % 2 == 0 { " " } else { "," }));
    let list = format!("({}\n)", spaced.collect::<Vec<_>>().join("|"));
    let terms = problem.reader.reader.read_terms(&list, Default::default(), |_, _| None);
    let terms = terms.and_then(|terms| {
        let end = terms.last().map_or(1, |(_, span)| span.end as usize);
        match list[end..list.len() - 1].contains(')') {
            true => Err(nocert_checker::ReadError::new(Default::default(), "unexpected `)`")),
            false => Ok(terms.into_iter().map(|(term, _)| term).collect()),
        }
    });
    terms.map_err(|error| format!("--terms: {}", printable(&error.message)))
}

fn report(verdict: &Verdict, (terms, rows, methods): Rows) -> String {
    let mut report = findings::json(verdict);
    report["terms"] = json!(terms);
    report["methods"] = json!(methods);
    for (position, classes) in rows.into_iter().enumerate() {
        report["rows"][position]["classes"] = json!(classes);
    }
    report.to_string()
}

fn table(verdict: &Verdict, (_, rows, _): Rows) -> String {
    let Finding::Arrangements { rows: findings, .. } = &verdict.finding else {
        unreachable!("arrangements are claimed")
    };
    let mut lines = vec![[&["arrangement".into(), "answer".into()], &verdict.sorts[..]].concat()];
    for (classes, finding) in rows.iter().zip(findings) {
        let mut line = vec![braced(classes), finding.answer().into()];
        if let Finding::Sat { sizes, minimal } = finding {
            line.extend(sizes.iter().map(u32::to_string));
            line.extend((!minimal).then(|| "not proved minimal".into()));
        }
        lines.push(line);
    }
    let sat = findings.iter().filter(|finding| finding.answer() == "sat").count();
    let count = counted(rows.len(), "arrangement", "arrangements");
    format!("{}{count}: {sat} sat, {} unsat", aligned(&lines, 0), rows.len() - sat)
}
