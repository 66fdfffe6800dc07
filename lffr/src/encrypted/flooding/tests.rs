//! The bounds on the errors, against runs with noise and without on the tables that amplify it most.

use ckks::{
    Ciphertext, Complex64, Context, Encoding, Evaluator, Flooding, Params, ParamsSpec, Plaintext, Simulator,
    joint::{self, Committee, Holder},
};
use ndarray::{Array2, Axis, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::{ChaCha8Rng, ChaCha20Rng};

use super::{Content, Floods, Joint, greatest_noise};
use crate::{
    Result, clear,
    encrypted::{
        Alone, Bounded, Circuit, Contents, Extra, OnDemand, Session, Slots, Task, Upload,
        design::SystemDesign,
        erased::Erasable,
        planner,
        scoring::{self, Scorer},
    },
    method::{Bounds, Conditioning},
    settings::Settings,
};

struct Case {
    task: Task,
    params: Params,
    x: Array2<f64>,
    t: Array2<f64>,
    penalties: ndarray::Array1<f64>,
    /// `None` leaves them to the planner.
    keyless_steps: Option<usize>,
}

/// All but `independent` of the features are copies of those, each up to `blur` off.
#[derive(Debug, Clone, Copy)]
struct Table {
    rows: usize,
    features: usize,
    targets: usize,
    independent: usize,
    blur: f64,
    /// The part of a target that follows the blur of one column, which takes large weights.
    detail: f64,
}

impl Case {
    /// Without `params`, the planner chooses them.
    fn new(table: Table, settings: &str, flooding: u32, params: Option<&Params>) -> Self {
        let Table { rows, features, targets, independent, blur, detail } = table;
        let mut rng = ChaCha8Rng::seed_from_u64((rows + features) as u64);
        let base = Array2::from_shape_simple_fn((rows, independent), || rng.random::<f64>());
        let x = Array2::from_shape_fn((rows, 1 + features), |(row, column)| match column {
            0 => 1.0,
            _ => (1.0 - blur) * base[[row, column % independent]] + blur * rng.random::<f64>(),
        });
        let t = Array2::from_shape_fn((rows, targets), |(row, target)| {
            let of_blur = (x[[row, 1]] - (1.0 - blur) * base[[row, 1 % independent]]) / blur.max(1e-9);
            0.1 + (0.6 - detail) * x[[row, 1 + target % features]] + detail * of_blur + 0.2 * rng.random::<f64>()
        });
        let settings = toml::from_str::<Settings>(settings).unwrap();
        let mut training = settings.check().unwrap();
        let twin = clear::twin(training.optimizer);
        if settings.leave_rounds_open(&training) && training.rounds.is_none() {
            training = twin.tuned(&training, x.view(), t.view(), clear::Rows::Pooled).unwrap();
            // The most rounds that are usual, whatever this table needs.
            training.iterations = training.iterations.max(9);
        }
        let conditioning = match training.tuning {
            Some(_) => Conditioning::standard_for(x.view(), t.view(), training.ridge),
            None if training.standardizes() => twin.conditioning(&training, x.view(), t.view()),
            None => Conditioning::none(1 + features, targets),
        };
        let penalties = conditioning.penalties(training.gram_ridge());
        let joint = Some(Joint { flooding, ..Joint::new(2) });
        let (columns, max_rows) = (1 + features, rows);
        let task = Task { columns, targets, max_rows, warm_start: None, pooled: true, scoring: true, training, joint };
        let params = params.cloned().unwrap_or_else(|| planner::choose(&task, None).unwrap().params);
        let (x, t) = (conditioning.features(x.view()), conditioning.targets(t.view()));
        Self { task, params, x, t, penalties, keyless_steps: None }
    }

    fn circuit(&self) -> Circuit {
        let mut design = Circuit::fastest(&self.task, &self.params).unwrap();
        if let Some(SystemDesign::Tiles { keyless_steps, .. }) = &mut design.system {
            *keyless_steps = self.keyless_steps.or(*keyless_steps);
        }
        Circuit::of(&self.task, &self.params, design).unwrap()
    }

    /// All that two owners' training gives, and the scores of the first block of their rows.
    fn results<E: Erasable>(&self, eval: &E, encrypt: &dyn Fn(Slots) -> E::Value) -> Vec<(Content, E::Value)> {
        let (Self { task, x, t, .. }, circuit) = (self, self.circuit());
        let penalties = task.training.standardizes().then(|| self.penalties.view());
        let mut uploads: Vec<Box<dyn Upload<E::Value>>> = Vec::new();
        let share = x.nrows().div_ceil(2);
        for (x, t) in x.axis_chunks_iter(Axis(0), share).zip(t.axis_chunks_iter(Axis(0), share)) {
            let contents = Contents { rows: x.nrows(), summary: false, warm_start: false };
            let packer = circuit.packer(x, t, contents, penalties.map(Extra::Penalties));
            let items = Vec::from_iter((0..circuit.item_count(contents)).map(packer).map(encrypt));
            let bounds = penalties.map(|penalties| Bounds::of(x, penalties)).unwrap_or_default();
            uploads.push(Box::new(Bounded(OnDemand(contents, move |at: usize| Ok(items[at].clone())), bounds)));
        }
        let uploads = Vec::from_iter(uploads.iter().map(|upload| &**upload));
        let session = Session { task, eval, uploads: &uploads, ranks: &Alone, progress: &(), save: None };
        let trained = circuit.train(&session, None).unwrap();

        let layout = circuit.scoring_layout(&self.params);
        let rows = layout.rows_of_block(0, x.nrows()).len();
        let pack = |pack: usize| -> Result<_> {
            Ok(encrypt(layout.row_pack(x.slice(s![layout.rows_of_pack(pack, rows), ..]), pack, scoring::DEPTH)))
        };
        let scorer = Scorer::new(eval, &layout, &eval.lower(&trained.weights[0], scoring::DEPTH).unwrap()).unwrap();
        let scores = scorer.scores(&pack, 0..layout.row_packs(rows), 1.0).unwrap();
        let of_scores = Content::Scores { count: rows * layout.targets_of(0).len(), ciphertexts: 1 };
        let checks = trained.checks.into_iter().map(|check| (Content::Check, check));
        checks
            .chain(trained.weights.into_iter().map(|group| (Content::Weights, group)))
            .chain([(of_scores, scores)])
            .collect()
    }

    fn simulated(&self, simulator: &Simulator) -> Vec<(Content, Vec<Complex64>)> {
        let input = |slots: Slots| simulator.input(&slots.numbers(), slots.values.len(), slots.level).unwrap();
        let results = self.results(simulator, &input).into_iter();
        results.map(|(content, value)| (content, simulator.decrypt_complex(&value).unwrap())).collect()
    }

    /// Under a real joint key, with next to no flooding.
    fn encrypted(&self) -> Vec<(Content, Vec<Complex64>)> {
        let (context, mut rng) = (Context::new(self.params.clone()).unwrap(), ChaCha20Rng::seed_from_u64(1));
        let holders = [1, 2].map(|number| Holder::generate(&context, number, b"test", &mut rng).unwrap());
        let committee = Committee::new(holders.iter().map(Holder::offer).collect()).unwrap();
        let plan = planner::keys(&self.task, &self.params, self.circuit()).unwrap();
        let [first, second] = holders.each_ref().map(|holder| holder.evaluation_share(&committee, &plan).unwrap());
        let (eval, public) = (Evaluator::new(&first.add(second).unwrap().into_keys().unwrap()), committee.public_key());
        let rng = std::cell::RefCell::new(rng);
        let encrypt = |slots: Slots| {
            let encoding = Encoding::new().slots(slots.values.len()).level(slots.level);
            let plaintext = Plaintext::encode_complex(&context, &slots.numbers(), encoding).unwrap();
            public.encrypt_plaintext(&plaintext, &mut *rng.borrow_mut()).unwrap()
        };
        let open = |x: &Ciphertext| {
            let share =
                |holder: &Holder| holder.decryption_share(&holder.join(&committee)?, x, Flooding::new(0), 1e-30);
            joint::decrypt_complex(x, &holders.each_ref().map(|holder| share(holder).unwrap())).unwrap()
        };
        self.results(&eval, &encrypt).iter().map(|(content, value)| (*content, open(value))).collect()
    }

    /// The largest error among the checks, the weights and the scores of `noisy`, each as a share of its bound.
    fn shares_of_bounds(&self, noisy: &[(Content, Vec<Complex64>)]) -> [f64; 3] {
        let (floods, mut shares) = (Floods::new(&self.task, &self.params, &self.circuit()).unwrap(), [0f64; 3]);
        for ((content, exact), (_, noisy)) in self.simulated(&Simulator::new(self.params.clone())).iter().zip(noisy) {
            assert!(exact.len() == noisy.len() && exact.len() <= floods.most_slots(*content));
            let squares: f64 = exact.iter().zip(noisy).map(|(exact, noisy)| (exact - noisy).norm_sqr()).sum();
            let kind = [Content::Check, Content::Weights].iter().position(|kind| kind == content).unwrap_or(2);
            shares[kind] = shares[kind].max((squares / (2 * exact.len()) as f64).sqrt() / floods.of(*content).1);
        }
        shares
    }
}

const TABLES: [Table; 5] = [
    Table { rows: 600, features: 12, targets: 1, independent: 2, blur: 0.0, detail: 0.0 },
    Table { rows: 600, features: 12, targets: 1, independent: 2, blur: 0.01, detail: 0.0 },
    Table { rows: 40, features: 3, targets: 2, independent: 1, blur: 0.0, detail: 0.0 },
    Table { rows: 200, features: 6, targets: 3, independent: 6, blur: 0.0, detail: 0.0 },
    Table { rows: 600, features: 7, targets: 1, independent: 5, blur: 0.05, detail: 0.5 },
];
const DOUBLING: &str = "";
const UNTUNED: &str = "iterations = 8";
const RIDGE: &str = "ridge = 0.1";
const LINEAR_NAG: &str = "optimizer = 'nag'\niterations = 12";
const NAG: &str = "algorithm = 'lffr'\niterations = 6";
const FH: &str = "algorithm = 'lffr'\noptimizer = 'fh'\niterations = 3\nrounds = 8";

fn assert_within_bounds(cases: impl Iterator<Item = (Table, &'static str, Case)>) {
    let mut worst = 0f64;
    for (table, settings, case) in cases {
        let shares = case.shares_of_bounds(&case.encrypted());
        println!("{shares:.3?} for {table:?} and {settings:?}");
        worst = shares.into_iter().fold(worst, f64::max);
    }
    assert!(worst <= 1.0, "an error is {worst} times its bound");
}

/// With one pass, a refresh has most of the error. With three, the rescales have.
fn assert_within_bounds_in_a_toy(passes: usize, cases: &[(&'static str, usize)]) {
    let mut spec = ParamsSpec::preset("insecure-toy").unwrap();
    (spec.log_n, spec.scale_bits, spec.base_bits, spec.levels) = (11, 50, 52, 15);
    spec.bootstrap.as_mut().unwrap().iterations = passes;
    let params = Params::new_insecure(spec).unwrap().for_holders(2).unwrap();
    let case = |&(settings, table): &(_, usize)| {
        (TABLES[table], settings, Case::new(TABLES[table], settings, 0, Some(&params)))
    };
    assert_within_bounds(cases.iter().map(case));
}

#[test]
fn the_errors_of_doubling_stay_within_their_bounds() {
    assert_within_bounds_in_a_toy(1, &[(DOUBLING, 0), (DOUBLING, 2), (DOUBLING, 4), (RIDGE, 1), (UNTUNED, 0)]);
}

#[test]
fn they_do_so_too_with_every_second_step_keyless() {
    let params = Params::new_insecure(ParamsSpec::new(11, 50, 24)).unwrap().for_holders(2).unwrap();
    let case = |steps| Case { keyless_steps: Some(steps), ..Case::new(TABLES[0], DOUBLING, 0, Some(&params)) };
    assert_within_bounds([0b10_1010_1010, 0b01_0101_0100].into_iter().map(|steps| (TABLES[0], DOUBLING, case(steps))));
}

#[test]
fn the_errors_of_descents_stay_within_their_bounds() {
    assert_within_bounds_in_a_toy(1, &[(LINEAR_NAG, 2), (NAG, 2), (FH, 1)]);
}

#[test]
#[ignore = "slow"]
fn they_do_so_too_where_the_refresh_is_precise() {
    assert_within_bounds_in_a_toy(3, &[(NAG, 3), (FH, 1)]);
}

#[test]
#[ignore = "full size"]
fn errors_stay_within_those_bounds_at_128_bits() {
    let table = Table { rows: 6000, ..TABLES[0] };
    assert_within_bounds([(table, DOUBLING, Case::new(table, DOUBLING, 20, None))].into_iter());
}

#[test]
fn the_greatest_noise_is_that_of_the_coarsest_level() {
    for (scale_bits, drift) in [(40, 0.0), (54, 1.5)] {
        let params = Params::new_insecure(ParamsSpec::new(16, scale_bits, 24)).unwrap();
        let bits = |level| (greatest_noise(&params) / params.forecast().rescale_noise(level)).log2();
        assert!((bits(0) - drift).abs() < 1e-9 && bits(24).abs() < 0.125, "{} and {}", bits(0), bits(24));
    }
}

/// These are the most columns for which the bound does not grow. Their product fills the ring, so no repeats average
/// its noise away, and the planner's levels are split into primes that are scarce.
#[test]
#[ignore = "full size"]
fn they_do_so_for_sixteen_collinear_columns() {
    let table = Table { rows: 3000, features: 15, ..TABLES[0] };
    assert_within_bounds([(table, DOUBLING, Case::new(table, DOUBLING, 20, None))].into_iter());
}
