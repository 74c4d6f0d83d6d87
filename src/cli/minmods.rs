//! `nocert minmods`: every minimal size vector, and mincard.

use nocert_checker::Verdict;
use nocert_checker::command::findings;
use nocert_checker::command::report::counted;

use super::Ending;
pub(super) use super::problem::ClaimArgs as Args;
use crate::print::aligned;

pub(super) const HELP: &str = "Examples:
  nocert minmods shifts.smt2
  nocert minmods shifts.smt2 --cert shifts.ncert     with the proof that the list is complete";

pub(super) fn run(args: &Args) -> Ending {
    args.run(
        |combiner, problem| {
            let minmods = combiner.minmods(&mut problem.reader, &problem.query);
            let minmods = minmods.map_err(|refusal| problem.refuse(refusal))?;
            Ok((
                minmods.entry,
                (minmods.vectors.unwrap_or_default(), combiner.statistics().methods),
            ))
        },
        |verdict, (vectors, methods)| match args.json {
            true => {
                let mut report = findings::json(verdict);
                report["methods"] = methods.into();
                report.to_string()
            }
            false => table(verdict, &vectors),
        },
    )
}

fn table(verdict: &Verdict, vectors: &[Vec<u32>]) -> String {
    let Some(mincard) = vectors.iter().filter_map(|vector| vector.iter().max()).min() else {
        let reason = if vectors.is_empty() { "there is no model" } else { "no sort is declared" };
        return format!("{}: {reason}, so there are no sizes", verdict.finding.answer());
    };
    let rows = vectors.iter().map(|vector| vector.iter().map(u32::to_string).collect());
    let rows: Vec<Vec<String>> = [verdict.sorts.clone()].into_iter().chain(rows).collect();
    let count = counted(vectors.len(), "minimal size vector", "minimal size vectors");
    format!("sat, with exactly {count}:\n{}mincard {mincard}", aligned(&rows, 2))
}
