//! The circuit on plain slots, against the solver on plain numbers.

use std::{
    cell::RefCell,
    sync::{Barrier, Mutex},
    thread,
};

use ckks::{Params, ParamsSpec, Simulated, Simulator};
use ndarray::{Array2, Axis};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::FixedHessian;
use crate::{
    Optimizer, Result, clear,
    encrypted::{
        Alone, Bounded, Communicator, Contents, Design, Extra, OnDemand, Session, Snapshot, Task, Trainer, Upload,
        Verdict, erased::run_erased, test_ranks::ThreadRank,
    },
    method::Bounds,
    settings::Settings,
};

struct Case {
    x: Array2<f64>,
    u: Array2<f64>,
    task: Task,
    /// The rows of each owner but the last, who has the rest.
    share: usize,
    diagonals: bool,
    params: Params,
}

struct Outcome {
    weights: Array2<f64>,
    verdict: Verdict,
    snapshots: Vec<Snapshot<Simulated>>,
}

impl Case {
    fn new((rows, features, targets): (usize, usize, usize), owners: usize, settings: &str) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64((rows + features) as u64);
        let mut x = Array2::from_shape_simple_fn((rows, 1 + features), || rng.random::<f64>());
        x.column_mut(0).fill(1.0);
        let u = Array2::from_shape_fn((rows, targets), |(row, target)| {
            0.7 * x[[row, features - target % (1 + features)]].powi(2) + 0.3 * rng.random::<f64>()
        });
        let settings =
            toml::from_str::<Settings>(&format!("algorithm = 'lffr'\noptimizer = 'fh'\n{settings}")).unwrap();
        let (pooled, training) = (owners > 1, settings.check().unwrap());
        let task = Task {
            columns: 1 + features,
            targets,
            max_rows: rows,
            warm_start: None,
            pooled,
            scoring: pooled,
            training,
            joint: None,
        };
        Self { x, u, task, share: rows.div_ceil(owners), diagonals: false, params: toy() }
    }

    fn circuit(&self) -> FixedHessian {
        let (design, width) =
            (FixedHessian::fastest(&self.task, &self.params).unwrap(), self.task.columns.next_power_of_two());
        let baby_steps = (self.diagonals && width > 1).then_some((width / 4).max(1));
        FixedHessian::new(&self.task, &self.params, Design { baby_steps, ..design }).unwrap()
    }

    fn run(
        &self,
        simulator: &Simulator,
        ranks: &dyn Communicator<Simulated>,
        resume: Option<Snapshot<Simulated>>,
    ) -> Result<Outcome> {
        let (Self { task, u, share, .. }, circuit) = (self, self.circuit());
        let conditioning = clear::twin(Optimizer::Fh).conditioning(&task.training, self.x.view(), u.view());
        let (x, penalties) = (conditioning.features(self.x.view()), conditioning.penalties(task.training.gram_ridge()));
        let mut uploads: Vec<Box<dyn Upload<Simulated>>> = Vec::new();
        for (x, u) in x.axis_chunks_iter(Axis(0), *share).zip(u.axis_chunks_iter(Axis(0), *share)) {
            let contents = Contents { rows: x.nrows(), summary: false, warm_start: false };
            let packer = circuit.packer(x, u, contents, Some(Extra::Penalties(penalties.view())));
            let items: Vec<_> = (0..circuit.item_count(contents)).map(packer).collect();
            let item =
                move |at: usize| Ok(simulator.input(&items[at].numbers(), items[at].values.len(), items[at].level)?);
            uploads.push(Box::new(Bounded(OnDemand(contents, item), Bounds::of(x, penalties.view()))));
        }
        let (uploads, snapshots) = (Vec::from_iter(uploads.iter().map(|upload| &**upload)), RefCell::new(Vec::new()));
        let save = |snapshot: &Snapshot<Simulated>| {
            snapshots.borrow_mut().push(snapshot.clone());
            Ok(())
        };
        let session = Session { task, eval: simulator, uploads: &uploads, ranks, progress: &(), save: Some(&save) };
        let trained = run_erased(&session, resume, |session, resume| circuit.train(session, resume))?;
        let decrypt = |x: &Simulated, slots| Ok(simulator.decrypt(x)?.into_iter().cycle().take(slots).collect());
        let weights = circuit.read_weights(&trained.weights, &decrypt)?;
        let verdict = circuit.judge(&trained.checks, weights.view(), &decrypt)?;
        Ok(Outcome { weights: conditioning.restore_weights(weights.view()), verdict, snapshots: snapshots.take() })
    }

    /// The largest gap between the scores of `weights` and those of the solver on plain numbers.
    fn gap(&self, weights: &Array2<f64>) -> f64 {
        let twin = clear::train(&self.task.training, self.x.view(), self.u.view(), None, &()).unwrap();
        self.x.dot(&(twin - weights)).fold(0.0, |largest, gap| gap.abs().max(largest))
    }

    /// Also checks that a rehearsal foresees the keys and the refreshes.
    fn assert_follows_twin(mut self, tolerance: f64) {
        for diagonals in [false, true] {
            self.diagonals = diagonals;
            let (simulator, rehearsal, circuit) =
                (Simulator::new(toy()), Simulator::shapes_only(toy()), self.circuit());
            let gap = self.gap(&self.run(&simulator, &Alone, None).unwrap().weights);
            assert!(gap < tolerance, "{:?} is off by {gap:e}, with diagonals: {diagonals}", self.task);
            assert_eq!(simulator.tally().bootstraps(), circuit.refreshes() as u64);
            circuit.rehearse_opening(&rehearsal).and_then(|()| circuit.rehearse(&rehearsal, 1)).unwrap();
            assert_eq!(rehearsal.key_plan().merge(&simulator.key_plan()), rehearsal.key_plan(), "a key is not planned");
        }
    }
}

fn toy() -> Params {
    Params::preset("insecure-toy").unwrap()
}

#[test]
fn every_shape_of_table_trains_as_in_the_clear() {
    // No feature, several blocks, more columns than rows, a system of many tiles, and more targets than target copies.
    for shape in [(9, 0, 2), (30, 1, 1), (1100, 3, 3), (90, 8, 2), (12, 15, 1), (150, 33, 9)] {
        Case::new(shape, 1, "iterations = 2\nrounds = 7").assert_follows_twin(1e-8);
    }
}

#[test]
fn every_setting_trains_as_in_the_clear() {
    let mut rng = ChaCha8Rng::seed_from_u64(18);
    for _ in 0..24 {
        let shape = (rng.random_range(60..400), rng.random_range(1..10), rng.random_range(1..5));
        let (steps, rounds) = (rng.random_range(1..10), rng.random_range(9..12));
        let (ridge, rate) = ([0.0, 0.3, 1e9][rng.random_range(0..3)], [1.0, 0.6][rng.random_range(0..2)]);
        let sigmoid = ["fine", "wide", "cubic"][rng.random_range(0..3)];
        let settings = format!(
            "iterations = {steps}\nrounds = {rounds}\nridge = {ridge:?}\nlearning_rate = {rate:?}\nsigmoid = '{sigmoid}'"
        );
        // Several owners' bounds may add up to more than that of the whole table, which changes the rounds' last error.
        Case::new(shape, rng.random_range(1..4), &settings).assert_follows_twin(1e-4);
    }
}

#[test]
fn columns_that_repeat_or_never_vary_bear_the_noise() {
    // The most rounds that each scale is allowed.
    for (scale_bits, features) in [(31, 5), (34, 23), (36, 40)] {
        let mut spec = ParamsSpec::preset("insecure-toy").unwrap();
        (spec.scale_bits, spec.levels) = (scale_bits, 36);
        let params = Params::new_insecure(spec).unwrap();
        let with =
            |rounds| Case { params: params.clone(), ..Case::new((200, features, 2), 2, &format!("rounds = {rounds}")) };
        let mut case = (5..16).rev().map(with).find(|case| FixedHessian::fastest(&case.task, &params).is_ok()).unwrap();
        let sum = &case.x.column(1) + &case.x.column(2);
        case.x.column_mut(3).assign(&sum);
        case.x.column_mut(4).fill(0.0);
        for seed in 0..2 {
            let gap = case.gap(&case.run(&Simulator::noisy(params.clone(), seed), &Alone, None).unwrap().weights);
            assert!(gap < 0.01, "{:?} rounds at a scale of {scale_bits} bits: {gap}", case.task.training.rounds);
        }
    }
}

#[test]
fn a_run_goes_on_from_any_snapshot_and_refuses_one_that_is_cut() {
    let (case, simulator) =
        (Case::new((70, 3, 2), 2, "iterations = 3\nrounds = 6\nridge = 1.0"), Simulator::new(toy()));
    let whole = case.run(&simulator, &Alone, None).unwrap();
    assert_eq!(whole.snapshots.len(), 6 + 3);
    for (done, snapshot) in whole.snapshots.iter().enumerate() {
        let resumed = case.run(&simulator, &Alone, Some(snapshot.clone())).unwrap();
        assert_eq!((resumed.weights, resumed.snapshots.len()), (whole.weights.clone(), 8 - done));
        let mut cut = snapshot.clone();
        cut.constants.pop().or_else(|| cut.values.pop());
        assert!(case.run(&simulator, &Alone, Some(cut)).err().unwrap().message().contains("does not fit"));
    }
}

#[test]
fn several_ranks_train_as_one_does() {
    let (case, simulator) = (&Case::new((1500, 3, 2), 2, "iterations = 2\nrounds = 9"), &Simulator::new(toy()));
    let (size, table) = (3, &(Mutex::default(), Barrier::new(3)));
    thread::scope(|scope| {
        for rank in 0..size {
            let member = ThreadRank { rank, size, simulator, table };
            scope.spawn(move || assert!(case.gap(&case.run(simulator, &member, None).unwrap().weights) < 1e-4));
        }
    });
}

#[test]
fn the_evidence_tells_a_run_that_stopped_short() {
    for (steps, verdict) in [(1, Verdict::StoppedShort), (12, Verdict::Converged)] {
        let mut case = Case::new((300, 3, 1), 3, &format!("iterations = {steps}"));
        // Targets at the ends of their range, whose logits are a poor start.
        case.u.mapv_inplace(|u| if u < 0.1 { 0.0 } else { u });
        assert_eq!(case.run(&Simulator::new(toy()), &Alone, None).unwrap().verdict, verdict, "after {steps} steps");
    }
}
