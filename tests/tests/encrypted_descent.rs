//! `fit` by `sfh` and `nag` on ciphertexts, against its clear twin.

use lffr_tests::{Sandbox, numbers, shared};
use serde_json::Value;

/// Panics unless each target's predictions are within `share` of its range (RMS) of the clear twin's.
#[track_caller]
fn assert_near_twin(fit: &Value, share: f64, what: &str) {
    let distances = numbers(&fit["clear_distance"]);
    assert!(fit["encrypted"] == true && distances.iter().all(|&distance| distance < share), "{what}: {distances:?}");
}

#[test]
fn every_algorithm_follows_its_twin_across_refreshes() {
    let sandbox = Sandbox::new();
    sandbox.synth("a.csv", 150, 4, 3);
    for flags in [
        "--algorithm linear --optimizer sfh --iterations 9 --learning-rate 0.7",
        "--algorithm normalized --optimizer nag --iterations 9 --ridge 3 --feature-range signed",
        "--algorithm improved --optimizer nag --iterations 9 --batch-size 40",
        "--algorithm lffr --iterations 4",
        "--algorithm lffr --sigmoid cubic --iterations 5 --ridge 0.1",
    ] {
        let fit = sandbox.lffr(&format!("fit a.csv --targets last:3 --params insecure-toy --json {flags}")).json();
        assert_near_twin(&fit, 1e-4, flags);
        assert!(fit["refreshes"].as_u64().unwrap() > 0, "{flags}");
    }
}

#[test]
fn a_warm_start_goes_on_where_the_model_stopped() {
    let sandbox = Sandbox::new();
    let fit = "fit a.csv --optimizer sfh --json";
    sandbox.synth("a.csv", 100, 3, 1).lffr(&format!("{fit} --clear --iterations 5 --model old.json")).stdout();
    let resumed = sandbox.lffr(&format!("{fit} --params insecure-toy --iterations 3 --warm-start old.json")).json();
    let straight = sandbox.lffr(&format!("{fit} --clear --iterations 8")).json();
    lffr_tests::assert_close(&numbers(&resumed["mse"]), &numbers(&straight["mse"]), 1e-5, "5 + 3 steps");
}

#[test]
fn more_steps_than_levels_are_refused_before_any_key_is_made() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.synth("a.csv", 50, 3, 1).lffr("fit a.csv --optimizer sfh --params paper-leveled");
    let error = outcome.fails(2);
    assert!(error.contains("levels for 9 steps of this job, not 30") && error.contains("`--iterations 9`"), "{error}");
    assert!(!error.contains("keygen"), "{error}");
}

#[test]
#[ignore = "full size, on the files under $LFFR_DATA"]
fn at_the_papers_size_training_follows_its_twin_across_a_refresh() {
    let sandbox = Sandbox::new();
    sandbox.copy(shared("data/mulan/enb.arff"), "enb.arff");
    let fit = sandbox.lffr("fit enb.arff --targets last:2 --params paper --optimizer nag --iterations 8 --json").json();
    assert_near_twin(&fit, 0.002, "enb");
    assert!(fit["refreshes"].as_u64().unwrap() > 0);
    assert_eq!((&fit["params"]["log_n"], &fit["params"]["security_bits"]), (&16.into(), &128.into()));
}
