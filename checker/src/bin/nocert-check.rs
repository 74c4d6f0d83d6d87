//! The command `nocert-check`: `nocert check` without the solver.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    nocert_checker::command::main()
}
