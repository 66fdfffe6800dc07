//! The circuit on plain slots, against the solver on plain numbers.

use std::sync::{Barrier, LazyLock, Mutex};

use ckks::{Params, ParamsSpec, Simulated, Simulator, SlotArithmetic};
use ndarray::{Array2, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Doubling;
use crate::{
    Result,
    clear::{self, Rows},
    encrypted::{
        Alone, Communicator, Contents, Design, Extra, Session, Slots, Snapshot, Task, Trainer, Upload, Verdict,
        design::{GramDesign, SystemDesign},
        erased::run_erased,
        format1, planner,
        test_ranks::ThreadRank,
    },
    method::{Bounds, Conditioning, Tuning},
    settings::Settings,
};

type Saved = Mutex<Vec<Snapshot<Simulated>>>;

#[derive(Clone)]
struct Case {
    x: Array2<f64>,
    t: Array2<f64>,
    settings: String,
    /// Each owner's rows, and whether they send a summary. Several are pooled.
    owners: Vec<(usize, bool)>,
    /// `None` leaves it to the planner.
    design: Option<Design>,
}

struct Sent<'a> {
    simulator: &'a Simulator,
    contents: Contents,
    bounds: Bounds,
    items: Vec<Slots>,
}

impl Upload<Simulated> for Sent<'_> {
    fn contents(&self) -> Contents {
        self.contents
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn item(&self, index: usize) -> Result<Simulated> {
        let slots = &self.items[index];
        Ok(self.simulator.input(&slots.numbers(), slots.values.len(), slots.level)?)
    }
}

impl Case {
    fn new((rows, features, targets): (usize, usize, usize), settings: &str) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(rows as u64);
        let x = Array2::from_shape_fn((rows, 1 + features), |(_, column)| if column == 0 { 1.0 } else { rng.random() });
        let target = |(row, target)| 0.8 * x[[row, (1 + target) % x.ncols()]] + 0.2 * rng.random::<f64>();
        let t = Array2::from_shape_fn((rows, targets), target);
        Self { x, t, settings: settings.to_owned(), owners: vec![(rows, false)], design: None }
    }

    fn task(&self) -> Task {
        let (pooled, settings) = (self.owners.len() > 1, toml::from_str::<Settings>(&self.settings).unwrap());
        let mut training = settings.check().unwrap();
        if settings.leave_rounds_open(&training) {
            let rows = if pooled { Rows::Pooled } else { Rows::These };
            training = clear::twin(training.optimizer).tuned(&training, self.x.view(), self.t.view(), rows).unwrap();
        }
        let (columns, targets, max_rows) = (self.x.ncols(), self.t.ncols(), self.x.nrows());
        Task { columns, targets, max_rows, warm_start: None, pooled, scoring: pooled, training, joint: None }
    }

    fn circuit(&self, params: &Params) -> Result<Doubling> {
        let (task, design) = (self.task(), self.design.map_or_else(|| Doubling::fastest(&self.task(), params), Ok)?);
        Doubling::new(&task, params, design)
    }

    fn conditioning(&self) -> Conditioning {
        let (Task { pooled, training, .. }, x, t) = (self.task(), self.x.view(), self.t.view());
        match training.tuning {
            _ if !pooled => clear::twin(training.optimizer).conditioning(&training, x, t),
            Some(_) => Conditioning::standard_for(x, t, training.ridge),
            None => Conditioning::none(x.ncols(), t.ncols()),
        }
    }

    fn clear(&self, settings: &str) -> Array2<f64> {
        let training = toml::from_str::<Settings>(settings).unwrap().check().unwrap();
        clear::train(&training, self.x.view(), self.t.view(), None, &()).unwrap()
    }

    fn mse(&self, weights: &Array2<f64>) -> f64 {
        (self.x.dot(weights) - &self.t).pow2().mean().unwrap()
    }

    fn train(&self, simulator: &Simulator) -> Result<Array2<f64>> {
        self.resume(simulator, &Alone, None, None)
    }

    /// The weights, if they pass their check.
    fn resume(
        &self,
        simulator: &Simulator,
        ranks: &dyn Communicator<Simulated>,
        from: Option<Snapshot<Simulated>>,
        saved: Option<&Saved>,
    ) -> Result<Array2<f64>> {
        self.run(simulator, ranks, from, saved).map(|(weights, _)| weights)
    }

    fn run(
        &self,
        simulator: &Simulator,
        ranks: &dyn Communicator<Simulated>,
        from: Option<Snapshot<Simulated>>,
        saved: Option<&Saved>,
    ) -> Result<(Array2<f64>, Verdict)> {
        let (task, mut first) = (self.task(), 0);
        let (doubling, conditioning) = (self.circuit(simulator.params())?, self.conditioning());
        let (x, t) = (conditioning.features(self.x.view()), conditioning.targets(self.t.view()));
        let penalties = conditioning.penalties(task.training.ridge);
        let penalties = (!task.pooled || task.training.tuning.is_some()).then(|| penalties.view());
        let upload = |&(rows, summary): &(usize, bool)| {
            let (contents, own) = (Contents { rows, summary, warm_start: false }, s![first..first + rows, ..]);
            let packer = doubling.packer(x.slice(own), t.slice(own), contents, penalties.map(Extra::Penalties));
            let bounds = penalties.map(|penalties| Bounds::of(x.slice(own), penalties)).unwrap_or_default();
            first += rows;
            Sent { simulator, contents, bounds, items: (0..doubling.item_count(contents)).map(packer).collect() }
        };
        let uploads: Vec<_> = self.owners.iter().map(upload).collect();
        let uploads: Vec<_> = uploads.iter().map(|upload| upload as &dyn Upload<Simulated>).collect();
        let save = |snapshot: &Snapshot<Simulated>| {
            saved.inspect(|saved| saved.lock().unwrap().push(snapshot.clone()));
            Ok(())
        };
        let save = saved.map(|_| &save as _);
        let session = Session { task: &task, eval: simulator, uploads: &uploads, ranks, progress: &(), save };
        let trained = run_erased(&session, from, |session, from| doubling.train(session, from))?;

        let decrypt =
            |value: &Simulated, slots| Ok(simulator.decrypt(value)?.into_iter().cycle().take(slots).collect());
        let weights = doubling.read_weights(&trained.weights, &decrypt)?;
        let verdict = doubling.judge(&trained.checks, weights.view(), &decrypt)?;
        for (group, value) in trained.weights.iter().enumerate().filter(|_| task.pooled) {
            let (slots, nothing_else) =
                (simulator.decrypt(value)?, doubling.layout.pack_weights(weights.view(), group));
            assert!(slots.iter().zip(&nothing_else).all(|(slot, expected)| (slot - expected).abs() < 1e-3));
            assert_eq!((slots.len(), simulator.level(value)), (nothing_else.len(), 2));
        }
        Ok((conditioning.restore_weights(weights.view()), verdict))
    }

    /// Also checks that a rehearsal foresees the keys and the refreshes. Returns the circuit.
    fn assert_gives(&self, expected: &Array2<f64>, params: &Params, tolerance: f64) -> Doubling {
        let simulator = Simulator::new(params.clone());
        let error = largest(self.train(&simulator).unwrap() - expected);
        assert!(
            error < tolerance,
            "`{}` on {:?} from {:?} in {:?} is off by {error:e}",
            self.settings,
            self.x.dim(),
            self.owners,
            self.design
        );

        let (doubling, rehearsal) = (self.circuit(params).unwrap(), Simulator::shapes_only(params.clone()));
        doubling.rehearse(&rehearsal, 1).unwrap();
        assert_eq!(rehearsal.key_plan().merge(&simulator.key_plan()), rehearsal.key_plan(), "a key is not planned");
        assert_eq!(simulator.tally().bootstraps(), doubling.refreshes() as u64);
        doubling
    }
}

/// A small ring with levels and precision to spare.
fn deep() -> Params {
    static DEEP: LazyLock<Params> = LazyLock::new(|| Params::new_insecure(ParamsSpec::new(11, 50, 40)).unwrap());
    DEEP.clone()
}

fn largest(values: Array2<f64>) -> f64 {
    values.fold(0.0, |largest, value| value.abs().max(largest))
}

#[test]
fn every_shape_of_table_trains_as_in_the_clear() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let random: Vec<_> =
        (0..30).map(|_| (1 << rng.random_range(2..11), rng.random_range(1..24), rng.random_range(1..9))).collect();
    // One row, no feature, a block and a row more or less, and more targets than target copies.
    let edges = [(1, 1, 1), (9, 0, 2), (255, 2, 1), (256, 2, 1), (257, 2, 1), (7, 40, 9), (3000, 1, 70)];
    for (index, shape) in random.into_iter().chain(edges).enumerate() {
        let case = Case::new(shape, ["iterations = 6", "iterations = 5\nridge = 0.7"][index % 2]);
        let expected = case.clear(&case.settings);
        for design in [None, Some(format1::design(&case.task(), &deep()).unwrap())] {
            Case { design, ..case.clone() }.assert_gives(&expected, &deep(), 1e-9);
        }
    }
}

/// A file may name any design, not only one that the planner would choose today.
#[test]
fn any_design_is_refused_or_trains_as_in_the_clear() {
    let (mut rng, mut carried) = (ChaCha8Rng::seed_from_u64(2), [[[0; 2]; 2]; 2]);
    for _ in 0..3000 {
        let shape = (rng.random_range(2..200), rng.random_range(1..12), rng.random_range(1..4));
        let mut case = Case::new(shape, "iterations = 5");
        let mut power = |bits: u32| 1 << rng.random_range(0..=bits);
        let (height, stride, replicas, slot_rows, baby_steps) = (power(4), power(5), power(3), power(7), power(3));
        let [complex, is_plain, hoisted, paired]: [bool; 4] = rng.random();
        let baby_steps = is_plain.then_some(baby_steps);
        let keyless_steps = rng.random_bool(0.5).then(|| 2 * (rng.random_range(0..550) & rng.random_range(0..1024)));
        let backward_steps = rng.random_bool(0.5).then(|| rng.random_range(0..1024));
        let (wrapped, hoisted_shifts) = rng.random();
        let gram = GramDesign { slot_rows, complex, baby_steps, wrapped, hoisted: hoisted_shifts, backward_steps };
        let system = SystemDesign::Tiles {
            height,
            width: rng.random_range(0..12),
            stride,
            replicas,
            hoisted,
            paired,
            keyless_steps,
            gram,
        };
        case.design = Some(Design { system: Some(system), ..format1::design(&case.task(), &deep()).unwrap() });
        match case.circuit(&deep()) {
            Ok(_) => {
                case.assert_gives(&case.clear(&case.settings), &deep(), 1e-9);
                carried[usize::from(is_plain)][usize::from(complex)][usize::from(paired)] += 1;
            }
            Err(error) => assert!(error.message().contains("layout"), "{error}"),
        }
    }
    assert!(carried.as_flattened().as_flattened().iter().all(|&count| count >= 10), "{carried:?}");
}

#[test]
fn a_system_by_diagonals_trains_as_in_the_clear() {
    // One tile and several, fewer rows than diagonals and more, and a system that fills its strips.
    for shape in [(5, 2, 1), (40, 20, 3), (150, 40, 2), (30, 61, 2), (130, 70, 9), (20, 99, 1)] {
        let mut case = Case::new(shape, "iterations = 5\nridge = 0.3");
        let design = format1::design(&case.task(), &deep()).unwrap();
        case.design = Some(Design { system: Some(SystemDesign::Diagonals), ..design });
        case.assert_gives(&case.clear(&case.settings), &deep(), 1e-9);
    }
}

#[test]
fn the_evidence_tells_rounds_that_stopped_short() {
    let mut case = Case { owners: vec![(150, false), (250, true)], ..Case::new((400, 4, 2), "") };
    // The last feature nearly repeats the first, and the second target depends on their difference.
    for (mut x, mut t) in case.x.rows_mut().into_iter().zip(case.t.rows_mut()) {
        (t[1], x[4]) = (0.5 * (t[1] + x[4]), 0.97 * x[1] + 0.03 * x[4]);
    }
    let (least, needed) = (case.mse(&case.clear("optimizer = 'exact'")), case.task().training.iterations);
    let mut seen = Vec::new();
    for rounds in 5..=needed + 3 {
        let tuned = case
            .task()
            .training
            .tuned(rounds, Tuning { closing_rounds: 4, precision_bits: 20, weight_bits: None, weights: None });
        for settings in [toml::to_string(&Settings::from(tuned)).unwrap(), format!("iterations = {rounds}")] {
            let case = Case { settings, ..case.clone() };
            let (weights, verdict) = case.run(&Simulator::new(deep()), &Alone, None, None).unwrap();
            let excess = case.mse(&weights) / least - 1.0;
            assert!(verdict == Verdict::StoppedShort || excess < 1e-3, "{excess:e} passes after {rounds} rounds");
            assert!(verdict == Verdict::Converged || excess > 1e-6, "{excess:e} fails after {rounds} rounds");
            seen.push(verdict);
        }
    }
    assert!(seen.contains(&Verdict::Converged) && seen.contains(&Verdict::StoppedShort));
}

#[test]
fn k_rounds_at_rate_one_equal_two_to_the_k_steps_of_sfh() {
    for rounds in 1..=6 {
        let mut case = Case::new((50, 4, 2), &format!("learning_rate = 1\niterations = {rounds}\nridge = 0.1"));
        let steps = case.clear(&format!("optimizer = 'sfh'\niterations = {}\nridge = 0.1", 1 << rounds));
        for summary in [false, true] {
            case.owners = vec![(50, summary)];
            case.assert_gives(&steps, &deep(), 1e-10);
        }
    }
}

#[test]
fn owners_of_rows_and_of_summaries_pool_to_least_squares() {
    for (features, ridge) in [(3, 0.0), (3, 2.0), (3, 1e12), (19, 0.5), (19, 1e6)] {
        let mut case = Case::new((600, features, 2), "");
        let exact = case.clear(&format!("optimizer = 'exact'\nridge = {ridge:e}"));
        for summaries in [[false; 3], [true, false, true], [true; 3]] {
            case.owners = [1, 470, 129].into_iter().zip(summaries).collect();
            for (rounds, tolerance) in [("iterations = 15", 1e-5), ("", 1e-3)] {
                case.settings = format!("ridge = {ridge:e}\n{rounds}");
                case.assert_gives(&exact, &deep(), tolerance);
            }
        }
    }
}

#[test]
fn a_refresh_comes_after_the_fresh_levels_and_changes_nothing() {
    let mut spec = ParamsSpec::preset("insecure-toy").unwrap();
    for (levels, rounds, refreshes) in [(15, 12, 0), (15, 13, 1), (15, 15, 1), (5, 10, 2), (4, 12, 3)] {
        spec.levels = levels;
        let (case, params) =
            (Case::new((40, 3, 2), &format!("iterations = {rounds}")), Params::new_insecure(spec.clone()));
        assert_eq!(case.assert_gives(&case.clear(&case.settings), &params.unwrap(), 1e-9).refreshes(), refreshes);
    }
}

/// Tables whose Gram matrix is singular or nearly so.
fn degenerate_cases() -> Vec<Case> {
    let mut awkward = Case::new((300, 7, 2), "");
    for (index, mut row) in awkward.x.rows_mut().into_iter().enumerate() {
        // Collinear, constant, duplicate and nearly empty.
        let columns = [(row[1] + row[2]) / 2.0, 0.0, row[1], f64::from(index == 7), f64::from(index == 7)];
        row.slice_mut(s![3..]).assign(&ndarray::arr1(&columns));
    }
    let pooled = Case { owners: vec![(200, false), (100, true)], ..awkward.clone() };
    let tuned = [awkward, pooled, Case::new((1, 3, 1), ""), Case::new((4, 12, 1), "")];
    let counted = tuned.clone().map(|case| Case { settings: "iterations = 15".into(), ..case });
    tuned.into_iter().chain(counted).collect()
}

#[test]
fn degenerate_tables_reach_least_squares_under_the_noise_of_the_chosen_parameters() {
    for case in degenerate_cases() {
        let simulator = Simulator::noisy(planner::choose(&case.task(), None).unwrap().params, 1);
        let (found, least) = (case.mse(&case.train(&simulator).unwrap()), case.mse(&case.clear("optimizer = 'exact'")));
        assert!(found < least * 1.001 + 1e-9, "{found} against {least} on {:?}", case.x.dim());
    }
}

#[test]
fn a_run_that_blows_up_fails_its_check() {
    // Features far outside their range break the bound that pooling relies on.
    let mut case = Case { owners: vec![(30, false), (30, false)], ..Case::new((60, 3, 1), "iterations = 5") };
    case.x *= 1.6;
    assert!(case.train(&Simulator::new(deep())).is_err());
}

#[test]
fn any_number_of_ranks_goes_on_from_any_snapshot() {
    let case =
        &Case { owners: vec![(300, false), (100, true), (500, false)], ..Case::new((900, 3, 2), "iterations = 5") };
    let (simulator, saved) = (&Simulator::new(deep()), Saved::default());
    let expected = case.resume(simulator, &Alone, None, Some(&saved)).unwrap();
    assert!(largest(case.train(simulator).unwrap() - &expected) < 1e-10);
    let saved = saved.into_inner().unwrap();
    assert!(saved.iter().filter(|snapshot| snapshot.steps == 0).count() > 2);

    for (from, size) in
        saved.into_iter().map(Some).chain([None]).flat_map(|from| [1, 2, 9].map(|size| (from.clone(), size)))
    {
        let (table, from) = (&(Mutex::default(), Barrier::new(size)), &from);
        std::thread::scope(|scope| {
            let run =
                move |rank| case.resume(simulator, &ThreadRank { rank, size, simulator, table }, from.clone(), None);
            for member in (0..size).map(|rank| scope.spawn(move || run(rank))).collect::<Vec<_>>() {
                assert!(largest(member.join().unwrap().unwrap() - &expected) < 1e-10);
            }
        });
    }
}
