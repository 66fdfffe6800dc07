//! The `lffr` command.

fn main() -> std::process::ExitCode {
    lffr::cli::main()
}
