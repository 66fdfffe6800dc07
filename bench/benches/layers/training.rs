//! The stages of a training step under `paper`: the gradient, its product with B̄⁻¹, and the refresh.

use std::cell::LazyCell;

use ckks::Params;
use criterion::{Bencher, Criterion};
use lffr::Algorithm;
use lffr::parties::Workbench;

use crate::{group, rng};

/// Enough steps for the run to need a refresh, and so to have its keys.
const STEPS: usize = 30;

type Bench = (&'static str, fn(&mut Bencher<'_>, &Workbench));

const BENCHES: [Bench; 4] = [
    ("step", |b, run| b.iter(|| run.step().unwrap())),
    ("gradient", |b, run| b.iter(|| run.gradient().unwrap())),
    ("bound-multiply", |b, run| b.iter(|| run.multiply_by_bound().unwrap())),
    ("refresh", |b, run| b.iter(|| run.refresh().unwrap())),
];

pub fn benches(criterion: &mut Criterion) {
    let mut group = group(criterion, "training");
    for algorithm in [Algorithm::Normalized, Algorithm::Lffr] {
        let paper = || Params::preset("paper").unwrap();
        let run = LazyCell::new(|| Workbench::new(paper(), algorithm, (768, 8, 2), STEPS, &mut rng()).unwrap());
        for (name, bench) in BENCHES {
            group.bench_function(format!("{name}/{algorithm}/paper/768x8x2"), |bencher| bench(bencher, &run));
        }
    }
}
