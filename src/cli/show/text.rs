//! Lays out the accounts of a certificate as a page: a summary first, then each query.

use nocert_checker::command::report::counted;
use nocert_checker::smtlib::printable;

use super::account::{Account, Bounds, Need, Shown, ShownEvaluation, ShownModel};
use super::proof::{Ground, Proof, ShownStep, Steps};
use crate::print::{aligned, braced};

/// Unless all is asked for, a section is cut after this many lines.
const FEW_LINES: usize = 30;
/// Unless all is asked for, a line is cut after this many characters.
const FEW_CHARACTERS: usize = 400;
/// Unless all is asked for, a longer table of arrangements shows one line for each.
const FEW_ROWS: usize = 5;
/// The width of a clause that stands on one line.
const STEP_WIDTH: usize = 90;

struct Page {
    text: String,
    steps: Steps,
    is_cut: bool,
}

pub(super) fn page(accounts: &[Account], steps: Steps) -> String {
    let mut page = Page { text: String::new(), steps, is_cut: false };
    let headline = |account: &Account| {
        let line = account.line.map_or(String::new(), |line| format!(" (line {line})"));
        format!("Query {}{line}: {}", account.query, headline(&account.claim))
    };
    if accounts.len() > 1 {
        page.text.extend(accounts.iter().map(|account| headline(account) + "\n"));
    }
    for account in accounts.iter().filter(|_| steps != Steps::None) {
        page.text += &format!("\n{}\n", headline(account));
        page.claim(&account.claim, None);
    }
    if steps == Steps::None {
        page.text += "\nPick a query with --query N, or see them all with --all.";
    } else if page.is_cut {
        page.text += "\nSome of it is left out. See all with --all, or one step with --record N.";
    }
    page.text += "\nThis is what the certificate claims. `nocert check` verifies it.";
    page.text.trim_start().into()
}

pub(super) fn headline(claim: &Shown) -> String {
    match claim {
        Shown::Unknown { reason } => format!("unknown ({reason})"),
        Shown::Sat { model, minimality, bounds, .. } => {
            let mut text = String::from("sat");
            text.extend(
                bounds.objectives.iter().map(|score| format!(", objective {}", score.value)),
            );
            if let Some(largest) = model.sizes.iter().map(|size| size.1).max() {
                let proved = if minimality.is_some() { "proved" } else { "not proved" };
                text += &format!(", with sizes {}, {proved} minimal", sizes(model));
                let least = bounds.floor.iter().map(|floor| floor.0.saturating_add(1));
                text.extend(
                    least.map(|least| format!("; mincard is between {least} and {largest}")),
                );
            }
            text
        }
        Shown::Unsat { .. } => "unsat".into(),
        Shown::Minmods { models, .. } => {
            counted(models.len(), "minimal size vector", "minimal size vectors")
        }
        Shown::Arrangements { rows } => {
            let sat = rows.iter().filter(|row| matches!(row.claim, Shown::Sat { .. })).count();
            format!("{}, {sat} sat", counted(rows.len(), "arrangement", "arrangements"))
        }
    }
}

pub(super) fn sizes(model: &ShownModel) -> String {
    let each: Vec<_> = model.sizes.iter().map(|(sort, size)| format!("{sort} = {size}")).collect();
    each.join(", ")
}

impl Page {
    /// A title and its indented lines, if it has any.
    fn section(&mut self, title: &str, body: &str) {
        let (most_lines, most_characters) = match self.steps {
            Steps::IfFew => (FEW_LINES, FEW_CHARACTERS),
            _ => (usize::MAX, usize::MAX),
        };
        let lines: Vec<&str> = body.lines().collect();
        self.text.extend((!lines.is_empty()).then(|| format!("\n{title}\n")));
        for line in lines.iter().take(most_lines) {
            let kept = line.char_indices().nth(most_characters).map_or(line.len(), |(at, _)| at);
            let mark = if kept < line.len() { " …" } else { "" };
            self.text += &format!("  {}{mark}\n", printable(&line[..kept]));
            self.is_cut |= kept < line.len();
        }
        if lines.len() > most_lines {
            self.text += &format!("  … and {} more lines\n", lines.len() - most_lines);
            self.is_cut = true;
        }
    }

    /// `row` is the arrangement that a row of a table supposes.
    fn claim(&mut self, claim: &Shown, row: Option<&str>) {
        let shows_models = !matches!(self.steps, Steps::One(_));
        match claim {
            Shown::Unknown { .. } => {}
            Shown::Sat { arrangement, model, minimality, bounds } => {
                if shows_models {
                    if !arrangement.is_empty() && row.is_none() {
                        self.section("Arrangement", &braced(arrangement));
                    }
                    self.section("Model", &model.tables);
                    self.section("Model as SMT-LIB", &model.smtlib);
                }
                self.evaluation(model);
                self.bounds(bounds);
                if let Some(proof) = minimality.as_ref().filter(|_| !model.sizes.is_empty()) {
                    let supposed =
                        row.map_or("a smaller model", |_| "this row, and a smaller model");
                    self.proof("Why no smaller model exists", supposed, proof);
                }
            }
            Shown::Unsat { refutation, needs } => {
                self.proof("Why no model exists", "this row", refutation);
                let of_core = |need: &Need| format!("Model of the core without {}", need.place());
                let models = needs.necessary.iter().map(|need| (of_core(need), &need.model));
                let last =
                    needs.nonvacuous.as_deref().map(|m| ("Model without the goal".into(), m));
                for (title, model) in models.chain(last) {
                    if shows_models {
                        self.section(&title, &model.tables);
                    }
                    self.evaluation(model);
                }
            }
            Shown::Minmods { models, completeness } => {
                for model in models {
                    if shows_models {
                        self.section(&format!("Model with sizes {}", sizes(model)), &model.tables);
                    }
                    self.evaluation(model);
                }
                let title = "Why every model is at least as large as one of these";
                self.proof(title, "a model that is not", completeness);
            }
            Shown::Arrangements { rows } => {
                let lines = rows.iter().map(|row| vec![braced(&row.classes), headline(&row.claim)]);
                let lines: Vec<_> = lines.collect();
                self.section("Arrangements", &aligned(&lines, 0));
                if self.steps == Steps::IfFew && rows.len() > FEW_ROWS {
                    self.is_cut = true;
                    return;
                }
                for (position, (row, line)) in rows.iter().zip(&lines).enumerate() {
                    self.text += &format!("\nRow {position}, {}: {}\n", line[0], line[1]);
                    self.claim(&row.claim, Some(&line[0]));
                }
            }
        }
    }

    fn bounds(&mut self, bounds: &Bounds) {
        for (number, score) in (1..).zip(&bounds.objectives) {
            if let Some(bound) = &score.bound {
                let title = format!("Why objective {number} cannot be {}", bound.beyond());
                self.proof(&title, Bounds::BETTER, &bound.refutation);
            }
            let moves =
                score.approach.iter().flatten().map(|(from, to)| format!("{from} = {to}\n"));
            let title = format!("How objective {number} meets a better target");
            self.section(&title, &moves.collect::<String>());
        }
        if let Some((size, proof)) = &bounds.floor {
            let title = format!(
                "Why some sort needs more than {}",
                counted(*size as usize, "element", "elements")
            );
            self.proof(&title, Bounds::SMALLER, proof);
        }
    }

    fn evaluation(&mut self, model: &ShownModel) {
        let Some(ShownEvaluation { formulas, refutation }) = &model.evaluation else { return };
        self.section("Formulas that are proved, not evaluated", &formulas.join("\n"));
        self.proof("Why they hold in the model", "that one of them is false", refutation);
    }

    /// `supposed` names what the checker adds to the assertions for this claim.
    fn proof(&mut self, title: &str, supposed: &str, proof: &Proof) {
        let each: Vec<_> =
            proof.records.iter().map(|(theory, n)| format!("{n} {theory}")).collect();
        let each = if each.is_empty() { String::new() } else { format!(" ({})", each.join(", ")) };
        let records = counted(proof.records.values().sum::<u64>() as usize, "record", "records");
        let cover = counted(proof.cover, "step", "steps");
        self.section(title, &format!("{records}{each}, and a cover of {cover}"));
        if !matches!(self.steps, Steps::One(_)) {
            let used =
                proof.assertions.iter().map(|a| vec![format!("line {}", a.line), a.text.clone()]);
            self.section("Assertions used", &aligned(&used.collect::<Vec<_>>(), 0));
            self.section("Without loss of generality", &proof.symmetries.join("\n"));
        }
        // Steps are shown whole or not at all, since each leans on the others.
        let asked = std::mem::replace(&mut self.steps, Steps::All);
        let names = proof.abbreviations.iter().map(|(name, term)| format!("{name} is {term}\n"));
        self.section("Abbreviations", &names.collect::<String>());
        let width = proof.steps.last().map_or(0, |last| last.step.to_string().len());
        let steps: String = proof.steps.iter().map(|shown| step(shown, supposed, width)).collect();
        self.section("Steps", &steps);
        self.steps = asked;
        self.is_cut |= asked == Steps::IfFew && steps.is_empty();
    }
}

/// The parts on one line if they fit, and else each on its own.
fn joined(parts: &[String], separator: &str) -> Vec<String> {
    let line = parts.join(&format!("{separator}  "));
    match line.chars().count() <= STEP_WIDTH {
        true => vec![line],
        false => parts.join(&format!("{separator}\n")).lines().map(String::from).collect(),
    }
}

fn step(step: &ShownStep, supposed: &str, width: usize) -> String {
    let mut lines = match step.clause.is_empty() {
        true => vec!["contradiction".into()],
        false => joined(&step.clause, "  ∨"),
    };
    let ground = match &step.ground {
        Ground::Premise { line: Some(line), .. } => format!("asserted at line {line}"),
        Ground::Premise { position, .. } => format!("premise {position}"),
        Ground::Supposition => format!("suppose {supposed}"),
        Ground::Model => "given by the model".into(),
        Ground::Cover { from } => {
            format!("from {}", from.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
        }
        Ground::Record { theory, rule, reason, arrangement, literals } => {
            let reads_as_clause = ["logic", "quantifiers", "size", "symmetry"].contains(theory);
            if !reads_as_clause && step.clause.len() > 1 && !arrangement.is_empty() {
                let labelled = |label: &str, parts: &[String]| {
                    let labels = std::iter::once(label).chain(std::iter::repeat(""));
                    let lines = labels.zip(joined(parts, ",")).filter(|_| !parts.is_empty());
                    lines.map(|(label, line)| format!("{label:8} {line}")).collect::<Vec<_>>()
                };
                lines = [labelled("refutes", arrangement), labelled("given", literals)].concat();
            }
            format!("{theory}, {rule}: {reason}")
        }
    };
    let lines: String = lines.iter().map(|line| format!("{:width$}    {line}\n", "")).collect();
    format!("{:>width$}  {ground}\n{lines}", step.step)
}
