//! The dry run's forecast and the measured precision, against ciphertexts, on seeded random programs.

mod common;

use std::collections::BTreeSet;

use ckks::prelude::*;
use ckks::{Error, Fault, ParamsSpec, Simulated, Simulator, Tracer};
use common::Fixture;
use common::programs::{Input, Operation};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

/// One set that bootstraps, and a coarse one with little room, under which values are often lost.
fn contexts() -> [Context; 2] {
    let coarse = "name = 'insecure-coarse'\nlog_n = 10\nscale_bits = 27\nbase_bits = 40\nlevels = 5\ndigits = 3";
    [Params::preset("insecure-toy"), Params::new_insecure(ParamsSpec::from_toml(coarse).unwrap())]
        .map(|params| Context::new(params.unwrap()).unwrap())
}

/// Each step takes two of the values before it.
struct Program {
    inputs: Vec<Input>,
    steps: Vec<(Operation, usize, usize)>,
    /// The inputs, and then the result of each step.
    simulated: Vec<Simulated>,
}

impl Program {
    /// Up to `length` random steps that the simulator takes.
    fn grow(
        simulator: &Simulator,
        inputs: Vec<Input>,
        length: usize,
        mut next: impl FnMut(usize, usize) -> (Operation, usize),
    ) -> Self {
        let simulated = inputs.iter().map(|input| simulator.input(&input.values, input.slots, input.level).unwrap());
        let mut program = Self { simulated: simulated.collect(), inputs, steps: Vec::new() };
        for _ in 0..length {
            let (x, values) = (program.simulated.len() - 1, &program.simulated);
            let (operation, random) = next(simulator.slots(&values[x]), simulator.level(&values[x]));
            let y = random % x;
            if let Ok(result) = operation.run(simulator, &values[x], &values[y]) {
                program.simulated.push(result);
                program.steps.push((operation, x, y));
            }
        }
        program
    }

    fn run<A: Bootstrap>(&self, eval: &A, mut values: Vec<A::Value>) -> Vec<A::Value> {
        for (operation, x, y) in &self.steps {
            let result = operation.run(eval, &values[*x], &values[*y]);
            values.push(result.unwrap_or_else(|error| panic!("{}: {error}", self.names())));
        }
        values
    }

    fn encrypt(&self, f: &mut Fixture) -> Vec<Ciphertext> {
        self.inputs
            .iter()
            .map(|input| f.public.encrypt_plaintext(&input.plaintext(&f.context), &mut f.rng).unwrap())
            .collect()
    }

    fn names(&self) -> String {
        self.steps.iter().map(|(operation, ..)| operation.name()).collect::<Vec<_>>().join(", ")
    }
}

/// More than the default are worth a run after any change to the noise model.
fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("CKKS_PROGRAMS").map_or(default, |count| count.parse().unwrap())
}

#[test]
fn what_the_simulator_passes_ciphertexts_give_to_the_forecast_precision() {
    let contexts = contexts();
    let (mut margins, mut kinds, mut levels) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    let (mut overflows, mut losses, mut false_alarms) = (0, 0, 0);
    for seed in seeds(300) {
        let (context, mut rng) = (&contexts[seed as usize % 2], ChaCha8Rng::seed_from_u64(seed));
        let (params, simulator) = (context.params(), Simulator::new(context.params().clone()));
        let input = |_| {
            let slots = *[1, 8, 64, params.slots(), params.slots()].choose(&mut rng).unwrap();
            let count = *[slots, slots, slots.min(3), slots.min(7), slots.min(7), 0].choose(&mut rng).unwrap();
            let level = rng.random_range(0..=params.levels());
            Input::random(&mut rng, count, slots, level, params.max_value())
        };
        let program = Program::grow(&simulator, (0..3).map(input).collect(), 12, |slots, level| {
            (Operation::random(&mut rng, Operation::KINDS, context, slots, level, 1e-9), rng.random_range(0..1000))
        });
        kinds.extend(program.steps.iter().map(|(operation, ..)| operation.name()));

        let mut f = Fixture::in_context(context.clone(), &simulator.key_plan(), seed);
        let (inputs, tracer) = (program.encrypt(&mut f), Tracer::new(&f.eval, &f.secret).unwrap());
        let tracked = inputs.iter().zip(&program.inputs).map(|(x, input)| tracer.track(x, &input.values).unwrap());
        for (index, (traced, dry)) in program.run(&tracer, tracked.collect()).iter().zip(&program.simulated).enumerate()
        {
            let (x, place) = (traced.ciphertext(), format!("seed {seed}, value {index} of {}", program.names()));
            assert_eq!((x.level(), x.slots()), (simulator.level(dry), simulator.slots(dry)), "{place}");
            assert_eq!(f.eval.padding(x), simulator.padding(dry), "{place}");
            match simulator.precision(dry) {
                Ok(bits) => {
                    let found = f.secret.decrypt_complex(x).unwrap_or_else(|error| panic!("{place}: {error}"));
                    let errors = found.iter().zip(simulator.decrypt_complex(dry).unwrap()).map(|(a, b)| (a - b).norm());
                    let worst = errors.fold(0.0, f64::max);
                    let margin = if worst == 0.0 { f64::INFINITY } else { -worst.log2() - bits };
                    assert!(margin >= 0.0, "{place}: {bits:.1} bits were forecast, and {margin:.1} more found");
                    margins.push(margin);
                    levels.insert((seed % 2, x.level()));
                }
                Err(Error::StepOverflows { .. }) => {
                    overflows += 1;
                    false_alarms += usize::from(traced.step().error < 1e-3 * traced.step().magnitude.min(1.0));
                }
                Err(Error::StepLosesPrecision { .. }) => {
                    losses += 1;
                    false_alarms += usize::from(traced.step().error < 1e-3);
                }
                Err(other) => panic!("{place}: {other}"),
            }
        }
    }
    margins.sort_by(f64::total_cmp);
    let [least, low, median, high] = [0, 10, 50, 90].map(|percent| margins[margins.len() * percent / 100]);
    println!(
        "{} passed, with {least:.1}, {low:.1}, {median:.1} and {high:.1} bits to spare at 0, 10, 50 and 90%",
        margins.len()
    );
    println!("{overflows} overflows and {losses} losses, of which {false_alarms} were false alarms");
    assert_eq!(kinds.len(), Operation::KINDS);
    assert_eq!(levels.len(), contexts.iter().map(|context| context.params().levels() + 1).sum::<usize>());
    assert!(median < 5.0 && overflows > 20 && losses > 20 && false_alarms * 10 <= overflows + losses);
}

#[test]
fn the_measured_precision_is_within_two_bits_of_the_true_one() {
    let (contexts, mut gaps, mut lost, mut wrapped) = (contexts(), Vec::new(), 0, 0);
    for seed in seeds(110) {
        let (context, mut rng) = (&contexts[seed as usize % 2], ChaCha8Rng::seed_from_u64(seed));
        let (params, simulator) = (context.params(), Simulator::new(context.params().clone()));
        let count = *[params.slots(), 300].choose(&mut rng).unwrap();
        let input = |_| Input::random(&mut rng, count, params.slots(), params.levels(), 30.0);
        let program = Program::grow(&simulator, (0..3).map(input).collect(), 8, |slots, level| {
            let mut random = || Operation::random(&mut rng, Operation::REAL_KINDS, context, slots, level, 0.01);
            let operation = std::iter::repeat_with(&mut random).find(|operation| operation.keeps_many_errors(slots));
            // The other operand is never the input that the program starts from, or their noise might cancel.
            (operation.unwrap(), rng.random_range(0..2))
        });
        let mut f = Fixture::in_context(context.clone(), &simulator.key_plan(), seed);
        let (inputs, tracer) = (program.encrypt(&mut f), Tracer::new(&f.eval, &f.secret).unwrap());
        let tracked = inputs.iter().zip(&program.inputs).map(|(x, input)| tracer.track(x, &input.values).unwrap());
        let result = program.run(&tracer, tracked.collect()).pop().unwrap();

        let measured = match f.secret.decrypt_measured(result.ciphertext()) {
            Err(Error::Overflow) => {
                assert_eq!(result.step().fault, Some(Fault::Overflow));
                lost += 1;
                continue;
            }
            measured => measured.unwrap(),
        };
        let errors = measured.values.iter().zip(result.expected()).map(|(a, b)| (a - b.re).abs());
        let truth = (-errors.fold(0.0, f64::max).log2()).max(0.0);
        if result.step().fault == Some(Fault::Overflow) && measured.precision() > 2.0 {
            // The stated limit: a wrapped mean is real. The dry run has to see it.
            assert!(simulator.decrypt(program.simulated.last().unwrap()).is_err());
            wrapped += 1;
            continue;
        }
        let gap = if truth == measured.precision() { 0.0 } else { measured.precision() - truth };
        // The first hundred must all hold. A longer run meets what the measure cannot see, and counts that.
        assert!(
            gap.abs() <= 2.0 || gaps.len() >= 100,
            "seed {seed}, {}: {gap:.1} bits over {truth:.1}",
            program.names()
        );
        gaps.push(gap);
        lost += usize::from(truth == 0.0);
    }
    let worst = gaps[..100].iter().fold(0.0, |worst: f64, gap| worst.max(gap.abs()));
    let beyond = gaps.iter().filter(|gap| gap.abs() > 2.0).count();
    println!("the first 100 are within {worst:.2} bits; {beyond} of {} are beyond two", gaps.len());
    println!("{lost} were lost, and {wrapped} wrapped unseen");
    assert!(lost > 0 && beyond * 20 <= gaps.len());
}
