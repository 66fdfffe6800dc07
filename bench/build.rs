//! Records the compiler and the commit, which a sweep stores beside its timings.

use std::process::Command;

fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}

fn main() {
    let compiler = std::env::var("RUSTC").ok().and_then(|rustc| output_of(&rustc, &["--version"]));
    println!("cargo::rustc-env=LAB_COMPILER={}", compiler.as_deref().unwrap_or("unknown"));
    println!("cargo::rerun-if-changed=src");

    // A package may be unpacked inside some other repository, whose commit says nothing of this code.
    let git = |arguments: &[&str]| output_of("git", arguments);
    let in_checkout = git(&["ls-files", "--error-unmatch", "../ckks/Cargo.toml"]);
    let commit = in_checkout.and_then(|_| {
        println!("cargo::rerun-if-changed=../ckks/src");
        println!("cargo::rerun-if-changed={}", git(&["rev-parse", "--git-path", "logs/HEAD"])?);
        git(&["describe", "--always", "--dirty", "--abbrev=12"])
    });
    println!("cargo::rustc-env=LAB_COMMIT={}", commit.unwrap_or(format!("release {}", env!("CARGO_PKG_VERSION"))));
}
