//! The command line of `nocert-check` and `nocert check`.
//!
//! Nothing here decides whether a certificate holds: `audit` reads two files and calls
//! [`check`](crate::check). The rest finds files and writes reports, for `nocert solve` too.

mod audit;
pub mod batch;
pub mod files;
pub mod findings;
pub mod report;

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use serde_json::json;

use audit::{Audit, Pair};
pub use audit::{REFUSED, judge, notes};
use batch::BatchArgs;
use report::{Outcome, Status, complain, print};

use crate::{Certificate, Limits};

/// Verifies nocert certificates against their SMT-LIB problems, offline
#[derive(clap::Parser)]
#[command(name = "nocert-check", version, after_help = after_help("nocert-check"))]
struct Command {
    #[command(flatten)]
    args: CheckArgs,
}

/// The whole of `nocert-check`.
pub fn main() -> ExitCode {
    run(parse::<Command>(std::env::args_os().collect()).args)
}

#[derive(Clone, Debug, clap::Args)]
pub struct CheckArgs {
    /// A problem and its certificate, or any number of problems and folders. The certificate of
    /// FILE is FILE.ncert unless one follows it
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Fail unless every query has this answer [default: each query's :status]
    #[arg(long, value_name = "ANSWER", value_parser = ["sat", "unsat"])]
    expect: Option<String>,
    /// Fail unless every model is proved minimal
    #[arg(long)]
    require_minimal: bool,
    /// Give up on a file after this long
    #[arg(long, value_name = "SECONDS", value_parser = batch::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    limits: Limits,
}

/// The end of `--help`, for the command of this name.
pub fn after_help(command: &str) -> String {
    format!(
        "Examples:
  {command} queue.smt2                    verify queue.smt2.ncert
  {command} queue.smt2 theirs.ncert       verify a certificate from elsewhere
  {command} proofs/ --expect unsat        every .smt2 file under proofs/
  {command} proofs/ --shard 2/8 --junit report.xml

Exit codes:
  0  every query is verified
  1  a certificate is missing, stale or rejected, or an expectation is not met
  2  wrong usage, or input that is unreadable, ill-formed, unsupported or past a limit
  3  some query is unknown, or the time ran out"
    )
}

/// Parses a command line. If it is wrong, the JUnit report that it names says so, so that an older
/// one never stands for this run.
pub fn parse<Command: clap::Parser>(args: Vec<OsString>) -> Command {
    Command::try_parse_from(&args).unwrap_or_else(|error| {
        let apart = args.iter().skip_while(|&arg| arg != "--junit").nth(1).map(Path::new);
        let joined = args.iter().find_map(|arg| arg.to_str()?.strip_prefix("--junit="));
        let path =
            apart.or(joined.map(Path::new)).filter(|path| !files::shown(path).starts_with('-'));
        if let Some(path) = path.filter(|_| error.use_stderr()) {
            let outcome = Outcome::new(path, Status::Error, error.to_string());
            report::write_junit(path, "nocert", &[outcome]).ok();
        }
        error.exit()
    })
}

pub fn run(args: CheckArgs) -> ExitCode {
    let status = check_all(&args).unwrap_or_else(|message| {
        complain(Status::Error, "error", &message);
        Status::Error
    });
    status.exit_code()
}

fn check_all(args: &CheckArgs) -> Result<Status, String> {
    let junit = |outcomes: &[Outcome]| args.batch.write_junit("nocert check", outcomes);
    junit(&[Outcome::unfinished(&args.paths[0])])?;
    let (pairs, is_batch) = pairs(args).inspect_err(|message| {
        junit(&[Outcome::new(&args.paths[0], Status::Error, message.clone())]).ok();
        if args.json {
            print(&json!({"valid": false, "status": "error", "message": message}).to_string()).ok();
        }
    })?;
    let (mut outcomes, mut printed) = (Vec::new(), Ok(()));
    let finished = |audit: Audit| {
        let result = match (is_batch, args.json) {
            (true, true) => Ok(()),
            (true, false) => print(&audit.outcome.line()),
            (false, true) => print(&audit.outcome.json().to_string()),
            (false, false) => tell(&audit),
        };
        printed = printed.clone().and(result);
        outcomes.push(audit.outcome);
    };
    args.batch.run(&pairs, |pair| pair.audit(args), finished);
    junit(&outcomes)?;
    if is_batch && args.json {
        let mut report = report::json(&outcomes);
        report["valid"] = json!(outcomes.iter().all(|outcome| outcome.fields["valid"] == true));
        print(&report.to_string())?;
    } else if is_batch {
        print(&report::summary(&outcomes))?;
    }
    printed.map(|()| report::worst(&outcomes))
}

/// Tells an auditor about one file.
fn tell(Audit { outcome, account }: &Audit) -> Result<(), String> {
    if let Some(account) = account {
        let (status, label, meaning) = match outcome.fields["valid"] == true {
            true => (Status::Passed, "valid", "the certificate proves every answer"),
            false => (Status::Unknown, "incomplete", "the certificate leaves a query open"),
        };
        print(&format!("{}: {meaning}\n  {account}", status.paint(label, &std::io::stdout())))?;
    }
    match (outcome.status, account) {
        (Status::Passed, _) | (Status::Unknown, Some(_)) => {}
        (Status::Failed, None) => complain(Status::Failed, "rejected", &outcome.message),
        (status, _) => complain(status, status.name(), &outcome.message),
    }
    Ok(())
}

/// Whether the path has the name of a certificate, or is a file that begins like one.
fn is_certificate(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || std::fs::File::open(path)?.take(16).read_to_end(&mut start);
    files::has_extension(path, "ncert") && !path.is_dir()
        || path.is_file() && read().is_ok() && Certificate::resembles(&start)
}

/// What the arguments ask to check, and whether that is a batch.
///
/// A certificate belongs to the problem before it. Among more than two arguments, as a shell
/// pattern gives them, `FILE.ncert` belongs to `FILE` if there is such a file.
fn pairs(args: &CheckArgs) -> Result<(Vec<Pair>, bool), String> {
    let is_problem = |path: &Path| !path.is_dir() && !is_certificate(path);
    let owner = |certificate: &Path| {
        let problem = certificate.with_extension("");
        (files::has_extension(certificate, "ncert") && problem.is_file()).then_some(problem)
    };
    if let [first, second] = &args.paths[..] {
        let swapped = is_certificate(first) && is_problem(second);
        ensure!(!swapped, "the arguments are swapped: give the problem, then its certificate");
    }
    let (mut named, mut paths) = (Vec::new(), Vec::new());
    let mut rest = args.paths.iter().peekable();
    while let Some(path) = rest.next() {
        let follows = |next: &&PathBuf| match args.paths.len() {
            2 => is_certificate(next) || !next.is_dir() && !files::has_extension(next, "smt2"),
            _ => is_certificate(next) && owner(next).is_none(),
        };
        if is_certificate(path) {
            let message = format!("give the problem of {} before it", files::shown(path));
            paths.push(owner(path).ok_or(message)?);
        } else if let Some(certificate) = rest.next_if(|next| !path.is_dir() && follows(next)) {
            named.push(Pair { problem: path.clone(), certificate: Some(certificate.clone()) });
        } else {
            paths.push(path.clone());
        }
    }
    let is_batch = named.len() + paths.len() > 1
        || paths.iter().any(|path| path.is_dir())
        || args.batch.shard.is_some();
    let mut seen = HashSet::new();
    named.retain(|pair| args.batch.takes(&pair.problem) && seen.insert(pair.clone()));
    let problems = args.batch.problems(&paths)?.into_iter();
    named.extend(problems.map(|problem| Pair { problem, certificate: None }));
    Ok((named, is_batch))
}
