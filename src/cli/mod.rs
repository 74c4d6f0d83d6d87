//! The `nocert` command: one file for each subcommand, and the parts that they share.

mod arrangements;
mod batch;
mod explain;
mod manual;
mod minmods;
mod pipe;
mod problem;
mod progress;
mod save;
mod show;
mod solve;
mod terminal;
mod transcript;
mod watchdog;
mod witness;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use nocert_checker::command::report::Status;
use nocert_checker::command::{self as check, CheckArgs};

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
  nocert check queue.smt2          verify that certificate
  nocert show queue.smt2.ncert     read it as a worked proof

Exit codes:
  0  every query is answered and certified, or verified
  1  a certificate is rejected, or an expectation is not met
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
    let ending = match Cli::parse().command {
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => return check::run(args),
        Command::Show(args) => show::run(&args),
        Command::Minmods(args) => minmods::run(&args),
        Command::Arrangements(args) => arrangements::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Witness(args) => witness::run(&args),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man { folder } => manual::pages(folder),
    };
    let status = ending.unwrap_or_else(|message| {
        terminal::complain(Status::Error, &message);
        Status::Error
    });
    status.exit_code()
}
