//! The parties' files as version 0.1 wrote them. They must keep working, and any damage to one must be an error.
//!
//! `tests/fixtures/parties-v1/README.md` says how they were made. They are never made again.

use std::{fs, path::Path};

use lffr::parties::{Job, KeyHolder, Owner, Server};
use lffr_tests::{Sandbox, assert_close};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn stored(job: &str) -> Sandbox {
    let (sandbox, folder) = (Sandbox::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/parties-v1"));
    for file in fs::read_dir(folder.join(job)).unwrap().map(Result::unwrap) {
        sandbox.copy(file.path(), file.file_name().to_str().unwrap());
    }
    sandbox.copy(folder.join("table.csv"), "table.csv");
    sandbox
}

/// Runs each party on the stored files, and on new ones among them, against the clear solver with `flags`.
fn assert_still_works(sandbox: &Sandbox, flags: &str, owners: &str) {
    sandbox.lffr(&format!("fit table.csv --targets last:2 --clear {flags} --model clear.json")).stdout();
    let expected = sandbox.lffr("predict clear.json table.csv").csv().concat();
    let assert_predicts = |weights: &str, what: &str| {
        sandbox.lffr(&format!("decrypt job.toml {weights} --key secret.key --model model.json")).stdout();
        assert_close(&sandbox.lffr("predict model.json table.csv").csv().concat(), &expected, 2e-3, what);
    };
    assert_predicts("weights.enc", "stored weights");
    sandbox.lffr("encrypt job.toml table.csv --key public.key --out new.enc").stdout();
    for inputs in [owners, "new.enc", "rows.enc --checkpoint run.checkpoint"] {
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
fn the_files_of_a_descent_still_work() {
    let sandbox = stored("nag");
    assert_still_works(&sandbox, "--optimizer nag --iterations 3 --batch-size 4", "rows.enc");
    for (name, kind) in [
        ("job.toml", "job"),
        ("secret.key", "secret-key"),
        ("public.key", "public-key"),
        ("evaluation.key", "evaluation-key"),
        ("rows.enc", "rows"),
        ("features.enc", "features"),
        ("weights.enc", "weights"),
        ("scores.enc", "scores"),
        ("run.checkpoint", "checkpoint"),
        ("model.json", "model"),
    ] {
        let shown = sandbox.lffr(&format!("inspect {name} --json")).json();
        assert_eq!((&shown["kind"], &shown["targets"]), (&format!("lffr/{kind}").into(), &2.into()), "{name}");
    }
}

#[test]
fn the_files_of_doubling_still_work() {
    for owners in ["rows.enc", "summary.enc"] {
        assert_still_works(&stored("doubling"), "--optimizer exact", owners);
    }
}

/// What the party that reads `name` does with it.
fn use_file(sandbox: &Sandbox, name: &str) -> lffr::Result<()> {
    let path = |name| sandbox.path(name);
    let (job, server) = (Job::load(path("job.toml"))?, || Server::open(path("evaluation.key")));
    match name {
        "public.key" => Owner::open(&job, path(name)).map(drop),
        "secret.key" => KeyHolder::open(&job, path(name)).map(drop),
        "weights.enc" | "scores.enc" => KeyHolder::open(&job, path("secret.key"))?.decrypt(path(name), &()).map(drop),
        "features.enc" => server()?.score(path("weights.enc"), path(name), path("out"), &()),
        "run.checkpoint" => server()?.checkpoint(path(name)).train(&[path("rows.enc")], path("out"), &()),
        _ => server()?.train(&[path("rows.enc")], path("out"), &()),
    }
}

#[test]
fn any_cut_or_change_to_any_kind_of_file_is_an_error_that_names_it() {
    let (sandbox, mut rng) = (stored("nag"), ChaCha8Rng::seed_from_u64(6));
    let keys = ["secret.key", "public.key", "evaluation.key"];
    for name in keys.into_iter().chain(["rows.enc", "features.enc", "weights.enc", "scores.enc", "run.checkpoint"]) {
        let whole = fs::read(sandbox.path(name)).unwrap();
        for round in 0..60 {
            // The start and the end hold most of the structure.
            let (near, anywhere) = (rng.random_range(0..whole.len().min(1200)), rng.random_range(0..whole.len()));
            let place = [near, whole.len() - 1 - near % 100, anywhere][round % 3];
            let mut bytes = whole.clone();
            let words: &[&str] = match round % 4 {
                0 => {
                    bytes.truncate(place);
                    &["truncated", "not a file of keys"]
                }
                1 => {
                    bytes.insert(place + 1, !bytes[place]);
                    &[""]
                }
                _ => {
                    bytes[place] ^= 1 << rng.random_range(0..8);
                    &["altered", "not a file of keys"]
                }
            };
            let error = use_file(sandbox.write(name, bytes), name).expect_err(name).to_string();
            assert!(error.contains(name) && words.iter().any(|word| error.contains(word)), "at {place}: {error}");
            assert!(!sandbox.path("out").exists());
        }
        use_file(sandbox.write(name, whole), name).unwrap();
        fs::remove_file(sandbox.path("out")).ok();
    }
}

/// Gives a stored file another label, with its checksums right.
fn relabel(sandbox: &Sandbox, name: &str, old: &str, new: &str) {
    use lffr::ckks::{
        Ciphertext, Context,
        file::{Reader, Writer},
    };
    let mut reader = Reader::new(fs::File::open(sandbox.path(name)).unwrap()).unwrap();
    let context = Context::new(reader.header().params().clone()).unwrap();
    let mut writer = Writer::new(Vec::new(), reader.header()).unwrap();
    let label = String::from_utf8(reader.read_bytes().unwrap()).unwrap();
    assert!(label.contains(old), "{label}");
    writer.write_bytes(label.replace(old, new).as_bytes()).unwrap();
    while !reader.at_end().unwrap() {
        writer.write(&reader.read::<Ciphertext>(&context).unwrap()).unwrap();
    }
    sandbox.write(name, writer.finish().unwrap());
}

#[test]
fn a_label_from_a_later_release_or_with_wrong_sizes_is_refused_at_once() {
    for (name, old, new, complaint) in [
        ("rows.enc", r#""format":1"#, r#""format":2,"more":1"#, "format version 2"),
        ("rows.enc", r#""rows":8"#, r#""rows":999999999999"#, "planned for at most"),
        ("rows.enc", r#""rows":8"#, r#""rows":0"#, "malformed"),
        ("rows.enc", r#""rows":8"#, r#""rows":16"#, "too few items"),
        ("rows.enc", r#""columns":2"#, r#""columns":4000000000000"#, "malformed"),
        ("rows.enc", r#""iterations":3"#, r#""iterations":2"#, "another job"),
        ("features.enc", r#""rows":8"#, r#""rows":999999999999"#, "too few items"),
        ("scores.enc", r#""rows":8"#, r#""rows":999999999999"#, "too few items"),
        ("run.checkpoint", r#""steps":2"#, r#""steps":4"#, "malformed"),
        ("run.checkpoint", r#""steps":2"#, r#""steps":0"#, "malformed"),
    ] {
        let sandbox = stored("nag");
        relabel(&sandbox, name, old, new);
        let error = use_file(&sandbox, name).expect_err(new).to_string();
        assert!(error.contains(name) && error.contains(complaint), "{new}: {error}");
    }
}
