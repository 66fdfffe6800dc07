//! The `lffr` command. Cargo builds only a package's own binaries for its tests, so this package has one too.

fn main() -> std::process::ExitCode {
    lffr::cli::main()
}
