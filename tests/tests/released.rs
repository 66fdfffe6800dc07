//! What version 0.1 promised: its model files open, and its command lines and JSON keys work. Add here; never change.

use lffr_tests::{Sandbox, assert_close};

#[test]
fn models_of_format_version_1_predict_what_they_did() {
    let sandbox = Sandbox::new();
    sandbox.write("new.csv", "area,rate,soil\n20,0.05,sand\n,0.02,\n");
    // Worked out from the files' numbers by the formulas in docs/method.md.
    for (algorithm, expected) in [
        ("linear", [6.099709985913808, 7.351745019964712]),
        ("normalized", [6.099714175352931, 7.351752189736491]),
        ("improved", [6.021418955619578, 7.3027302018129205]),
        ("lffr", [6.47114934013976, 7.381129817709902]),
    ] {
        sandbox.copy(format!("tests/fixtures/model-v1-{algorithm}.json"), "m.json");
        assert_close(&sandbox.lffr("predict m.json new.csv").csv().concat(), &expected, 1e-12, algorithm);
    }
}

#[test]
fn a_seed_keeps_its_synthetic_table() {
    let outcome = Sandbox::new().lffr("synth --rows 1 --features 2 --outputs 1 --noise 0.5 --seed 7");
    assert_eq!(outcome.stdout(), "x1,x2,y1\n0.408552256,0.453482593,-1.010839677\n");
}

#[test]
fn every_flag_is_taken_and_every_json_key_is_given() {
    let sandbox = Sandbox::new();
    sandbox.copy("examples/synthetic.csv", "s.csv").copy("tests/fixtures/plots.xlsx", "p.xlsx");
    let errors = "rows mse r2 rrmse arrmse";
    let fit = format!("{errors} exact_mse features targets algorithm optimizer iterations encrypted refreshes seconds");
    for (call, keys) in [
        ("fit s.csv --clear --targets last:2 --drop x1,x2 --holdout 0.2 --seed 3 --report r.html --threads 1", &*fit),
        ("fit s.csv --clear --targets first:1 --test s.csv --algorithm linear --optimizer exact --ridge 1", "test"),
        ("fit s.csv --clear --algorithm lffr --sigmoid cubic --optimizer sfh --iterations 3 --learning-rate 0.5", &fit),
        (
            "fit s.csv --clear --algorithm normalized --optimizer doubling --feature-range signed --target-range unit",
            &fit,
        ),
        ("fit s.csv --clear --targets y1,y2 --algorithm improved --gamma 0.9 --model m.json", &fit),
        ("fit s.csv --clear --warm-start m.json --clip --optimizer nag --batch-size 50", &fit),
        ("fit s.csv --clear --delimiter , --decimal point --encoding utf-8 --header 1 --missing -1", &fit),
        ("fit p.xlsx --clear --sheet Spring --categorical rate --params n13 --allow-insecure", &fit),
        ("evaluate m.json s.csv", &format!("{errors} targets")),
        (
            "compare s.csv --targets last:2 --iterations 5 --ridge 0.1 --report c.html",
            "rows features targets variance runs",
        ),
    ] {
        let json = sandbox.lffr(&format!("{call} --json")).json();
        assert!(keys.split(' ').all(|key| json.get(key).is_some()), "{call}: {json}");
    }
    let json =
        sandbox.lffr("fit s.csv --params insecure-toy --optimizer sfh --iterations 1 --report e.html --json").json();
    let keys = "clear_mse clear_arrmse clear_distance backend ciphertexts refresh_seconds params/name params/log_n params/log_q params/log_qp params/security_bits params/insecure";
    assert!(keys.split(' ').all(|key| json.pointer(&format!("/{key}")).is_some()), "{json}");
    assert!(sandbox.read("e.html").contains("do not protect the data"));
    assert_eq!(sandbox.write("n.csv", "0,0,0,0,0,0\n").lffr("predict m.json n.csv --no-header").csv().len(), 1);
}
