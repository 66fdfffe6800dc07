//! Rounds that suit the table, and what a user is told when training has not converged.

use lffr_tests::{Outcome, Sandbox, assert_close, numbers, shared};

const TOY: &str = "--params insecure-toy";

/// A table whose second feature is the first but for `gap`, and whose target depends on that gap.
fn collinear(rows: std::ops::Range<u32>, gap: f64) -> String {
    let row = |i: u32| {
        let [a, b, noise] = [37, 61, 83].map(|step| f64::from(i * step % 101) / 100.0);
        format!("{a},{},{}\n", a + gap * b, a + b + 0.1 * noise)
    };
    format!("a,b,y\n{}", rows.map(row).collect::<String>())
}

fn warns(outcome: &Outcome) -> bool {
    outcome.stdout();
    outcome.err.contains("has not converged")
}

fn rounds_of(job: &str) -> u64 {
    job.lines().find_map(|line| line.strip_prefix("iterations = ")).unwrap().parse().unwrap()
}

#[test]
fn the_closer_two_columns_are_the_more_rounds_a_fit_takes_also_past_fifteen() {
    let sandbox = Sandbox::new();
    let rounds = [1.0, 1e-1, 1e-2, 1e-4].map(|gap| {
        let fit = sandbox.write("t.csv", collinear(0..90, gap)).lffr("fit t.csv --clear --json").json();
        assert_close(&numbers(&fit["mse"]), &numbers(&fit["exact_mse"]), 1e-3, "a chosen count");
        assert_eq!(fit["converged"], true);
        fit["iterations"].as_u64().unwrap()
    });
    assert!(rounds.is_sorted_by(|a, b| a < b) && rounds[0] < 8 && rounds[3] > 15, "{rounds:?}");
}

#[test]
fn fit_tells_every_optimizer_that_stopped_short() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", collinear(0..90, 0.3));
    for (flags, enough) in [
        ("--optimizer doubling --learning-rate 1", 14),
        ("--optimizer sfh", 9000),
        ("--optimizer nag", 2000),
        ("--algorithm lffr", 2000),
    ] {
        let short = sandbox.lffr(&format!("fit t.csv {flags} --iterations 3 {TOY} --json"));
        assert!(warns(&short) && short.json()["converged"] == false, "{flags}");
        let long = sandbox.lffr(&format!("fit t.csv {flags} --iterations {enough} --clear --json"));
        assert!(!warns(&long) && long.json()["converged"] == true, "{flags}: {}", long.err);
    }
}

#[test]
fn decrypt_tells_every_optimizer_that_stopped_short_for_weights_and_for_scores() {
    for (gap, flags, is_short) in [
        (0.02, "", false),
        (0.02, "--iterations 5", true),
        (0.02, "--iterations 13", false),
        (0.3, "--optimizer sfh --iterations 4", true),
        (0.3, "--optimizer nag --iterations 4", true),
        (0.3, "--algorithm lffr --iterations 2", true),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("t.csv", collinear(0..90, gap));
        for line in [
            &format!("plan t.csv {flags} {TOY} --out job.toml"),
            "keygen job.toml --out .",
            "encrypt job.toml t.csv --key public.key --out t.enc",
            "encrypt job.toml t.csv --key public.key --features-only --out rows.enc",
            "train t.enc --key evaluation.key --out weights.enc",
            "score weights.enc rows.enc --key evaluation.key --out scores.enc",
        ] {
            assert!(!warns(&sandbox.lffr(line)), "{line}");
        }
        for file in ["weights.enc", "scores.enc"] {
            assert_eq!(warns(&sandbox.lffr(&format!("decrypt job.toml {file} --key secret.key"))), is_short, "{flags}");
        }
    }
}

#[test]
fn a_merged_plan_has_the_rounds_that_any_owner_needs() {
    let sandbox = Sandbox::new();
    for (name, gap) in [("easy", 1.0), ("hard", 0.01)] {
        sandbox.write("t.csv", collinear(0..90, gap)).lffr(&format!("plan t.csv --out {name}.toml")).stdout();
    }
    let [easy, hard] = ["easy.toml", "hard.toml"].map(|name| rounds_of(&sandbox.read(name)));
    assert!(easy < hard);
    for plans in ["easy.toml hard.toml", "hard.toml easy.toml"] {
        sandbox.lffr(&format!("plan --merge {plans} --out job.toml")).stdout();
        assert_eq!(rounds_of(&sandbox.read("job.toml")), hard);
    }
    sandbox.lffr("plan t.csv --iterations 9 --out counted.toml").stdout();
    assert!(sandbox.lffr("plan --merge easy.toml counted.toml --out job.toml").fails(1).contains("`iterations`"));
}

#[test]
fn a_job_with_no_count_means_fifteen_rounds() {
    let sandbox = Sandbox::new();
    let columns = "[[features]]\nname = 'a'\nmin = 0\nmax = 1\n[[targets]]\nname = 'y'\nmin = 0\nmax = 1\n";
    sandbox.write("job.toml", format!("format = 1\nmax_rows = 10\n{columns}"));
    assert_eq!(sandbox.lffr("inspect job.toml --json").json()["iterations"], 15);
}

/// The plan's deviations then understate those of the rows, and the eigenvalues would pass 1 without each owner's bound.
#[test]
fn rows_that_vary_far_more_than_those_of_the_plan_give_least_squares_or_a_warning() {
    let sandbox = Sandbox::new();
    let narrow = (0..200).map(|i| format!("{},{},1\n", 0.5 + f64::from(i % 7) / 99.0, 0.5 + f64::from(i % 11) / 99.0));
    sandbox.write("plan.csv", format!("a,b,y\n0,2,0\n1,0,3\n{}", narrow.collect::<String>()));
    sandbox.write("t.csv", collinear(0..90, 1.0));
    sandbox.lffr(&format!("plan plan.csv {TOY} --out job.toml")).stdout();
    sandbox.lffr("keygen job.toml --out .").stdout();
    sandbox.lffr("encrypt job.toml t.csv --key public.key --out t.enc").stdout();
    assert!(sandbox.lffr("inspect t.enc --json").json()["bounds"]["spread_bits"].as_u64() > Some(2));
    sandbox.lffr("train t.enc --key evaluation.key --out weights.enc").stdout();
    sandbox.lffr("decrypt job.toml weights.enc --key secret.key --model model.json").stdout();
    assert!(numbers(&sandbox.lffr("evaluate model.json t.csv --json").json()["r2"])[0] > 0.98);
}

#[test]
fn fit_shows_ordinary_least_squares_and_points_to_it_where_it_is_clearly_better() {
    let sandbox = Sandbox::new();
    sandbox.write("line.csv", collinear(0..90, 1.0));
    let fit = sandbox.lffr("fit line.csv --clear --gamma 0.98 --json --report fit.html");
    let line = sandbox.lffr("fit line.csv --clear --algorithm linear --optimizer exact --json");
    assert_close(&numbers(&fit.json()["least_squares_mse"]), &numbers(&line.json()["mse"]), 1e-9, "least squares");
    assert!(fit.err.contains("`--algorithm linear`") && !line.err.contains("`--algorithm linear`"));
    let page = sandbox.read("fit.html");
    assert!(page.contains("least-squares MSE") && page.contains("--algorithm linear"));
}

#[test]
fn exact_reaches_the_certified_error_of_filip_and_doubling_says_that_it_does_not() {
    let row = |line: &str| {
        let (y, x) = line.split_once(',').unwrap();
        (1..=10).map(|power| format!("{},", x.parse::<f64>().unwrap().powi(power))).collect::<String>() + y + "\n"
    };
    let sandbox = Sandbox::new();
    sandbox.write("filip.csv", include_str!("../fixtures/filip.csv").lines().skip(2).map(row).collect::<String>());
    let exact = sandbox.lffr("fit filip.csv --algorithm linear --optimizer exact --clear --json").json();
    // NIST's residual sum of squares, over the 82 rows.
    assert_close(&numbers(&exact["mse"]), &[0.795_851_382_172_941e-3 / 82.0], 1e-5, "Filip");
    assert!(warns(&sandbox.lffr("fit filip.csv --algorithm linear --clear")));
}

#[test]
#[ignore = "full size, on the files under $LFFR_DATA"]
fn nearly_collinear_columns_converge_or_say_that_they_have_not() {
    let sandbox = Sandbox::new();
    let fit =
        sandbox.copy(shared("cases/tables/near-collinear.csv"), "t.csv").lffr("fit t.csv --algorithm linear --json");
    let excess = numbers(&fit.json()["mse"])[0] / numbers(&fit.json()["exact_mse"])[0] - 1.0;
    assert_eq!(warns(&fit), excess > 1e-3, "{excess}");
}
