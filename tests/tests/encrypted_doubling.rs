//! `doubling` and the planner, on real ciphertexts.

use lffr_tests::{LONGLEY, Outcome, Sandbox, assert_close, expected, numbers, shared};
use serde_json::Value;

const TOY: &str = "--params insecure-toy --allow-insecure";

/// The default fit of a file of the reference, which must be secure and end within 0.1% of least squares.
fn assert_reaches_least_squares(file: &str) {
    let is_yardstick = |line: &lffr_tests::Expected| line.algorithm == "improved" && line.optimizer == "exact";
    let exact = expected().into_iter().find(|line| line.file == file && is_yardstick(line)).unwrap();
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&format!("fit --targets {} --ridge {} --json", exact.targets, exact.ridge));
    let fit = Outcome::of(command.arg(exact.path())).json();
    assert!(fit["encrypted"] == true && fit["refreshes"] == 0 && fit["params"]["security_bits"] == 128, "{fit}");
    assert_close(&numbers(&fit["mse"]), &exact.mse, 1e-3, file);
}

#[test]
fn every_linear_algorithm_reaches_least_squares_with_and_without_a_refresh() {
    let sandbox = Sandbox::new();
    sandbox.synth("table.csv", 150, 3, 2);
    for (job, refreshes) in [
        ("--algorithm improved", 0),
        ("--algorithm improved --iterations 15", 1),
        ("--algorithm linear --iterations 9 --ridge 3", 0),
        ("--algorithm normalized --iterations 9 --feature-range signed", 0),
    ] {
        let fit = sandbox.lffr(&format!("fit table.csv --targets last:2 {job} {TOY} --json")).json();
        let exact = sandbox.lffr(&format!("fit table.csv --targets last:2 {job} --optimizer exact --clear --json"));
        assert_close(&numbers(&fit["mse"]), &numbers(&exact.json()["mse"]), 1e-3, job);
        assert_eq!(fit["refreshes"], refreshes);
    }
}

#[test]
fn two_secure_rounds_at_rate_one_are_four_steps_of_sfh_and_the_plan_comes_first() {
    let sandbox = Sandbox::new();
    sandbox.synth("table.csv", 40, 2, 1);
    let rounds = sandbox.lffr("fit table.csv --learning-rate 1 --iterations 2 --json");
    let steps = sandbox.lffr("fit table.csv --optimizer sfh --iterations 4 --clear --json").json();
    assert_close(&numbers(&rounds.json()["mse"]), &numbers(&steps["mse"]), 1e-4, "two rounds");
    assert!(rounds.json()["params"]["security_bits"].as_u64() >= Some(128));
    assert!(rounds.err.find("of memory").unwrap() < rounds.err.find("keygen").unwrap(), "{}", rounds.err);
}

#[test]
fn degenerate_tables_give_a_finite_model() {
    let sandbox = Sandbox::new();
    let row =
        |i: u32| format!("{0},{1},{2},7,{0},{3},{4}\n", i % 5, i % 3, i % 5 + i % 3, u32::from(i == 4), i * i % 11);
    let header = "a,b,sum,constant,copy,rare,y\n";
    for rows in [30, 3, 1] {
        sandbox.write("table.csv", header.to_owned() + &(0..rows).map(row).collect::<String>());
        let fit = sandbox.lffr(&format!("fit table.csv --iterations 12 {TOY} --json"));
        let (found, twin) = (numbers(&fit.json()["mse"])[0], numbers(&fit.json()["clear_mse"])[0]);
        assert!(found < twin * 1.001 + 1e-6, "{found} against {twin} on {rows} rows");
        assert_eq!(fit.err.contains("--ridge"), rows < 7);
    }
}

#[test]
fn a_job_that_cannot_run_is_refused_before_any_key_is_made() {
    let sandbox = Sandbox::new();
    sandbox.synth("table.csv", 40, 2, 1);
    let with_memory = |gibibytes| Outcome::of(sandbox.command("fit table.csv").env("LFFR_MEMORY", gibibytes));
    for (outcome, cause) in [
        (sandbox.lffr("fit table.csv --params paper --iterations 15"), "too coarse for 15 rounds"),
        (sandbox.lffr("fit table.csv --params n15 --iterations 15"), "has levels for 7 rounds"),
        (sandbox.lffr("fit table.csv --iterations 45"), "no secure parameters carry 45 rounds"),
        (with_memory("0.015625"), "and there is 16.0 MiB"),
        (with_memory("plenty"), "LFFR_MEMORY is `plenty`"),
    ] {
        let message = outcome.fails(2);
        assert!(message.contains(cause) && message.contains("help:") && !message.contains("keygen"), "{message}");
    }
}

#[test]
#[ignore = "full size"]
fn the_default_fit_reaches_least_squares_on_enb_whose_columns_are_collinear() {
    assert_reaches_least_squares("mulan/enb.arff");
}

#[test]
#[ignore = "full size"]
fn the_default_fit_reaches_least_squares_on_california_whose_rows_fill_many_blocks() {
    assert_reaches_least_squares("as-saved/california_housing.csv");
}

#[test]
#[ignore = "full size"]
fn longley_gets_the_certified_coefficients() {
    let sandbox = Sandbox::new();
    sandbox.copy(shared("data/longley.csv"), "longley.csv");
    sandbox.lffr("fit longley.csv --targets y --algorithm linear --model model.json").stdout();
    let model: Value = serde_json::from_str(&sandbox.read("model.json")).unwrap();
    assert_close(&numbers(&model["coefficients"][0]), &LONGLEY, 5e-3, "Longley");
}
