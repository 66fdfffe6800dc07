//! The clear solvers on public data, against an independent implementation and certified values.

use lffr::{Algorithm, ErrorKind, Model, Optimizer, Regression, Sigmoid, Table};
use lffr_tests::{Expected, LONGLEY, Sandbox, assert_close, expected, numbers, shared};

fn mse(model: &Model, table: &Table) -> Vec<f64> {
    model.evaluate(table).unwrap().iter().map(|metrics| metrics.mse).collect()
}

fn check(case: &Expected, table: &Table) {
    let what = format!("{} {} {} {:?}", case.file, case.algorithm, case.optimizer, case.sigmoid);
    let wide = case.sigmoid.as_deref() == Some("exact");
    let fitted = Regression::new(case.algorithm.parse().unwrap())
        .targets(&case.targets)
        .optimizer(case.optimizer.parse().unwrap())
        .iterations(case.iterations)
        .ridge(case.ridge)
        .sigmoid(if wide { Sigmoid::Wide } else { Sigmoid::Cubic })
        .fit_table_clear(table);
    if case.diverges {
        return assert_eq!(fitted.unwrap_err().kind(), ErrorKind::Diverged, "{what}");
    }
    let model = fitted.unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_eq!((table.rows(), model.features().len()), (case.rows, case.features), "{what}");
    assert_close(&mse(&model, table), &case.mse, if wide { 0.01 } else { 1e-6 }, &what);
    if !wide {
        assert_close(&model.predict_table(table).unwrap().row(0).to_vec(), &case.first_prediction, 1e-6, &what);
    }
}

#[test]
#[ignore = "needs LFFR_DATA"]
fn every_file_gives_every_line_of_the_reference_with_no_flag_for_reading_it() {
    let cases = expected();
    assert!(cases.iter().filter(|case| case.diverges).count() >= 2);
    for cases in cases.chunk_by(|left, right| left.file == right.file) {
        let table = Table::open(cases[0].path()).unwrap();
        cases.iter().for_each(|case| check(case, &table));
    }
}

#[test]
#[ignore = "needs LFFR_DATA"]
fn longley_gives_the_certified_coefficients() {
    let sandbox = Sandbox::new();
    sandbox.copy(shared("data/longley.csv"), "longley.csv");
    for (flags, tolerance) in [
        ("linear --optimizer exact", 1e-10),
        ("normalized --optimizer exact --feature-range signed --target-range signed", 1e-10),
        ("linear", 5e-3),
    ] {
        sandbox.lffr(&format!("fit longley.csv --targets y --clear --model m.json --algorithm {flags}")).stdout();
        let model: serde_json::Value = serde_json::from_str(&sandbox.read("m.json")).unwrap();
        assert_close(&numbers(&model["coefficients"][0]), &LONGLEY, tolerance, flags);
    }
}

#[test]
#[ignore = "needs LFFR_DATA"]
fn a_thousand_mini_batch_steps_on_california_end_within_a_tenth_of_least_squares() {
    let table = Table::open(shared("data/as-saved/california_housing.csv")).unwrap();
    for algorithm in [Algorithm::Linear, Algorithm::Normalized, Algorithm::Improved] {
        let regression = Regression::new(algorithm).targets("median_house_value");
        let floor = mse(&regression.clone().optimizer(Optimizer::Exact).fit_table_clear(&table).unwrap(), &table);
        for size in [128, 2048] {
            let batched = regression.clone().optimizer(Optimizer::Nag).iterations(1000).batch_size(size);
            let reached = mse(&batched.fit_table_clear(&table).unwrap(), &table);
            println!("{algorithm}, batches of {size}: {:.3} times least squares", reached[0] / floor[0]);
            assert_close(&reached, &floor, 0.1, format!("{algorithm}, batches of {size}"));
        }
    }
}
