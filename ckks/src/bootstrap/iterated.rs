//! Iterated bootstrapping (Bae, Cheon, Cho, Kim and Kim, *META-BTS*, 2022).
//!
//! A pass leaves an error in proportion to its bound. With y = Boot(x), the error e = y − x is known, encrypted, at the
//! level of x. It is tiny, so its own bootstrap has a tiny bound, and y − Boot(e) is that much nearer to x.

use num_complex::Complex64;

use super::{Batch, BootstrapNoise};
use crate::scheme::Shape;
use crate::{BootstrapSpec, Error, Result, SlotArithmetic};

/// An arithmetic that can take a batch through one pass.
pub(crate) trait OnePass: SlotArithmetic {
    fn shape(x: &Self::Value) -> Shape;
    /// The same slots, said to have `shape`.
    fn reshaped(x: Self::Value, shape: Shape) -> Self::Value;
    fn one_pass(&self, batch: &Batch, members: &[Self::Value], bound: f64) -> Result<Vec<Self::Value>>;
}

/// Bootstraps `x` by itself.
pub(crate) fn iterate_one<A: OnePass>(eval: &A, x: &A::Value, bound: f64, iterations: usize) -> Result<A::Value> {
    Ok(iterate(eval, std::slice::from_ref(x), bound, iterations, |_, _| false)?.remove(0))
}

/// Bootstraps `values`, in the batches that `can_merge` allows.
pub(crate) fn iterate<A: OnePass>(
    eval: &A,
    values: &[A::Value],
    bound: f64,
    iterations: usize,
    can_merge: impl Fn(usize, usize) -> bool,
) -> Result<Vec<A::Value>> {
    if !(1..=BootstrapSpec::MOST_ITERATIONS).contains(&iterations) {
        let most = BootstrapSpec::MOST_ITERATIONS;
        return Err(Error::InvalidArgument(format!(
            "a bootstrap cannot take {iterations} iterations; use 1 to {most}"
        )));
    }
    let (mut fresh, mut error_bound) = pass(eval, values, bound, &can_merge)?;
    for _ in 1..iterations {
        let errors = fresh.iter().zip(values).map(|(y, x)| error_of(eval, y, x)).collect::<Result<Vec<_>>>()?;
        let (errors, next_bound) = pass(eval, &errors, error_bound, &can_merge)?;
        let corrected = |(y, error): (&A::Value, &A::Value)| Ok(A::reshaped(eval.sub(y, error)?, A::shape(y)));
        fresh = fresh.iter().zip(&errors).map(corrected).collect::<Result<_>>()?;
        error_bound = next_bound;
    }
    Ok(fresh)
}

/// One pass for each of `values`, and a bound on the errors that it adds.
fn pass<A: OnePass>(
    eval: &A,
    values: &[A::Value],
    bound: f64,
    can_merge: impl Fn(usize, usize) -> bool,
) -> Result<(Vec<A::Value>, f64)> {
    let shapes: Vec<Shape> = values.iter().map(A::shape).collect();
    let (mut results, mut error_bound) = (Vec::new(), f64::MIN_POSITIVE);
    for batch in Batch::plan(eval.params(), &shapes, can_merge)? {
        let members: Vec<A::Value> = batch.members.iter().map(|&place| values[place].clone()).collect();
        results.extend(batch.members.iter().copied().zip(eval.one_pass(&batch, &members, bound)?));
        let noise = BootstrapNoise::of(eval.params(), batch.merged_slots);
        error_bound = error_bound.max(bound * noise.map_or(1.0, |noise| (batch.growth() * noise.worst()).min(1.0)));
    }
    results.sort_by_key(|&(place, _)| place);
    Ok((results.into_iter().map(|(_, result)| result).collect(), error_bound))
}

/// `fresh` − `x`, laid out as `x` is. It is complex even where `x` is real, since noise is.
fn error_of<A: OnePass>(eval: &A, fresh: &A::Value, x: &A::Value) -> Result<A::Value> {
    // What this leaves in the hidden slots of a cropped `x`, the next pass masks.
    let whole = |x: &A::Value| A::reshaped(x.clone(), Shape { padding: None, ..A::shape(x) });
    let error = eval.sub(&whole(fresh), &whole(x))?;
    let shape = Shape { height: A::shape(&error).height, is_real: false, ..A::shape(x).map(|_| Complex64::ZERO) };
    Ok(A::reshaped(error, shape))
}
