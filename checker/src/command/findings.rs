//! Puts a verdict into words and into JSON.

use serde_json::{Value, json};

use super::report::counted;
use crate::smtlib::printable;
use crate::{Core, Finding, Member, Optimality, Optimum, Verdict};

/// What was verified of one query, in one line.
pub fn describe(verdict: &Verdict) -> String {
    let sizes = |sizes: &[u32]| {
        let each = verdict.sorts.iter().zip(sizes).map(|(sort, size)| format!("{sort} = {size}"));
        each.collect::<Vec<_>>().join(", ")
    };
    let answer = format!("{}{}", verdict.finding.answer(), particulars(verdict));
    printable(&match &verdict.finding {
        Finding::Unknown { reason } => format!("unknown, nothing is verified (\"{reason}\")"),
        Finding::Sat { sizes: vector, minimal } if !vector.is_empty() => {
            let proved = if *minimal { "proved" } else { "not proved" };
            let range = mincard_range(verdict)
                .map(|[least, most]| format!("; mincard is between {least} and {most}"));
            format!(
                "{answer}, with sizes {}, {proved} minimal{}",
                sizes(vector),
                range.unwrap_or_default()
            )
        }
        Finding::Sat { .. } | Finding::Unsat => answer,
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

/// What follows the answer: the objectives of `sat`, or what `unsat` is proved to need.
fn particulars(verdict: &Verdict) -> String {
    let objective = |of: &Optimum| format!(", objective {} ({})", of.value, optimality(of));
    let mut text: String = verdict.objectives.iter().map(objective).collect();
    text.extend((verdict.vacuous == Some(false)).then_some(", not vacuous"));
    let members = verdict.core.iter().flat_map(|core| &core.members);
    if let count @ 1.. = members.filter(|member| member.necessary).count() {
        text += &format!(", {} proved necessary", counted(count, "formula", "formulas"));
    }
    text
}

/// What is proved of an objective's value.
pub fn optimality(optimum: &Optimum) -> String {
    match (optimum.optimality, &optimum.bound) {
        (Optimality::Optimal, _) => "proved optimal".into(),
        (Optimality::Unbounded, _) => "no optimum: it is unbounded".into(),
        (Optimality::NotAttained, Some(bound)) => {
            format!("no optimum: the bound {bound} is not attained")
        }
        (_, Some(bound)) => format!("not proved optimal: the bound is {bound}"),
        (_, None) => "not proved optimal".into(),
    }
}

/// The least and the most that mincard can be, if the verdict has a lower bound on it.
fn mincard_range(verdict: &Verdict) -> Option<[u32; 2]> {
    let Finding::Sat { sizes, .. } = &verdict.finding else { return None };
    Some([verdict.mincard_at_least?, *sizes.iter().max()?])
}

/// The lines that follow [`describe`], for the core and the model if the verdict has them.
pub fn details(verdict: &Verdict) -> Vec<String> {
    let mut lines = Vec::from_iter(verdict.core.iter().map(core));
    for model in verdict.model.iter() {
        lines.extend(model.tables.iter().map(|(term, value)| format!("model: {term} = {value}")));
        lines
            .extend(model.requested.iter().map(|(term, value)| format!("value: {term} = {value}")));
    }
    lines.iter().map(|line| printable(line)).collect()
}

/// A minimal core goes by its necessary members, and any other by all.
pub fn core(core: &Core) -> String {
    let place = |member: &Member| match &member.name {
        Some(name) => format!("line {} ({name})", member.line),
        None => format!("line {}", member.line),
    };
    let listed = core.members.iter().filter(|member| member.necessary || !core.minimal);
    let mut parts: Vec<String> = listed.map(place).collect();
    if let rest @ 1.. = core.members.len() - parts.len() {
        parts.push(counted(rest, "unnamed assertion", "unnamed assertions"));
    }
    format!("{}core: {}", if core.minimal { "minimal " } else { "" }, parts.join(", "))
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
    if let Some(range) = mincard_range(verdict) {
        query["mincard_between"] = json!(range);
    }
    if !verdict.objectives.is_empty() {
        query["objectives"] = verdict.objectives.iter().map(optimum_json).collect();
    }
    if verdict.finding == Finding::Unsat {
        query["vacuous"] = json!(verdict.vacuous);
    }
    if let Some(core) = &verdict.core {
        query["core"] = core.members.iter().map(member_json).collect();
        query["minimal_core"] = json!(core.minimal);
    }
    if let Some(model) = &verdict.model {
        let pair = |(term, value): &(String, String)| json!({"term": term, "value": value});
        query["model"] = model.tables.iter().map(pair).collect();
        query["values"] = model.requested.iter().map(pair).collect();
    }
    query["records"] = verdict.records.iter().copied().collect();
    query["theories"] = json!(verdict.theories);
    query
}

fn optimum_json(Optimum { term, value, bound, optimality }: &Optimum) -> Value {
    json!({
        "term": term,
        "value": value,
        "bound": bound,
        "optimal": *optimality == Optimality::Optimal,
        "unbounded": *optimality == Optimality::Unbounded,
        "not_attained": *optimality == Optimality::NotAttained,
    })
}

fn member_json(member: &Member) -> Value {
    let mut fields = json!({"line": member.line});
    member.name.iter().for_each(|name| fields["name"] = json!(name));
    if member.necessary {
        fields["necessary"] = json!(true);
    }
    fields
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
