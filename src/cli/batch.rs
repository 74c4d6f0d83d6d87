//! `nocert solve` on folders and several files.
//!
//! Each file gets a process of its own, so the limits on time and memory hold for each, and a file
//! that exhausts the machine takes no other with it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use clap::ValueEnum;
use nocert_checker::command::report::{self, Outcome, Status};
use nocert_checker::files::{files_in, has_extension, shown};
use serde_json::{Map, Value};

use super::solve::{Args, SUITE};
use super::statistics;
use super::{Ending, terminal};

pub(super) fn run(args: &Args) -> Ending {
    if args.cert.is_some() {
        return Err("--cert takes one problem; in a batch, that of FILE is FILE.ncert".into());
    }
    let program =
        std::env::current_exe().map_err(|error| format!("cannot find nocert: {error}"))?;
    // A shell pattern gives the certificates of an earlier run along with their problems.
    let is_companion = |path: &&PathBuf| {
        has_extension(path, "ncert") && args.paths.contains(&path.with_extension(""))
    };
    let paths: Vec<PathBuf> = args.paths.iter().filter(|p| !is_companion(p)).cloned().collect();
    let (problems, flags) = (problems(args, &paths)?, flags(args));
    let (mut outcomes, mut printed) = (Vec::new(), Ok(()));
    let finished = |outcome: Outcome| {
        if !args.json {
            printed = printed.clone().and(terminal::print(&outcome.line()));
            statistics::table(&outcome).iter().for_each(|table| terminal::note(table));
        }
        outcomes.push(outcome);
    };
    args.batch.run(&problems, |problem| solve(&program, &flags, problem), finished);
    args.batch.write_junit(SUITE, &outcomes)?;
    terminal::print(&match args.json {
        true => report::json(&outcomes).to_string(),
        false => report::summary(&outcomes),
    })?;
    printed.map(|()| report::worst(&outcomes))
}

/// The problems of this shard among these files and under these folders, each once.
fn problems(args: &Args, paths: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    let mut problems = Vec::new();
    for path in paths {
        let mut found = vec![path.clone()];
        if path.is_dir() {
            found = files_in(path)?;
            found.retain(|file| !has_extension(file, "ncert"));
        } else if path == Path::new("/dev/stdin") {
            return Err(format!("{} is standard input, which a batch does not read", shown(path)));
        }
        if found.is_empty() {
            return Err(format!("there is no .smt2 file in {}", shown(path)));
        }
        problems.extend(found.into_iter().filter(|problem| args.batch.takes(path, problem)));
    }
    let mut seen = HashSet::new();
    problems.retain(|problem| seen.insert(problem.clone()));
    Ok(problems)
}

/// The flags of the process for one file.
fn flags(args: &Args) -> Vec<String> {
    fn name(value: impl ValueEnum) -> Option<String> {
        Some(value.to_possible_value()?.get_name().into())
    }
    let switches = [
        ("json", true),
        ("in-batch", true),
        ("force", args.force),
        ("no-cert", args.no_cert),
        ("no-verify", args.no_verify),
        ("nonvacuous", args.nonvacuous),
        ("minimal-core", args.minimal_core),
        ("stats", args.stats),
    ];
    let values = [
        ("expect", args.expect.clone()),
        ("minimal", name(args.minimal)),
        ("method", name(args.method)),
        ("timeout", args.budget.timeout.map(|timeout| timeout.as_secs_f64().to_string())),
        ("memory", args.budget.memory.map(|memory| memory.to_string())),
        ("threads", Some(args.threads.to_string())),
        ("tune", args.tune.as_ref().map(|tune| tune.0.clone())),
        ("max-file-size", Some(args.limits.max_file_size.to_string())),
        ("max-nesting", Some(args.limits.max_nesting.to_string())),
        ("max-digits", Some(args.limits.max_digits.to_string())),
        ("max-width", Some(args.limits.max_width.to_string())),
        ("max-work", Some(args.limits.max_work.to_string())),
    ];
    let switches = switches.into_iter().filter(|flag| flag.1).map(|flag| format!("--{}", flag.0));
    let values =
        values.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?)));
    switches.chain(values).collect()
}

fn solve(program: &Path, flags: &[String], problem: &Path) -> Outcome {
    let (mut command, start) = (Command::new(program), Instant::now());
    command.arg("solve").args(flags).arg("--").arg(problem);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let output = command.spawn().and_then(|mut child| {
        // The child ends when this is closed, as it is if the batch is killed.
        let _lifeline = child.stdin.take();
        child.wait_with_output()
    });
    let mut outcome = match output {
        Ok(output) => parse(problem, &output.stdout).unwrap_or_else(|| {
            let said = String::from_utf8_lossy(&output.stderr);
            let said = nocert_checker::smtlib::printable(said.trim());
            let message = format!("the solver ended without a report ({}) {said}", output.status);
            Outcome::new(problem, Status::Error, message.trim_end().into())
        }),
        Err(error) => Outcome::new(problem, Status::Error, format!("cannot run nocert: {error}")),
    };
    outcome.time = start.elapsed();
    outcome
}

fn parse(problem: &Path, report: &[u8]) -> Option<Outcome> {
    let fields: Map<String, Value> = serde_json::from_slice(report).ok()?;
    let statuses = [Status::Passed, Status::Unknown, Status::Error, Status::Failed];
    let name = fields.get("status")?;
    let status = statuses.into_iter().find(|status| name == status.name())?;
    let outcome = Outcome::new(problem, status, fields.get("message")?.as_str()?.into());
    Some(Outcome { fields, ..outcome })
}
