//! `lffr fit --trace`.

use lffr_tests::Sandbox;
use serde_json::Value;

const FIT: &str = "fit a.csv --targets last:2 --params insecure-toy";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.synth("a.csv", 40, 3, 2);
    sandbox
}

fn rows<'a>(fit: &'a Value, prefix: &str) -> Vec<&'a Value> {
    fit["trace"].as_array().unwrap().iter().filter(|row| row["text"].as_str().unwrap().starts_with(prefix)).collect()
}

#[test]
fn a_descent_has_a_row_for_each_step_and_each_refresh() {
    let fit = sandbox().lffr(&format!("{FIT} --optimizer nag --iterations 12 --trace --json")).json();
    let (steps, refreshes) = (rows(&fit, "step "), rows(&fit, "refresh"));
    assert_eq!((steps.len(), &steps[11]["text"]), (12, &"step 12".into()));
    assert!(!refreshes.is_empty() && fit["refreshes"] == refreshes.len());
    assert!(steps[1]["level"].as_u64() < steps[0]["level"].as_u64());
    assert!(rows(&fit, "").iter().all(|row| row["fault"].is_null() && row["correct_bits"].as_f64().unwrap() > 10.0));
    let (mse, clear) = (fit["mse"][0].as_f64().unwrap(), fit["clear_mse"][0].as_f64().unwrap());
    assert!((mse / clear - 1.0).abs() < 1e-3);
}

#[test]
fn the_last_row_has_the_size_of_the_models_weights() {
    let sandbox = sandbox();
    let fit = sandbox.lffr(&format!("{FIT} --algorithm normalized --trace --json --model m.json")).json();
    assert_eq!(fit["iterations"], rows(&fit, "round ").len());
    let largest = lffr::Model::load(sandbox.path("m.json")).unwrap().weights().fold(0.0, |most, w| w.abs().max(most));
    assert!((rows(&fit, "weights")[0]["magnitude"].as_f64().unwrap() - largest).abs() < 1e-3);
}

#[test]
fn only_a_run_that_asks_for_it_is_traced() {
    let (sandbox, short) = (sandbox(), format!("{FIT} --optimizer sfh --iterations 2"));
    assert!(sandbox.lffr(&format!("{short} --json")).json().get("trace").is_none());
    assert!(sandbox.lffr(&format!("{short} --trace")).stdout().contains("correct bits"));
    assert!(sandbox.lffr("fit a.csv --clear --trace").fails(2).contains("--trace"));
}

#[test]
fn a_run_that_fails_its_health_check_still_shows_its_trace() {
    let sandbox = Sandbox::new();
    sandbox.copy(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/synthetic.csv"), "a.csv");
    let outcome = sandbox.lffr(&format!("{FIT} --optimizer sfh --learning-rate 2.6 --iterations 10 --trace"));
    assert!(outcome.fails(1).split_once("step 10").unwrap().1.contains("health check"));
}
