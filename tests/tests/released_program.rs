//! A program written against version 0.1 of `lffr`. Every later release must run it as it stands: add here; never change.
//!
//! It needs no other crate but `tempfile`, so `.ci/package` also builds it outside the workspace.

use std::sync::{Arc, Mutex};

use lffr::{
    Algorithm, Decimal, ErrorKind, Metrics, Model, Optimizer, Progress, Range, Regression, Result, Sigmoid, Table,
    TableReader,
    ckks::{self, Params, Trace},
    ndarray::{Array2, array, s},
    parties::{Decrypted, Job, KeyHolder, Owner, Server},
};

/// y = 1 + 2a − b.
fn rows() -> Array2<f64> {
    array![[0.0, 0.0, 1.0], [1.0, 0.0, 3.0], [0.0, 1.0, 0.0], [1.0, 1.0, 2.0], [0.5, 0.25, 1.75], [0.0, 0.5, 0.5]]
}

fn table() -> Result<Table> {
    Table::from_array(&["a", "b", "y"], rows().view())
}

#[track_caller]
fn assert_near(found: &Array2<f64>, expected: &Array2<f64>, tolerance: f64) {
    assert!(found.dim() == expected.dim() && (found - expected).iter().all(|gap| gap.abs() < tolerance), "{found}");
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<String>>>);

impl Progress for Log {
    fn phase(&self, name: &str, _steps: usize) {
        self.0.lock().unwrap().push(name.to_owned());
    }

    fn step(&self) {}

    fn notice(&self, _text: &str) {}

    fn wants_trace(&self) -> bool {
        true
    }

    fn trace(&self, trace: &Trace) {
        self.phase("trace", trace.steps().len());
    }
}

#[test]
fn a_table_becomes_a_model_and_a_file() -> Result<()> {
    let reader = TableReader::new().delimiter(';').decimal(Decimal::Comma).encoding("utf-8").header(2).missing("-");
    let text = "Plots\nid;a;soil;y\n7;0;1;1\n8;1,5;1;4\n9;0;2;0\n5;1;2;2\n6;3;1;-\n";
    let table = reader.parse(text.as_bytes(), "plots")?;
    assert_eq!((table.names(), table.rows(), table.notices().len()), (vec!["id", "a", "soil", "y"], 5, 1));

    let regression = Regression::new("linear".parse()?).optimizer(Optimizer::Exact);
    let model = regression.targets("y").drop_columns("id").categorical("soil").fit_table_clear(&table)?;
    assert_eq!((model.features(), model.targets()), (vec!["a".to_owned(), "soil=2".into()], vec!["y".to_owned()]));
    assert_eq!((model.algorithm(), model.weights().dim()), (Algorithm::Linear, (3, 1)));
    assert_near(&model.coefficients().unwrap(), &array![[1.0], [2.0], [-1.0]], 1e-9);
    assert_near(&model.predict_table(&table)?, &array![[1.0], [4.0], [0.0], [2.0], [7.0]], 1e-9);
    let Metrics { mse, r2, rrmse, .. } = model.evaluate(&table)?[0];
    assert!(mse < 1e-18 && r2 > 0.999 && rrmse < 1e-9);

    let folder = tempfile::tempdir().unwrap();
    model.save(folder.path().join("model.json"))?;
    assert_eq!(Model::load(folder.path().join("model.json"))?, Model::from_json(&model.to_json())?);
    std::fs::write(folder.path().join("t.csv"), "a,y\n1,2\n").unwrap();
    assert_eq!(Table::open(folder.path().join("t.csv"))?.rows(), 1);
    assert_eq!(TableReader::default().sheet("1").no_header().parse(b"1,2\n3,4\n", "bare")?.rows(), 2);
    Ok(())
}

#[test]
fn an_encrypted_fit_follows_the_clear_one_and_tells_its_progress() -> Result<()> {
    let (rows, log, mut rng) = (rows(), Log::default(), ckks::secure_rng()?);
    let (x, y) = (rows.slice(s![.., ..2]), rows.slice(s![.., 2..]));
    let start = Regression::new(Algorithm::Normalized).feature_range(Range::Signed).target_range(Range::Unit);
    let descent = start.clone().optimizer(Optimizer::Nag).iterations(2).learning_rate(0.5).ridge(0.1).seed(3);
    let regression = descent.batch_size(4).warm_start(start.fit_clear(x, y)?).clip(true);
    let regression = regression.params(Params::preset("insecure-toy")?).progress(log.clone());
    assert_near(&regression.fit_encrypted(x, y, &mut rng)?.predict(x)?, &regression.fit_clear(x, y)?.predict(x)?, 1e-3);
    assert!(
        ["keygen", "encrypt", "train", "trace"].iter().all(|phase| log.0.lock().unwrap().contains(&phase.to_string()))
    );

    let curved = Regression::new(Algorithm::Lffr).sigmoid(Sigmoid::Cubic).optimizer(Optimizer::Sfh).iterations(1);
    let (curved, table) = (curved.params(Params::preset("insecure-toy")?), table()?);
    assert_near(
        &curved.fit_table_encrypted(&table, &mut rng)?.weights(),
        &curved.fit_table_clear(&table)?.weights(),
        1e-3,
    );
    Ok(())
}

#[test]
fn separate_parties_train_and_score() -> Result<()> {
    let (folder, table) = (tempfile::tempdir().unwrap(), table()?);
    let path = |name: &str| folder.path().join(name);
    let regression = Regression::new(Algorithm::Linear).iterations(9).params(Params::preset("insecure-toy")?);
    let plan = regression.plan(&table)?.round_ranges()?;
    plan.merge(&plan)?.max_rows(12)?.save(path("job.toml"))?;
    let job = Job::load(path("job.toml"))?;
    assert_eq!(job.targets(), ["y"]);

    KeyHolder::generate(&job, folder.path(), &())?;
    let owner = Owner::open(&job, path("public.key"))?.clip(true);
    owner.encrypt(&table, path("north.enc"), &())?;
    owner.encrypt_features(&Table::from_array(&["b", "a"], array![[0.5, 1.0]].view())?, path("new.enc"), &())?;
    owner.summary(true).encrypt(&table, path("south.enc"), &())?;

    let server = Server::open(path("evaluation.key"))?.checkpoint(path("checkpoint"));
    server.train(&[path("north.enc"), path("south.enc")], path("weights.enc"), &())?;
    server.score(path("weights.enc"), path("new.enc"), path("scores.enc"), &())?;

    let holder = KeyHolder::open(&job, path("secret.key"))?;
    let Decrypted::Model(model) = holder.decrypt(path("weights.enc"), &())? else { panic!("{holder:?} got no model") };
    assert_near(&model.coefficients().unwrap(), &array![[1.0], [2.0], [-1.0]], 1e-2);
    let Decrypted::Predictions(scores) = holder.decrypt(path("scores.enc"), &())? else { panic!("{server:?}") };
    assert_near(&scores, &array![[2.5]], 1e-2);
    assert_eq!(Owner::open(&job, path("public.key"))?.warm_start(&model).unwrap_err().kind(), ErrorKind::Usage);
    Ok(())
}

#[test]
fn an_error_has_a_kind_a_cause_and_a_remedy() -> Result<()> {
    let error = Regression::new(Algorithm::Improved).gamma(2.0).fit_table_clear(&table()?).unwrap_err();
    assert!(error.kind() == ErrorKind::Usage && error.message().contains("gamma") && error.help().is_some());
    assert_eq!(Model::from_json("{}").unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Table::open("no/such/file").unwrap_err().kind(), ErrorKind::Io);
    for names in [&["a", "b"][..], &["a", "b", "a "], &["a", "", "y"]] {
        assert_eq!(Table::from_array(names, rows().view()).unwrap_err().kind(), ErrorKind::Usage);
    }
    assert!(Algorithm::ALL.iter().all(|algorithm| algorithm.is_linear() == (algorithm.name() != "lffr")));
    Ok(())
}
