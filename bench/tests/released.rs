//! The command lines and JSON keys of version 0.1 of `ckks-lab`. Add here; never change.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

fn lab(folder: &Path, line: &str) -> Vec<u8> {
    let output =
        Command::new(env!("CARGO_BIN_EXE_ckks-lab")).args(line.split(' ')).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[track_caller]
fn assert_has(json: &[u8], within: &str, keys: &str) {
    let json: Value = serde_json::from_slice(json).unwrap();
    for key in keys.split_whitespace() {
        assert!(json.pointer(&format!("{within}/{key}")).is_some(), "no {key} in {json}");
    }
}

#[test]
fn every_flag_is_taken_and_every_json_key_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let (lab, path) = (|line| lab(folder.path(), line), |name| folder.path().join(name));
    let generated = lab("params generate --depth 2 --precision 12 --magnitude 4 --security 192 --slots 64");
    fs::write(path("mine.toml"), generated).unwrap();
    fs::write(path("primes.toml"), lab("params show mine.toml --toml")).unwrap();
    fs::write(path("deep.toml"), lab("params generate --depth 2 --precision 12 --bootstrap 16")).unwrap();

    let set = "name log_n slots log_q log_qp scale_bits levels fresh_level digits max_value security security_bits
        security_margin_bits security_sources special_primes chain/0/level chain/0/role chain/0/bits chain/0/primes";
    assert_has(&lab("params list --json"), "/0", set);
    let shown = lab("params show deep.toml --json");
    assert_has(&shown, "", set);
    assert_has(&shown, "/bootstrap", "precision_bits log2_failure_probability key_bytes");
    let forecast = "encrypt_precision_bits mul_precision_bits rotate_precision_bits full_depth_precision_bits
        ciphertext_bytes last_ciphertext_bytes public_key_bytes switching_key_bytes";
    assert_has(&shown, "/forecast", forecast);

    let figures = "seconds spread_seconds precision_bits worst_precision_bits levels_left key_bytes setup_seconds slots
        scale_bits backend threads";
    let measured = lab("measure primes.toml --ops ntt,mul --slots 8 --runs 1 --threads 1 --allow-insecure --json");
    assert_has(&measured, "/mul", &format!("{figures} runs security"));

    let explained = lab("explain x*x --params n13 --slots 4 --level 1 --report x.html --allow-insecure --json");
    assert_has(&explained, "", "expression params security_bits slots first_fault");
    let step = "operation text operands level log_modulus log_scale magnitude error correct_bits precision_bits fault";
    assert_has(&explained, "/steps/1", step);

    let grid = "log_n = [11]\nscale_bits = 30\nbase_bits = 50\ndepth = 1\ndigits = 2\nslots = 4\nthreads = 1
        backend = 'portable'\nops = ['mul']\nruns = 1\nmax_memory_gib = 1";
    fs::write(path("grid.toml"), grid).unwrap();
    lab("sweep grid.toml --out out");
    let point = "op status best log_n base_bits levels digits bootstrap log_q log_qp security_bits peak_bytes
        job_seconds job_mse job_clear_mse note host rank cpu compiler commit";
    assert_has(&fs::read(path("out/results.json")).unwrap(), "/0", &format!("{figures} {point}"));
    assert!(path("out/results.csv").is_file() && path("out/results.html").is_file());
}
