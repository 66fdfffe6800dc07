//! The parties' files of format 2, which record their layout. They must keep working.
//!
//! `tests/fixtures/parties-v2/README.md` says how they were made. They are never made again.

use std::{fs, path::Path};

use lffr_tests::{Sandbox, assert_close};

/// Runs each party on the stored files, and on new ones among them, against the clear solver with `flags`.
fn assert_still_works(job: &str, flags: &str) {
    let (sandbox, folder) = (Sandbox::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/parties-v2"));
    for file in fs::read_dir(folder.join(job)).unwrap().map(Result::unwrap) {
        sandbox.copy(file.path(), file.file_name().to_str().unwrap());
    }
    sandbox.copy(folder.join("table.csv"), "table.csv");
    sandbox.lffr(&format!("fit table.csv --targets last:2 --clear {flags} --model clear.json")).stdout();
    let expected = sandbox.lffr("predict clear.json table.csv").csv().concat();
    let assert_predicts = |weights: &str, what: &str| {
        let decrypted = sandbox.lffr(&format!("decrypt job.toml {weights} --key secret.key --model model.json"));
        assert_eq!(decrypted.err.contains("has not converged"), job == "nag", "{what}: {}", decrypted.err);
        assert_close(&sandbox.lffr("predict model.json table.csv").csv().concat(), &expected, 2e-3, what);
    };
    assert_predicts("weights.enc", "stored weights");
    sandbox.lffr("encrypt job.toml table.csv --key public.key --out new.enc").stdout();
    for inputs in ["rows.enc", "summary.enc", "new.enc", "rows.enc --checkpoint run.checkpoint"] {
        sandbox.lffr(&format!("train {inputs} --key evaluation.key --out new-weights.enc")).stdout();
        assert_predicts("new-weights.enc", inputs);
    }
    sandbox.lffr("score weights.enc features.enc --key evaluation.key --out new-scores.enc").stdout();
    for scores in ["scores.enc", "new-scores.enc"] {
        let decrypted = sandbox.lffr(&format!("decrypt job.toml {scores} --key secret.key"));
        assert_close(&decrypted.csv().concat(), &expected, 2e-3, scores);
    }
}

#[test]
fn the_files_of_tuned_rounds_still_work() {
    assert_still_works("doubling", "--optimizer exact --ridge 0.1");
}

#[test]
fn the_files_of_a_descent_on_diagonals_still_work() {
    assert_still_works("nag", "--optimizer nag --iterations 2");
}

#[test]
fn the_files_of_a_layout_with_keyless_steps_still_work() {
    assert_still_works("keyless", "--optimizer exact --ridge 0.1");
}
