fn main() -> std::process::ExitCode {
    nocert::cli::main()
}
