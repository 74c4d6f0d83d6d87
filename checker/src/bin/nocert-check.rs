//! The command `nocert-check`: `nocert check` without the solver.

#![forbid(unsafe_code)]

use nocert_checker::command::{self, CheckArgs};

/// Verifies nocert certificates against their SMT-LIB problems, offline
#[derive(clap::Parser)]
#[command(name = "nocert-check", version, after_help = command::after_help("nocert-check"))]
struct Command {
    #[command(flatten)]
    args: CheckArgs,
}

fn main() -> std::process::ExitCode {
    command::run(command::parse::<Command>(std::env::args_os().collect()).args)
}
