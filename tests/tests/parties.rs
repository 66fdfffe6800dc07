//! One party at a time: each command is its own process, with only the files that its party would hold.

use std::{fs, thread, time::Duration};

use lffr_tests::{Sandbox, assert_close, numbers};

const NAG: &str = "--optimizer nag --iterations 8";

/// Cuts `all.csv` in file order, at these rows, into `0.csv`, `1.csv` and so on.
fn cut(sandbox: &Sandbox, cuts: &[usize]) {
    let text = sandbox.read("all.csv");
    let lines: Vec<&str> = text.lines().collect();
    let ends: Vec<usize> = [&[0], cuts, &[lines.len() - 1]].concat();
    for (owner, ends) in ends.windows(2).enumerate() {
        sandbox.write(&format!("{owner}.csv"), [&lines[..1], &lines[1 + ends[0]..1 + ends[1]]].concat().join("\n"));
    }
}

/// Plans `job.toml` with `arguments`, and makes its keys in `keys`.
fn agree(sandbox: &Sandbox, arguments: &str) {
    sandbox.lffr(&format!("plan {arguments} --params insecure-toy --out job.toml")).stdout();
    sandbox.lffr("keygen job.toml --out keys").stdout();
}

fn encrypt(sandbox: &Sandbox, arguments: &str) -> lffr_tests::Outcome {
    sandbox.lffr(&format!("encrypt job.toml {arguments} --key keys/public.key"))
}

fn train(sandbox: &Sandbox, arguments: &str) -> lffr_tests::Outcome {
    sandbox.lffr(&format!("train {arguments} --key keys/evaluation.key --out weights.enc"))
}

fn decrypt(sandbox: &Sandbox, arguments: &str) -> lffr_tests::Outcome {
    sandbox.lffr(&format!("decrypt job.toml {arguments} --key keys/secret.key"))
}

/// The error on `all.csv` of the model in `weights.enc`.
fn decrypted_mse(sandbox: &Sandbox) -> Vec<f64> {
    decrypt(sandbox, "weights.enc --model model.json").stdout();
    numbers(&sandbox.lffr("evaluate model.json all.csv --json").json()["mse"])
}

fn clear_mse(sandbox: &Sandbox, flags: &str) -> Vec<f64> {
    numbers(&sandbox.lffr(&format!("fit all.csv --clear --json {flags}")).json()["mse"])
}

fn largest_difference(scores: &lffr_tests::Outcome, predictions: &lffr_tests::Outcome) -> f64 {
    let (scores, predictions) = (scores.csv().concat(), predictions.csv().concat());
    assert_eq!(scores.len(), predictions.len());
    scores.iter().zip(predictions).map(|(score, prediction)| (score - prediction).abs()).fold(0.0, f64::max)
}

#[track_caller]
fn assert_says(message: &str, words: &[&str]) {
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}

#[test]
fn three_owners_with_their_own_plans_get_the_model_of_the_whole_table() {
    for (flags, summary, tolerance) in [
        ("--algorithm normalized --optimizer sfh --iterations 5 --ridge 2", "--summary", 2e-3),
        ("--algorithm lffr --iterations 3", "", 2e-3),
        ("--algorithm linear", "--summary", 1e-4),
    ] {
        let (sandbox, flags) = (Sandbox::new(), format!("--targets last:2 {flags}"));
        cut(sandbox.synth("all.csv", 400, 3, 2), &[7, 290]);
        for owner in 0..3 {
            sandbox.lffr(&format!("plan {owner}.csv {flags} --params insecure-toy --out {owner}.toml")).stdout();
        }
        sandbox.lffr("plan --merge 0.toml 1.toml 2.toml --out job.toml").stdout();
        sandbox.lffr("keygen job.toml --out keys").stdout();
        for (owner, summary) in [(0, summary), (1, ""), (2, summary)] {
            encrypt(&sandbox, &format!("{owner}.csv {summary} --out {owner}.enc")).stdout();
        }

        let server = Sandbox::new();
        fs::create_dir(server.path("keys")).unwrap();
        for name in ["0.enc", "1.enc", "2.enc", "keys/evaluation.key"] {
            server.copy(sandbox.path(name), name);
        }
        train(&server, "0.enc 1.enc 2.enc").stdout();
        sandbox.copy(server.path("weights.enc"), "weights.enc");
        assert_close(&decrypted_mse(&sandbox), &clear_mse(&sandbox, &flags), tolerance, flags);
    }
}

#[test]
fn decrypted_scores_are_the_models_predictions_also_outside_the_ranges() {
    let sandbox = Sandbox::new();
    agree(sandbox.synth("all.csv", 60, 3, 3), &format!("all.csv --targets last:3 --algorithm normalized {NAG}"));
    encrypt(&sandbox, "all.csv --out a.enc").stdout();
    train(&sandbox, "a.enc").stdout();
    decrypt(&sandbox, "weights.enc --model model.json").stdout();

    // Two blocks and a bit, with the columns in another order and no targets.
    let rows = (0..530).map(|row| format!("{},{},{}\n", f64::from(row) / 50.0 - 5.0, row % 7, -(row % 3)));
    sandbox.write("new.csv", format!("x3,x1,x2\n{}", rows.collect::<String>()));
    encrypt(&sandbox, "new.csv --features-only --out rows.enc").stdout();
    sandbox.lffr("score weights.enc rows.enc --key keys/evaluation.key --out scores.enc").stdout();
    let (scores, predictions) = (decrypt(&sandbox, "scores.enc"), sandbox.lffr("predict model.json new.csv"));
    assert_eq!(scores.stdout().lines().next(), Some("y1,y2,y3"));
    assert_eq!(scores.csv().len(), 530);
    assert!(largest_difference(&scores, &predictions) < 1e-5);

    sandbox.write("far.csv", "x1,x2,x3\n0,1e9,0\n");
    assert_says(encrypt(&sandbox, "far.csv --features-only --out far.enc").fails(1), &["`x2`", "times its span"]);
    assert_says(decrypt(&sandbox, "scores.enc --model m.json").fails(1), &["holds scores, not weights"]);
}

#[test]
fn a_warm_start_travels_encrypted() {
    let sandbox = Sandbox::new();
    cut(sandbox.synth("all.csv", 90, 2, 1), &[40]);
    sandbox.lffr("fit all.csv --clear --optimizer sfh --iterations 4 --model old.json").stdout();
    sandbox.lffr("fit 0.csv --clear --optimizer sfh --model other.json").stdout();
    agree(&sandbox, "0.csv --optimizer sfh --iterations 3 --warm-start old.json");
    assert_says(encrypt(&sandbox, "0.csv --warm-start other.json --out 0.enc").fails(1), &["another model"]);
    encrypt(&sandbox, "0.csv --out 0.enc").stdout();
    encrypt(&sandbox, "1.csv --warm-start old.json --out 1.enc").stdout();
    assert_says(train(&sandbox, "0.enc").fails(1), &["none of these files carries it"]);
    train(&sandbox, "0.enc 1.enc").stdout();
    assert_close(&decrypted_mse(&sandbox), &clear_mse(&sandbox, "--optimizer sfh --iterations 7"), 2e-3, "4 + 3 steps");
}

#[test]
fn a_cell_that_the_job_has_no_place_for_is_named_or_clipped() {
    let sandbox = Sandbox::new();
    sandbox.write("all.csv", "size,town,price\n1,ash,10\n2,elm,30\n3,oak,20\n4,elm,50\n");
    agree(&sandbox, &format!("all.csv --categorical town {NAG}"));
    sandbox.write("big.csv", "price,size,town\n20,2,ash\n30,9,elm\n99,3,oak\n");
    assert_says(encrypt(&sandbox, "big.csv --out a.enc").fails(1), &["big.csv", "`price`", "99", "`--clip`"]);
    assert!(!sandbox.path("a.enc").exists());
    assert_says(&encrypt(&sandbox, "big.csv --clip --out a.enc").err, &["clipped 2 numbers"]);
    sandbox.write("new.csv", "size,town,price\n1,fir,10\n");
    assert_says(encrypt(&sandbox, "new.csv --clip --out a.enc").fails(1), &["`town`", "`fir`"]);
}

#[test]
fn files_that_do_not_belong_together_are_refused() {
    let sandbox = Sandbox::new();
    agree(sandbox.synth("all.csv", 30, 2, 1), &format!("all.csv {NAG} --max-rows 50"));
    encrypt(&sandbox, "all.csv --out a.enc").stdout();
    encrypt(&sandbox, "all.csv --out b.enc").stdout();
    sandbox.copy(sandbox.path("a.enc"), "copy.enc");
    assert_says(train(&sandbox, "a.enc copy.enc").fails(1), &["a.enc", "copy.enc", "the same file"]);
    assert_says(train(&sandbox, "a.enc b.enc").fails(1), &["60 rows", "at most 50", "`--max-rows 60`"]);

    sandbox.lffr("keygen job.toml --out other").stdout();
    sandbox.lffr("encrypt job.toml all.csv --key other/public.key --out other.enc").stdout();
    assert_says(train(&sandbox, "other.enc").fails(1), &["other.enc", "under key"]);
    assert_says(train(&sandbox, "keys/public.key").fails(1), &["wrong kind", "a public key, not rows"]);
    assert_says(train(&sandbox, "all.csv").fails(1), &["all.csv", "not a file of keys or encrypted data"]);
    assert_says(sandbox.lffr("train a.enc --key keys/secret.key --out w.enc").fails(1), &["a secret key, not"]);
    assert_says(sandbox.lffr("train a.enc --key keys/evaluation.key --out a.enc").fails(2), &["would replace"]);
    assert!(!sandbox.path("weights.enc").exists());

    train(&sandbox, "a.enc").stdout();
    assert_says(sandbox.lffr("decrypt job.toml weights.enc --key other/secret.key").fails(1), &["under key"]);
    let job = sandbox.read("job.toml");
    sandbox.write("job.toml", format!("# A comment changes nothing.\n{job}").replace('\n', "\r\n"));
    assert_eq!(decrypt(&sandbox, "weights.enc").json()["algorithm"], "improved");
    sandbox.write("job.toml", job.replace("name = \"x2\"", "name = \"x9\""));
    assert_says(decrypt(&sandbox, "weights.enc").fails(1), &["another job"]);
    assert_says(encrypt(&sandbox, "all.csv --out c.enc").fails(1), &["another job"]);
}

#[test]
fn plans_that_disagree_and_jobs_that_cannot_run_are_refused() {
    let sandbox = Sandbox::new();
    let plan = |flags: &str| sandbox.synth("all.csv", 20, 2, 1).lffr(&format!("plan all.csv {flags}"));
    plan(&format!("{NAG} --params insecure-toy --out a.toml")).stdout();
    plan(&format!("{NAG} --params insecure-toy --ridge 1 --out b.toml")).stdout();
    assert_says(sandbox.lffr("plan --merge a.toml b.toml --out c.toml").fails(1), &["b.toml", "`ridge`"]);
    assert_says(sandbox.lffr("plan --merge a.toml a.toml --ridge 1 --out c.toml").fails(2), &["--merge"]);
    assert_says(plan("--optimizer exact --out c.toml").fails(2), &["`exact`"]);
    assert_says(plan("--optimizer sfh --params n13 --out c.toml").fails(2), &["has levels for"]);
    assert!(!sandbox.path("c.toml").exists());

    let job = sandbox.read("a.toml");
    for (old, new, complaint) in [
        ("format = 2", "format = 3", "format version 3"),
        ("max_rows = 2000", "max_rows = 0", "0 rows"),
        ("max_rows", "most_rows", "most_rows"),
        ("\"nag\"", "\"adam\"", "`adam`"),
        ("\"insecure-toy\"", "{ log_n = 11, scale_bits = 40, base_bits = 50, levels = 30 }", "INSECURE"),
    ] {
        sandbox.write("c.toml", job.replace(old, new));
        assert_says(sandbox.lffr("keygen c.toml --out keys").fails(1), &["c.toml", complaint]);
    }

    agree(&sandbox, "all.csv --algorithm lffr");
    assert_says(encrypt(&sandbox, "all.csv --summary --out a.enc").fails(2), &["`--summary`"]);
}

#[test]
fn a_job_can_be_written_by_hand() {
    let sandbox = Sandbox::new();
    let job = r#"
        max_rows = 100
        params = "insecure-toy"
        features = [{ name = "x", min = 0, max = 4 }]
        targets = [{ name = "y", min = 0, max = 10 }]
        [training]
        algorithm = "linear"
        optimizer = "nag"
        iterations = 40
    "#;
    sandbox.write("job.toml", job).write("all.csv", "x,y\n0,1\n1,3\n2,5\n4,9\n");
    sandbox.lffr("keygen job.toml --out keys").stdout();
    encrypt(&sandbox, "all.csv --out a.enc").stdout();
    train(&sandbox, "a.enc").stdout();
    assert!(decrypted_mse(&sandbox)[0] < 1e-3);
}

#[test]
fn a_secret_key_is_private_and_never_overwritten() {
    let sandbox = Sandbox::new();
    agree(sandbox.synth("all.csv", 20, 2, 1), "all.csv --optimizer sfh --iterations 2");
    let keys =
        || ["secret", "public", "evaluation"].map(|key| fs::read(sandbox.path(&format!("keys/{key}.key"))).unwrap());
    let before = keys();
    assert_says(sandbox.lffr("keygen job.toml --out keys").fails(1), &["secret.key", "never"]);
    for line in ["plan all.csv --optimizer sfh --params insecure-toy --out", "fit all.csv --clear --model"] {
        assert_says(sandbox.lffr(&format!("{line} keys/secret.key")).fails(1), &["secret.key", "never"]);
    }
    assert_says(encrypt(&sandbox, "all.csv --out keys/secret.key").fails(1), &["secret.key", "never"]);
    assert!(keys() == before && fs::read_dir(sandbox.path("keys")).unwrap().count() == 3);
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(sandbox.path("keys/secret.key").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_named_as_such() {
    let sandbox = Sandbox::new();
    agree(sandbox.synth("all.csv", 20, 2, 1), "all.csv --optimizer sfh --iterations 2");
    assert_says(encrypt(&sandbox, "all.csv --out /dev/full").fails(1), &["/dev/full", "the disk is full"]);
}

#[test]
fn the_servers_files_hold_no_name_range_or_category() {
    let sandbox = Sandbox::new();
    sandbox.write("all.csv", "salary,disease,lifespan\n1234567,measles,71717\n7654321,cholera,82828\n");
    agree(&sandbox, "all.csv --categorical disease --optimizer sfh --iterations 2");
    encrypt(&sandbox, "all.csv --out a.enc").stdout();
    encrypt(&sandbox, "all.csv --features-only --out rows.enc").stdout();
    train(&sandbox, "a.enc --checkpoint run.checkpoint").stdout();
    sandbox.lffr("score weights.enc rows.enc --key keys/evaluation.key --out scores.enc").stdout();
    let files = ["a.enc", "rows.enc", "weights.enc", "scores.enc", "run.checkpoint", "keys/evaluation.key"];
    for name in files.into_iter().chain(["keys/public.key"]) {
        let text = String::from_utf8_lossy(&fs::read(sandbox.path(name)).unwrap()).into_owned();
        let secrets = ["salary", "disease", "lifespan", "measles", "cholera", "1234567", "7654321"];
        assert!(!secrets.iter().any(|secret| text.contains(secret)), "{name}");
        let shown = sandbox.lffr(&format!("inspect {name} --json")).json();
        assert_eq!((&shown["features"], &shown["params"]["insecure"]), (&2.into(), &true.into()), "{name}");
    }
}

#[test]
fn the_weights_file_holds_the_weights_and_their_checks_and_the_model_has_no_noisy_bits() {
    use lffr::ckks::{Ciphertext, Context, EvaluationKeys, Evaluator, SecretKey, SlotArithmetic, file::Reader};

    for optimizer in ["nag", "doubling"] {
        let sandbox = Sandbox::new();
        agree(
            sandbox.synth("all.csv", 90, 2, 3),
            &format!("all.csv --targets last:3 --optimizer {optimizer} --iterations 6"),
        );
        encrypt(&sandbox, "all.csv --out a.enc").stdout();
        train(&sandbox, "a.enc").stdout();
        let open = |name| {
            let mut reader = Reader::new(fs::File::open(sandbox.path(name)).unwrap()).unwrap();
            reader.read_bytes().unwrap();
            reader
        };
        let mut file = open("weights.enc");
        let context = Context::new(file.header().params().clone()).unwrap();
        let secret: SecretKey = open("keys/secret.key").read(&context).unwrap();
        let eval = Evaluator::new(&open("keys/evaluation.key").read::<EvaluationKeys>(&context).unwrap());
        let mut every_slot = || {
            let ciphertext: Ciphertext = file.read(&context).unwrap();
            secret.decrypt(&eval.with_slots(&ciphertext, context.params().slots()).unwrap()).unwrap()
        };
        let (checks, slots) = ([(); 3].map(|()| every_slot()), every_slot());
        let is_one_number = |check: &[f64], within: f64| check.iter().all(|value| (value - check[0]).abs() < within);
        assert!(file.at_end().unwrap() && is_one_number(&checks[0], 1e-5), "{optimizer}");
        if optimizer == "nag" {
            assert!(checks.iter().all(|check| is_one_number(check, 1e-3)));
        } else {
            // What a further round would add to each weight, and each target's residual.
            for (check, columns) in [(&checks[1], 3), (&checks[2], 1)] {
                let is_padding = |slot: usize| slot % 4 >= columns || slot / 4 % 4 == 3;
                let expected = |slot: usize| if is_padding(slot) { 0.0 } else { check[slot % 16] };
                assert!(check.iter().enumerate().all(|(slot, value)| (value - expected(slot)).abs() < 1e-4));
            }
        }

        decrypt(&sandbox, "weights.enc --model model.json").stdout();
        let weights = lffr::Model::load(sandbox.path("model.json")).unwrap().weights();
        let by_diagonals = sandbox.lffr("inspect weights.enc --json").json()["layout"].get("baby_steps").is_some();
        for (slot, value) in slots.iter().enumerate() {
            let (fast, slow) = (slot % 4, slot / 4 % 4);
            let weight = weights.get(if by_diagonals { (slow, fast) } else { (fast, slow) }).unwrap_or(&0.0);
            assert!((value - weight).abs() < 1e-5, "{optimizer}: slot {slot} holds {value}");
        }
        // Eight times the noise of a rescale, N/6 over a scale of 2^40, rounds up to 2^-28.
        assert!(weights.iter().all(|weight| (weight * 28_f64.exp2()).fract() == 0.0), "{weights}");
    }
}

#[test]
fn a_run_that_blows_up_is_an_error_and_never_a_model() {
    for (flags, remedy) in [
        ("--optimizer sfh --learning-rate 3.2 --iterations 4", "`--learning-rate`"),
        ("--optimizer nag --learning-rate 4 --iterations 14", "`--learning-rate`"),
        ("--algorithm lffr --sigmoid cubic --learning-rate 60 --iterations 6", "`--"),
        ("--algorithm lffr --learning-rate 3000 --iterations 3", "`--learning-rate`"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("all.csv", "a,b,y\n0,0,0\n1,1,1\n0.9,0.8,0.95\n0.7,1,0.9\n0.8,0.9,1\n");
        agree(&sandbox, &format!("all.csv {flags}"));
        encrypt(&sandbox, "all.csv --out a.enc").stdout();
        train(&sandbox, "a.enc").stdout();
        assert_says(decrypt(&sandbox, "weights.enc --model model.json").fails(1), &["diverged", remedy]);
        encrypt(&sandbox, "all.csv --features-only --out rows.enc").stdout();
        sandbox.lffr("score weights.enc rows.enc --key keys/evaluation.key --out scores.enc").stdout();
        assert_says(decrypt(&sandbox, "scores.enc").fails(1), &["diverged"]);
        assert!(!sandbox.path("model.json").exists());
    }
}

#[test]
fn a_killed_run_goes_on_from_its_checkpoint_to_the_same_weights() {
    for flags in ["--optimizer nag --iterations 12 --batch-size 64", "--optimizer doubling"] {
        let sandbox = Sandbox::new();
        cut(sandbox.synth("all.csv", 300, 3, 1), &[100]);
        agree(&sandbox, &format!("all.csv {flags}"));
        encrypt(&sandbox, "0.csv --out 0.enc").stdout();
        encrypt(&sandbox, "1.csv --out 1.enc").stdout();
        train(&sandbox, "0.enc 1.enc").stdout();
        let straight = decrypt(&sandbox, "weights.enc").json();
        fs::remove_file(sandbox.path("weights.enc")).unwrap();

        let line = "train 0.enc 1.enc --key keys/evaluation.key --checkpoint run.checkpoint --out weights.enc";
        let mut run = sandbox.command(line).stderr(std::process::Stdio::null()).spawn().unwrap();
        while !sandbox.path("run.checkpoint").exists() && run.try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_millis(1));
        }
        run.kill().unwrap();
        run.wait().unwrap();
        assert_says(train(&sandbox, "0.enc --checkpoint run.checkpoint").fails(1), &["other files"]);
        assert_says(&train(&sandbox, "1.enc 0.enc --checkpoint run.checkpoint").err, &["going on from the checkpoint"]);
        assert_eq!(decrypt(&sandbox, "weights.enc").json(), straight, "{flags}");
    }
}

#[test]
#[ignore = "full size, on the files under $LFFR_DATA"]
fn california_cut_among_three_owners_reaches_least_squares() {
    let (sandbox, targets) = (Sandbox::new(), "--targets median_house_value --algorithm linear");
    cut(sandbox.copy(lffr_tests::shared("data/as-saved/california_housing.csv"), "all.csv"), &[1500, 14_000]);
    for owner in 0..3 {
        sandbox.lffr(&format!("plan {owner}.csv {targets} --out {owner}.toml")).stdout();
    }
    sandbox.lffr("plan --merge 0.toml 1.toml 2.toml --out job.toml").stdout();
    sandbox.lffr("keygen job.toml --out keys").stdout();
    let secret = fs::read(sandbox.path("keys/secret.key")).unwrap();
    fs::remove_file(sandbox.path("keys/secret.key")).unwrap();
    for (owner, summary) in [(0, ""), (1, "--summary"), (2, "")] {
        encrypt(&sandbox, &format!("{owner}.csv {summary} --out {owner}.enc")).stdout();
    }
    assert!(sandbox.path("1.enc").metadata().unwrap().len() < 50 << 20);
    train(&sandbox, "0.enc 1.enc 2.enc").stdout();
    sandbox.write("keys/secret.key", secret);
    let (pooled, exact) = (decrypted_mse(&sandbox), clear_mse(&sandbox, &format!("{targets} --optimizer exact")));
    println!("the MSE is {pooled:?}, and that of least squares {exact:?}");
    assert_close(&pooled, &exact, 1e-3, "California");

    encrypt(&sandbox, "0.csv --features-only --out rows.enc").stdout();
    sandbox.lffr("score weights.enc rows.enc --key keys/evaluation.key --out scores.enc").stdout();
    let worst = largest_difference(&decrypt(&sandbox, "scores.enc"), &sandbox.lffr("predict model.json 0.csv"));
    println!("the scores are within {worst} of the predictions");
    assert!(worst < 1e-3 * (500_001.0 - 14_999.0), "that is over 0.1% of the target's range");
}

/// The weights in `model.json`, as they were decrypted.
fn trained_weights(sandbox: &Sandbox) -> Vec<f64> {
    let model: serde_json::Value = serde_json::from_str(&sandbox.read("model.json")).unwrap();
    model["weights"].as_array().unwrap().iter().flat_map(numbers).collect()
}

#[test]
fn two_runs_of_one_table_give_the_same_weights_but_for_a_step() {
    // Two columns that are all but equal amplify the noise about a thousandfold.
    let row = |i: i32| {
        let [a, b, c] = [1.0, 2.3, 5.1].map(|rate| (f64::from(i) * rate).sin());
        format!("{a},{},{c},{}\n", a + b / 30.0, a + b - c)
    };
    let run = |_| {
        let sandbox = Sandbox::new();
        sandbox.write("all.csv", "a,b,c,y\n".to_owned() + &(0..60).map(row).collect::<String>());
        agree(&sandbox, "all.csv --targets y --algorithm normalized --iterations 9");
        encrypt(&sandbox, "all.csv --out all.enc").stdout();
        train(&sandbox, "all.enc").stdout();
        assert!(!decrypt(&sandbox, "weights.enc --model model.json").err.contains("noisy digits"));
        trained_weights(&sandbox)
    };
    let [first, second] = [0, 1].map(run);
    // The coarsest grid that a run's weights lie on. It is that run's step, or by chance coarser.
    let step = |weights: &[f64]| {
        (0..60).map(|bits| 0.5f64.powi(bits)).find(|step| weights.iter().all(|w| (w / step).fract() == 0.0)).unwrap()
    };
    let step = step(&first).max(step(&second));
    // One direction has nearly all the noise, so each run measures one sample of it. Unmeasured, it is 100 steps.
    assert!(first.iter().zip(&second).all(|(a, b)| (a - b).abs() <= 32.0 * step), "{step}: {first:?} {second:?}");
}

#[test]
fn noise_that_cannot_be_rounded_away_is_told() {
    let sandbox = Sandbox::new();
    let row = |i: i32| format!("{0},{0},{1}\n", i % 7, f64::from(i % 7) + f64::from(i).sin());
    sandbox.write("all.csv", "a,again,y\n".to_owned() + &(0..60).map(row).collect::<String>());
    sandbox.write("set.toml", "log_n = 10\nscale_bits = 36\nbase_bits = 50\nlevels = 36\ndigits = 3");
    let flags = "--targets y --algorithm normalized --iterations 15";
    sandbox.lffr(&format!("plan all.csv {flags} --params set.toml --allow-insecure --out job.toml")).stdout();
    sandbox.lffr("keygen job.toml --out keys").stdout();
    encrypt(&sandbox, "all.csv --out all.enc").stdout();
    train(&sandbox, "all.enc").stdout();
    assert_says(&decrypt(&sandbox, "weights.enc").err, &["noisy digits", "--ridge"]);
    assert_close(&decrypted_mse(&sandbox), &clear_mse(&sandbox, flags), 1e-4, "the MSE");
}

#[test]
fn a_key_serves_no_job_whose_parameters_were_edited() {
    let sandbox = Sandbox::new();
    sandbox.synth("all.csv", 20, 2, 1).write("set.toml", "log_n = 14\nscale_bits = 30\nbase_bits = 44\nlevels = 8");
    sandbox
        .lffr("plan all.csv --optimizer sfh --iterations 1 --batch-size 20 --params set.toml --out job.toml")
        .stdout();
    let job = sandbox.read("job.toml").replace("\n[params]\n", "\n[params]\ndigits = 7\n");
    sandbox.write("job.toml", &job).lffr("keygen job.toml --out keys").stdout();
    encrypt(&sandbox, "all.csv --out all.enc").stdout();
    for (from, to) in [("log_n = 14", "log_n = 16"), ("levels = 8", "levels = 7"), ("digits = 7", "digits = 3")] {
        assert!(job.contains(from));
        sandbox.write("job.toml", job.replace(from, to));
        assert_says(encrypt(&sandbox, "all.csv --out all.enc").fails(1), &["other parameters", "make new keys"]);
    }
}

#[test]
fn a_bootstrap_that_often_fails_is_planned_as_insecure() {
    let sandbox = Sandbox::new();
    let set = "log_n = 16\nscale_bits = 30\nbase_bits = 50\nlevels = 17\n[bootstrap]\nrange = 8";
    let plan = "plan all.csv --optimizer nag --params set.toml --out job.toml";
    assert_says(sandbox.synth("all.csv", 20, 2, 1).write("set.toml", set).lffr(plan).fails(1), &["`range`"]);
    let planned = sandbox.lffr(&format!("{plan} --allow-insecure"));
    assert!(planned.err.contains("INSECURE") && !planned.err.contains("128-bit"), "{}", planned.err);
    lffr::parties::Job::load(sandbox.path("job.toml")).unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn a_killed_keygen_leaves_no_hidden_file() {
    let sandbox = Sandbox::new();
    sandbox.synth("all.csv", 20, 2, 1).lffr("plan all.csv --out job.toml").stdout();
    let mut keygen = sandbox.command("keygen job.toml --out keys").stderr(std::process::Stdio::null()).spawn().unwrap();
    // Once it holds a draft of each file.
    let folder = sandbox.path("").canonicalize().unwrap().join("keys");
    let drafts = |id: u32| {
        let handles = fs::read_dir(format!("/proc/{id}/fd")).into_iter().flatten().flatten();
        handles.filter(|handle| fs::read_link(handle.path()).is_ok_and(|file| file.starts_with(&folder))).count()
    };
    while drafts(keygen.id()) < 3 {
        assert!(keygen.try_wait().unwrap().is_none(), "it ended before it was seen to write");
        thread::sleep(Duration::from_micros(200));
    }
    keygen.kill().unwrap();
    keygen.wait().unwrap();
    assert!(fs::read_dir(folder).unwrap().all(|entry| !entry.unwrap().file_name().to_string_lossy().starts_with('.')));
}
