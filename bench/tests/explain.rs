//! `ckks-lab explain` as a user runs it.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Standard output and standard error of a run that ends with `status`.
#[track_caller]
fn explain(folder: &Path, status: i32, args: &[&str]) -> (String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ckks-lab"));
    let output = command.arg("explain").args(args).current_dir(folder).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{err}");
    (out, err)
}

#[track_caller]
fn json(args: &[&str]) -> Value {
    serde_json::from_str(&explain(".".as_ref(), 0, &[args, &["--json"]].concat()).0).unwrap()
}

fn column<'a>(trace: &'a Value, key: &str) -> Vec<&'a Value> {
    trace["steps"].as_array().unwrap().iter().map(|step| &step[key]).collect()
}

#[test]
fn each_operation_has_its_text_its_level_and_the_forecast_precision() {
    let trace = json(&["(x*x + 0.5*x) * rotate(x, 1)"]);
    let texts = ["x", "x*x", "0.5*x", "x*x + 0.5*x", "rotate(x, 1)", "(x*x + 0.5*x) * rotate(x, 1)"];
    assert_eq!(column(&trace, "text"), texts);
    assert_eq!(column(&trace, "level"), [7, 6, 6, 6, 7, 5]);
    let forecast = ckks::Params::preset("n14").unwrap().forecast().fresh_precision();
    assert!((trace["steps"][0]["precision_bits"].as_f64().unwrap() - forecast).abs() < 0.3);
    assert!(trace["first_fault"].is_null() && trace["steps"][5]["correct_bits"].as_f64().unwrap() > 22.0);
}

#[test]
fn a_bootstrap_gives_levels_back() {
    assert_eq!(column(&json(&["bootstrap(x**3)"]), "level"), [15, 14, 13, 15]);
    let trace = json(&["bootstrap(x**3)", "--level", "2", "--slots", "4"]);
    assert_eq!(column(&trace, "level"), [2, 1, 0, 15]);
    assert_eq!(column(&trace, "text"), ["x", "x**2", "x**3", "bootstrap(x**3)"]);
}

#[test]
fn each_kind_of_fault_is_named_at_its_step() {
    for (expression, params, text, fault) in [
        ("(0.01*x)^8", "n13", "(0.01*x)^4", "signal_lost"),
        ("(9*x)^16", "n13", "(9*x)^16", "overflow"),
        ("bootstrap(9*x) + bootstrap(9*x, 1)", "insecure-toy", "bootstrap(9*x, 1)", "beyond_bound"),
    ] {
        let trace = json(&[expression, "--params", params]);
        let step = &trace["steps"][trace["first_fault"].as_u64().unwrap() as usize];
        assert_eq!([&step["text"], &step["fault"]], [text, fault]);
    }
}

#[test]
fn the_page_has_the_charts_and_the_fault_and_replaces_no_input() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, params) = (folder.path(), "name = \"<b>\"\nlog_n = 13\nscale_bits = 30\nbase_bits = 40\nlevels = 4");
    fs::write(folder.join("p.toml"), params).unwrap();
    let (out, _) = explain(folder, 0, &["-(x - x) + (9*x)^16", "--params", "p.toml", "--report", "x.html"]);
    let page = fs::read_to_string(folder.join("x.html")).unwrap();
    assert!(out.contains("First fault at #7, (9*x)^16: the values overflow"), "{out}");
    assert!(page.contains("First fault at step 7") && page.matches("<svg").count() == 4 && !page.contains("<b>"));

    explain(folder, 2, &["x", "--params", "p.toml", "--report", "./p.toml"]);
    assert!(explain(folder, 1, &["x", "--report", "missing/x.html"]).1.contains("cannot write missing/x.html"));
    assert_eq!(fs::read_to_string(folder.join("p.toml")).unwrap(), params);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 2);
}

#[test]
fn a_bad_expression_is_pointed_at() {
    let error = |args: &[&str]| explain(".".as_ref(), 2, args).1;
    assert_eq!(error(&["x; y"]), "error: an operator is missing here\nhelp: put +, - or *\n  x; y\n   ^\n");
    assert!(error(&["1 + x^256"]).ends_with("  1 + x^256\n      ^^^^^\n"));
    assert!(error(&["bootstrap(x)", "--params", "n13"]).contains("`n13` has no bootstrapping"));
    assert!(error(&[&"(".repeat(20_000)]).contains("nested too deep"));
    assert!(error(&["x", "--level", "8"]).contains("use 0 to 7"));
    assert!(error(&["x", "--slots", "3"]).contains("not a slot count"));
}
