//! `--stats`: the counters of the search, as JSON fields and as a table.

use nocert_checker::command::report::Outcome;
use nocert_checker::smtlib::{Span, printable};
use serde_json::{Value, json};

use crate::print::aligned;
use crate::script::Script;

/// A matching loop shows among this many quantifiers.
const QUANTIFIERS: usize = 10;

pub(super) fn fields(script: &Script) -> Vec<(String, Value)> {
    let statistics = script.statistics();
    let quantifiers =
        statistics.most_instantiated().into_iter().take(QUANTIFIERS).map(|(origin, count)| {
            let line = Span { start: origin.offset, end: origin.offset }.position(&script.text).0;
            json!({"qid": origin.identifier, "line": line, "instances": count})
        });
    vec![
        ("quantifiers".into(), quantifiers.collect()),
        ("statistics".into(), statistics.counters.iter().copied().collect()),
    ]
}

/// Those fields and the time, if the outcome has them.
pub(super) fn table(outcome: &Outcome) -> Option<String> {
    let counters = outcome.fields.get("statistics")?.as_object()?;
    let mut rows: Vec<_> =
        counters.iter().map(|(name, count)| vec![name.clone(), count.to_string()]).collect();
    let methods = outcome.fields.get("methods")?.as_array()?.iter().filter_map(Value::as_str);
    rows.insert(0, vec!["methods".into(), methods.collect::<Vec<_>>().join(", ")]);
    rows.push(vec!["seconds".into(), format!("{:.3}", outcome.time.as_secs_f64())]);
    for quantifier in outcome.fields.get("quantifiers")?.as_array()? {
        let name = quantifier["qid"].as_str().map_or("the quantifier".into(), printable);
        let label = format!("instances of {name} at line {}", quantifier["line"]);
        rows.push(vec![label, quantifier["instances"].to_string()]);
    }
    Some(aligned(&rows, 2).trim_end().into())
}
