//! The checker's own command, built from this package too so that a wheel has both programs.

fn main() -> std::process::ExitCode {
    nocert_checker::command::main()
}
