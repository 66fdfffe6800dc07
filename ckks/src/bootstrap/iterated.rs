//! Iterated bootstrapping (Bae, Cheon, Cho, Kim and Kim, *META-BTS*, 2022).
//!
//! A pass leaves an error in proportion to its bound. With y = Boot(x), the error e = y − x is known, encrypted, at the
//! level of x. It is tiny, so its own bootstrap has a tiny bound, and y − Boot(e) is that much nearer to x.

use num_complex::Complex64;

use super::Batch;
use crate::scheme::Shape;
use crate::{BootstrapSpec, Error, Result, SlotArithmetic};

/// An arithmetic that can take a batch through one pass.
pub(crate) trait OnePass: SlotArithmetic {
    fn shape(x: &Self::Value) -> Shape;
    /// The same slots, said to have `shape`.
    fn reshaped(x: Self::Value, shape: Shape) -> Self::Value;
    fn one_pass(&self, batch: &Batch, members: &[Self::Value], bound: f64) -> Result<Vec<Self::Value>>;

    /// `fresh` − `x`, which has `shape`.
    fn error_of(&self, fresh: &Self::Value, x: &Self::Value, shape: Shape) -> Result<Self::Value>;
    /// `fresh` less the bootstrap of that `error`.
    fn corrected(&self, fresh: &Self::Value, x: &Self::Value, error: &Self::Value) -> Result<Self::Value>;
}

/// Bootstraps `x` by itself.
pub(crate) fn iterate_one<A: OnePass>(eval: &A, x: &A::Value, bound: f64, iterations: usize) -> Result<A::Value> {
    Ok(iterate(eval, std::slice::from_ref(x), bound, iterations, &|_, _| false)?.remove(0))
}

/// Bootstraps `values`, in the batches that `can_merge` allows.
pub(crate) fn iterate<A: OnePass>(
    eval: &A,
    values: &[A::Value],
    bound: f64,
    iterations: usize,
    can_merge: &dyn Fn(usize, usize) -> bool,
) -> Result<Vec<A::Value>> {
    if !(1..=BootstrapSpec::MOST_ITERATIONS).contains(&iterations) {
        let most = BootstrapSpec::MOST_ITERATIONS;
        return Err(Error::InvalidArgument(format!(
            "a bootstrap cannot take {iterations} iterations; use 1 to {most}"
        )));
    }
    let pass = |values: &[A::Value], bound: f64| pass(eval, values, bound, iterations > 1, can_merge);
    let (mut fresh, mut error_bound) = pass(values, bound)?;
    for _ in 1..iterations {
        let error_of = |(y, x): (&A::Value, &A::Value)| {
            // It is laid out as x is. It is complex even where x is real, since noise is.
            let (shape, chain_index) =
                (A::shape(x).map(|_| Complex64::ZERO), A::shape(x).chain_index.min(A::shape(y).chain_index));
            eval.error_of(y, x, Shape { chain_index, is_real: false, ..shape })
        };
        let errors: Vec<A::Value> = fresh.iter().zip(values).map(error_of).collect::<Result<_>>()?;
        let (errors, next_bound) = pass(&errors, error_bound)?;
        for ((y, x), error) in fresh.iter_mut().zip(values).zip(&errors) {
            *y = A::reshaped(eval.corrected(y, x, error)?, A::shape(y));
        }
        error_bound = next_bound;
    }
    Ok(fresh)
}

/// One pass for each of `values`, and a bound on the errors that it adds.
fn pass<A: OnePass>(
    eval: &A,
    values: &[A::Value],
    bound: f64,
    is_iterated: bool,
    can_merge: &dyn Fn(usize, usize) -> bool,
) -> Result<(Vec<A::Value>, f64)> {
    let shapes: Vec<Shape> = values.iter().map(A::shape).collect();
    let (mut results, mut error_bound) = (Vec::new(), f64::MIN_POSITIVE);
    for batch in Batch::plan(eval.params(), &shapes, is_iterated, can_merge)? {
        let members: Vec<A::Value> = batch.members.iter().map(|&place| values[place].clone()).collect();
        results.extend(batch.members.iter().copied().zip(eval.one_pass(&batch, &members, bound)?));
        let noise = batch.noise(eval.params(), batch.merged_slots, bound);
        error_bound = error_bound.max(bound * noise.map_or(1.0, |noise| (batch.growth() * noise.worst()).min(1.0)));
    }
    results.sort_by_cached_key(|&(place, _)| place);
    Ok((results.into_iter().map(|(_, result)| result).collect(), error_bound))
}
