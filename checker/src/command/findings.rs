//! Puts a verdict into words and into JSON.

use serde_json::{Value, json};

use super::report::counted;
use crate::smtlib::printable;
use crate::{Finding, Verdict};

/// What was verified of one query, in one line.
pub fn describe(verdict: &Verdict) -> String {
    let sizes = |sizes: &[u32]| {
        let each = verdict.sorts.iter().zip(sizes).map(|(sort, size)| format!("{sort} = {size}"));
        each.collect::<Vec<_>>().join(", ")
    };
    let answer = verdict.finding.answer();
    printable(&match &verdict.finding {
        Finding::Unknown { reason } => format!("unknown, nothing is verified (\"{reason}\")"),
        Finding::Sat { sizes: vector, minimal } if !vector.is_empty() => {
            let proved = if *minimal { "proved" } else { "not proved" };
            format!("sat, with sizes {}, {proved} minimal", sizes(vector))
        }
        Finding::Sat { .. } | Finding::Unsat => answer.into(),
        Finding::Minmods { vectors } => {
            let each: Vec<_> =
                vectors.iter().map(|vector| format!("[{}]", sizes(vector))).collect();
            match mincard(vectors) {
                Some(size) => {
                    format!("sat, minmods are exactly {}, mincard {size}", each.join(" "))
                }
                None => format!("{answer}, minmods has no sizes"),
            }
        }
        Finding::Arrangements { terms, rows } => format!(
            "{answer}, every arrangement of {}: {} of {} sat{}; the terms are [{}]",
            counted(*terms, "term", "terms"),
            rows.iter().filter(|row| row.answer() == "sat").count(),
            rows.len(),
            if is_minimal(&verdict.finding) { "" } else { ", not all proved minimal" },
            verdict.arranged.join(", "),
        ),
    })
}

/// Whether every model of the finding is proved minimal.
pub fn is_minimal(finding: &Finding) -> bool {
    match finding {
        Finding::Sat { minimal, .. } => *minimal,
        Finding::Arrangements { rows, .. } => rows.iter().all(is_minimal),
        _ => true,
    }
}

fn mincard(vectors: &[Vec<u32>]) -> Option<u32> {
    vectors.iter().filter_map(|vector| vector.iter().copied().max()).min()
}

/// One element of `queries` in the JSON report.
pub fn json(verdict: &Verdict) -> Value {
    let mut query = finding_json(&verdict.finding, &verdict.sorts);
    query["line"] = json!(verdict.line);
    if let Finding::Arrangements { .. } = verdict.finding {
        query["arranged"] = json!(verdict.arranged);
    }
    query["records"] = verdict.records.iter().copied().collect();
    query["theories"] = json!(verdict.theories);
    query
}

fn finding_json(finding: &Finding, sorts: &[String]) -> Value {
    let mut fields = match finding {
        Finding::Unknown { reason } => json!({"reason": reason}),
        Finding::Unsat => json!({}),
        Finding::Sat { sizes, minimal } => {
            let sizes: Value = sorts.iter().zip(sizes.iter().copied()).collect();
            json!({"sizes": sizes, "minimal": minimal})
        }
        Finding::Minmods { vectors } => {
            let mincard = mincard(vectors);
            json!({"claim": "minmods", "sorts": sorts, "minmods": vectors, "mincard": mincard})
        }
        Finding::Arrangements { terms, rows } => {
            let rows: Value = rows.iter().map(|row| finding_json(row, sorts)).collect();
            json!({"claim": "arrangements", "terms": terms, "rows": rows})
        }
    };
    fields["answer"] = json!(finding.answer());
    fields
}
