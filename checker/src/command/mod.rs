//! The command line of `nocert-check` and `nocert check`.
//!
//! Nothing here decides whether a certificate holds: `audit` reads two files and calls
//! [`check_run`](crate::check_run), and `gate` decides whether what they show is enough. The rest pairs
//! files and writes reports, for `nocert solve` too.

mod audit;
pub mod batch;
pub mod findings;
pub mod gate;
mod manifest;
pub mod pairs;
pub mod report;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use serde_json::json;

use audit::Audit;
use batch::BatchArgs;
use gate::Gate;
use manifest::ManifestArgs;
use report::{Outcome, Status, complain, print};

use crate::{Limits, files};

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
    /// Print each model that was evaluated, and the values that `get-value` asks for
    #[arg(long)]
    model: bool,
    #[command(flatten)]
    gate: Gate,
    /// Give up on a file after this long
    #[arg(long, value_name = "SECONDS", value_parser = batch::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    manifest: ManifestArgs,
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
  {command} proofs/ --require-nonvacuous --write-manifest proofs.sha256
  {command} proofs/ --shard 2/8 --junit report.xml

Exit codes:
  0  every goal that the solver was given has a verified answer
  1  a file is missing, a certificate is stale or rejected, a run lost a goal, or an
     expectation is not met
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
    let fail = |message: &String| {
        junit(&[Outcome::new(&args.paths[0], Status::Error, message.clone())]).ok();
        if args.json {
            print(&json!({"valid": false, "status": "error", "message": message}).to_string()).ok();
        }
    };
    let mut manifest = args.manifest.of(&args.paths, args.limits).inspect_err(fail)?;
    let (pairs, is_batch) = pairs::of_arguments(&args.paths, &args.batch).inspect_err(fail)?;
    let (mut outcomes, mut digests) = (Vec::new(), Vec::new());
    let mut printed = Ok(());
    let finished = |audit: Audit| {
        let result = match (is_batch, args.json) {
            (true, true) => Ok(()),
            (true, false) => {
                let account = audit.account.iter().filter(|_| args.model);
                print(&account.fold(audit.outcome.line(), |line, more| format!("{line}\n  {more}")))
            }
            (false, true) => print(&audit.outcome.json().to_string()),
            (false, false) => tell(&audit),
        };
        printed = printed.clone().and(result);
        digests.push(audit.digests);
        outcomes.push(audit.outcome);
    };
    args.batch.run(&pairs, |pair| pair.audit(args), finished);
    let mut whole = None;
    if let Some(manifest) = &mut manifest {
        let added = pairs.iter().zip(digests).try_for_each(|(pair, of)| manifest.add(pair, of));
        whole = added.and_then(|()| manifest.conclude(&mut outcomes)).inspect_err(fail)?;
    }
    junit(&outcomes)?;
    if is_batch && args.json {
        let mut report = report::json(&outcomes);
        let is_valid = |outcome: &Outcome| outcome.fields.get("valid") == Some(&json!(true));
        report["valid"] = json!(outcomes.iter().all(is_valid));
        if manifest.is_some() {
            report["manifest"] = json!(whole.map(|digest| digest.to_string()));
        }
        print(&report.to_string())?;
    } else if is_batch {
        outcomes[pairs.len()..].iter().try_for_each(|outcome| print(&outcome.line()))?;
        print(&report::summary(&outcomes))?;
        if manifest.is_some() {
            let digest = whole.map_or("none, since the check fails".into(), |of| of.to_string());
            print(&format!("manifest: {digest}"))?;
        }
    }
    printed.map(|()| report::worst(&outcomes))
}

/// Tells an auditor about one file.
fn tell(Audit { outcome, account, .. }: &Audit) -> Result<(), String> {
    if let Some(account) = account {
        let (status, label, meaning) = if outcome.fields["valid"] == true {
            (Status::Passed, "valid", "the certificate proves every answer")
        } else if outcome.fields["gaps"] == json!([]) {
            (Status::Unknown, "incomplete", "the certificate leaves a query open")
        } else {
            (Status::Failed, "incomplete", "the record of the run may lack a goal")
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
