//! The `nocert` command: one file for each subcommand, and the parts that they share.

mod arrangements;
mod batch;
mod conversation;
mod earlier;
mod explain;
mod inbox;
mod manual;
mod minmods;
mod peer;
mod pipe;
mod portfolio;
mod problem;
mod process;
mod progress;
mod save;
mod show;
mod solve;
mod statistics;
mod system;
mod terminal;
mod transcript;
mod watchdog;
mod witness;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use nocert_checker::command::report::Status;
use nocert_checker::command::{self as check, CheckArgs};
use nocert_checker::files;

use crate::print::Dialect;

/// How a subcommand ended. An error is a message about the usage or the input.
type Ending = Result<Status, String>;

/// Decides SMT-LIB problems, also over finite sorts, and proves each answer with a certificate
#[derive(Parser)]
#[command(name = "nocert", version, after_help = HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const HELP: &str = "Examples:
  nocert solve queue.smt2          answer, and write queue.smt2.ncert
  nocert queue.smt2                the same
  nocert check queue.smt2          verify that certificate
  nocert show queue.smt2.ncert     read it as a worked proof
  nocert -in -smt2                 stand in for z3, or with its flags for cvc5

With NOCERT_TRANSCRIPTS=DIR, each process that stands in for a peer leaves its transcript and
certificate in that folder, and `nocert check DIR` verifies them all.

Exit codes:
  0  every query is answered and certified, or verified
  1  a certificate is rejected, a run lost a goal, or an expectation is not met
  2  wrong usage, or input that is unreadable, ill-formed or unsupported
  3  some query is unknown";

#[derive(Subcommand)]
enum Command {
    /// Answer the queries of a problem, and write their certificate
    #[command(after_help = solve::HELP)]
    Solve(solve::Args),
    /// Verify a certificate against its problem
    #[command(after_help = check::after_help("nocert check"))]
    Check(CheckArgs),
    /// Print a certificate as a worked proof
    #[command(after_help = show::HELP)]
    Show(show::Args),
    /// List every minimal size vector of a problem's models, and mincard
    #[command(after_help = minmods::HELP)]
    Minmods(minmods::Args),
    /// Decide a problem under each arrangement of its shared terms
    #[command(after_help = arrangements::HELP)]
    Arrangements(arrangements::Args),
    /// Show a problem's purified parts, shared terms, contracts and method
    #[command(after_help = explain::HELP)]
    Explain(explain::Args),
    /// Print a problem's strong witness as SMT-LIB
    #[command(after_help = witness::HELP)]
    Witness(witness::Args),
    /// Print the completions for a shell
    #[command(after_help = manual::COMPLETIONS_HELP)]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, or write one for each subcommand
    #[command(after_help = manual::MAN_HELP)]
    Man {
        /// Write the pages into this folder
        folder: Option<std::path::PathBuf>,
    },
}

pub fn main() -> ExitCode {
    process::run(|| {
        run(std::env::args_os().collect()).unwrap_or_else(|message| {
            terminal::complain(Status::Error, &message);
            Status::Error.exit_code()
        })
    })
}

fn run(mut args: Vec<OsString>) -> Result<ExitCode, String> {
    if let Some((program, rest)) = args.split_first()
        && rest.first().is_none_or(|first| {
            !first.to_str().is_some_and(|name| name == "help" || Command::has_subcommand(name))
        })
    {
        let is_problem = |arg: &OsString| {
            Path::new(arg).exists() || arg == "-" || files::has_extension(arg.as_ref(), "smt2")
        };
        let is_recorded = rest.len() == 1 && is_problem(&rest[0]) && transcript::folder().is_some();
        if let Some(dialect) = peer::dialect(program, rest).or(is_recorded.then_some(Dialect::Z3)) {
            return peer::run(dialect, rest);
        } else if rest.iter().any(is_problem) {
            args.insert(1, "solve".into());
        }
    }
    let ending = match check::parse::<Cli>(args).command {
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => return Ok(check::run(args)),
        Command::Show(args) => show::run(&args),
        Command::Minmods(args) => minmods::run(&args),
        Command::Arrangements(args) => arrangements::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Witness(args) => witness::run(&args),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man { folder } => manual::pages(folder),
    };
    ending.map(Status::exit_code)
}
