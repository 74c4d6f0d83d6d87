//! Tells how each file fared: on the terminal, as JSON, as JUnit XML and in the exit code.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Map, Value, json};

use crate::files::shown;
use crate::smtlib::printable;

/// How a file fared, from best to worst. A batch fares as its worst file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Passed,
    /// Some query has no verified answer.
    Unknown,
    /// The usage is wrong, or the input is unreadable, ill-formed or unsupported.
    Error,
    /// A file is missing, a certificate is rejected, a run lost a goal, or an expectation is not met.
    Failed,
}

impl Status {
    const ALL: [Status; 4] = [Status::Passed, Status::Failed, Status::Error, Status::Unknown];

    pub fn name(self) -> &'static str {
        match self {
            Status::Passed => "passed",
            Status::Unknown => "unknown",
            Status::Error => "error",
            Status::Failed => "failed",
        }
    }

    pub fn exit_code(self) -> std::process::ExitCode {
        std::process::ExitCode::from(match self {
            Status::Passed => 0,
            Status::Failed => 1,
            Status::Error => 2,
            Status::Unknown => 3,
        })
    }

    /// The text in this status's colour, if the stream is a terminal and `NO_COLOR` allows it.
    pub fn paint(self, text: &str, stream: &impl IsTerminal) -> String {
        let plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_none_or(|terminal| terminal == "dumb");
        match self {
            _ if plain || !stream.is_terminal() => text.into(),
            Status::Passed => format!("\x1b[1;32m{text}\x1b[0m"),
            Status::Unknown => format!("\x1b[1;33m{text}\x1b[0m"),
            Status::Error | Status::Failed => format!("\x1b[1;31m{text}\x1b[0m"),
        }
    }
}

/// Writes a line to standard output. A closed pipe is no error: the exit code still tells the result.
pub fn print(line: &str) -> Result<(), String> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Writes `label: message` to standard error.
pub fn complain(status: Status, label: &str, message: &str) {
    writeln!(io::stderr(), "{}: {message}", status.paint(label, &io::stderr())).ok();
}

/// The result for one file.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub file: PathBuf,
    pub status: Status,
    /// The answers, or what went wrong. Names from the input have been made printable.
    pub message: String,
    pub time: Duration,
    /// The command's own fields of the JSON report.
    pub fields: Map<String, Value>,
}

impl Outcome {
    pub fn new(file: &Path, status: Status, message: String) -> Outcome {
        Outcome { file: file.into(), status, message, time: Duration::ZERO, fields: Map::new() }
    }

    /// What a report says until the run ends, so that an older one never stands for a killed run.
    pub fn unfinished(file: &Path) -> Outcome {
        Outcome::new(file, Status::Error, "the run did not finish".into())
    }

    /// The file's line in the listing of a batch.
    pub fn line(&self) -> String {
        let status = self.status.paint(&format!("{:7}", self.status.name()), &io::stdout());
        format!("{status} {}: {}", shown(&self.file), self.message.replace('\n', "\n        "))
    }

    pub fn json(&self) -> Value {
        let mut report = Value::Object(self.fields.clone());
        report["file"] = json!(self.file.to_string_lossy());
        report["status"] = json!(self.status.name());
        report["message"] = json!(self.message);
        report["seconds"] = json!(self.time.as_millis() as f64 / 1000.0);
        report
    }
}

pub fn worst(outcomes: &[Outcome]) -> Status {
    outcomes.iter().map(|outcome| outcome.status).max().unwrap_or(Status::Passed)
}

fn count(outcomes: &[Outcome], status: Status) -> usize {
    outcomes.iter().filter(|outcome| outcome.status == status).count()
}

/// "1 file", "2 files".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// The last line of a batch.
pub fn summary(outcomes: &[Outcome]) -> String {
    let [passed, failed, errors, unknown] = Status::ALL.map(|status| count(outcomes, status));
    let files = counted(outcomes.len(), "file", "files");
    let errors = counted(errors, "error", "errors");
    let mut line =
        format!("{files}: {passed} passed, {failed} failed, {errors}, {unknown} unknown");
    let [queries, unknown, refusing] = totals(outcomes);
    if unknown + refusing > 0 {
        line +=
            &format!("; {unknown} of {queries} queries unknown, {refusing} with a refused command");
    }
    line
}

/// The numbers of queries, of those that are unknown, and of transcripts with a refused command.
fn totals(outcomes: &[Outcome]) -> [usize; 3] {
    let field = |name| outcomes.iter().filter_map(move |outcome| outcome.fields.get(name));
    let queries = field("queries").filter_map(Value::as_array).flatten();
    let unknown = queries.clone().filter(|query| query["answer"] == "unknown");
    [queries.count(), unknown.count(), field("refused").filter(|&count| count != 0).count()]
}

/// The JSON report of a batch.
pub fn json(outcomes: &[Outcome]) -> Value {
    let counts = Status::ALL.map(|status| (status.name(), count(outcomes, status)));
    let [queries, unknown, refusing] = totals(outcomes);
    json!({
        "totals": {"queries": queries, "unknown": unknown, "files_with_refusals": refusing},
        "status": worst(outcomes).name(),
        "summary": Value::from_iter(counts),
        "files": Value::from_iter(outcomes.iter().map(Outcome::json)),
    })
}

/// Writes a JUnit report with one test case for each file. An unknown answer counts as a failure.
pub fn write_junit(path: &Path, suite: &str, outcomes: &[Outcome]) -> Result<(), String> {
    let is_input = ["smt2", "ncert"].iter().any(|kind| crate::files::has_extension(path, kind));
    ensure!(!is_input, "--junit would overwrite {}; give it a name for the report", shown(path));
    let [_, failed, errors, unknown] = Status::ALL.map(|status| count(outcomes, status));
    let mut report = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  \
         <testsuite name=\"{suite}\" tests=\"{}\" failures=\"{}\" errors=\"{errors}\">\n",
        outcomes.len(),
        failed + unknown,
    );
    for outcome in outcomes {
        let lines: Vec<String> = outcome.message.split('\n').map(xml).collect();
        let kind = outcome.status.name();
        let first = &lines[0];
        let all = lines.join("\n");
        let body = match outcome.status {
            Status::Passed => format!("<system-out>{all}</system-out>"),
            Status::Error => format!("<error type=\"{kind}\" message=\"{first}\">{all}</error>"),
            _ => format!("<failure type=\"{kind}\" message=\"{first}\">{all}</failure>"),
        };
        report += &format!(
            "    <testcase classname=\"{suite}\" name=\"{}\" time=\"{:.3}\">{body}</testcase>\n",
            xml(&outcome.file.to_string_lossy()),
            outcome.time.as_secs_f64(),
        );
    }
    std::fs::write(path, report + "  </testsuite>\n</testsuites>\n")
        .map_err(|error| format!("cannot write {}: {error}", shown(path)))
}

/// One line as XML text.
fn xml(line: &str) -> String {
    let escapes = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    let line = printable(line).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    escapes.iter().fold(line, |line, (character, escape)| line.replace(*character, escape))
}
