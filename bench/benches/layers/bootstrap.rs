//! A bootstrap, whole and stage by stage.

use std::cell::LazyCell;

use ckks::BootstrapStages;
use ckks::prelude::*;
use criterion::{Bencher, Criterion};

use crate::group;
use crate::scheme::Fixture;

/// A ciphertext at level 0, and what each stage makes of it.
struct Journey {
    start: Fixture,
    coefficients: Ciphertext,
    raised: Ciphertext,
    slots: Vec<Ciphertext>,
}

fn stages(start: &Fixture) -> BootstrapStages<'_> {
    BootstrapStages::new(&start.eval, &start.x, 1.0).unwrap()
}

impl Journey {
    /// This first pass also encodes the matrices, which later ones reuse.
    fn new(params: &Params, slots: usize) -> Self {
        let start = Fixture::new(params, &KeyPlan::empty().bootstrap(slots), slots, 0);
        let coefficients = stages(&start).slots_to_coefficients(&start.x).unwrap();
        let raised = stages(&start).raise_modulus(&coefficients).unwrap();
        let slots = stages(&start).coefficients_to_slots(&raised).unwrap();
        Self { start, coefficients, raised, slots }
    }
}

type Bench = (&'static str, fn(&mut Bencher<'_>, &Journey));

const BENCHES: [Bench; 5] = [
    ("whole", |b, j| b.iter(|| j.start.eval.bootstrap(&j.start.x, 1.0).unwrap())),
    ("slots-to-coefficients", |b, j| b.iter(|| stages(&j.start).slots_to_coefficients(&j.start.x).unwrap())),
    ("raise-modulus", |b, j| b.iter(|| stages(&j.start).raise_modulus(&j.coefficients).unwrap())),
    ("coefficients-to-slots", |b, j| b.iter(|| stages(&j.start).coefficients_to_slots(&j.raised).unwrap())),
    ("reduce-modulo", |b, j| b.iter(|| stages(&j.start).reduce_modulo(&j.slots).unwrap())),
];

pub fn benches(criterion: &mut Criterion) {
    let mut group = group(criterion, "bootstrap");
    for (preset, slots) in [("insecure-toy", 1024), ("paper", 256), ("paper", 32_768), ("precise", 32_768)] {
        let params = Params::preset(preset).unwrap();
        let journey = LazyCell::new(|| Journey::new(&params, slots));
        for (name, bench) in BENCHES {
            let id = format!("{name}/{preset}/logN={}/slots={slots}", params.log_n());
            group.bench_function(id, |bencher| bench(bencher, &journey));
        }
    }
}
