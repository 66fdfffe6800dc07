//! Timing the refreshes of a run, which happen deep inside its circuits.

use std::{
    sync::{Mutex, PoisonError},
    time::Instant,
};

use ckks::{Bootstrap, Result, SlotArithmetic};

use super::forward::{forward, forward_all_but_rotations};

/// The same arithmetic as `E`, with the time of its bootstraps added up.
pub(crate) struct Stopwatch<E> {
    pub inner: E,
    seconds: Mutex<f64>,
}

impl<E> Stopwatch<E> {
    pub fn new(inner: E) -> Self {
        Self { inner, seconds: Mutex::default() }
    }

    fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), work());
        *self.seconds.lock().unwrap_or_else(PoisonError::into_inner) += start.elapsed().as_secs_f64();
        result
    }

    pub fn into_seconds(self) -> f64 {
        self.seconds.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<E: SlotArithmetic> SlotArithmetic for Stopwatch<E> {
    type Value = E::Value;
    type Sum = E::Sum;

    forward_all_but_rotations!();
    forward! {
        rotations(x: &E::Value, steps: &[isize]) -> Result<Vec<E::Value>>;
        sum_of_rotations(x: &E::Value, steps: &[isize]) -> Result<E::Value>;
    }
}

impl<E: Bootstrap> Bootstrap for Stopwatch<E> {
    fn bootstrap(&self, x: &E::Value, bound: f64) -> Result<E::Value> {
        self.timed(|| self.inner.bootstrap(x, bound))
    }

    fn bootstrap_iterated(&self, x: &E::Value, bound: f64, iterations: usize) -> Result<E::Value> {
        self.timed(|| self.inner.bootstrap_iterated(x, bound, iterations))
    }

    fn bootstrap_batch(&self, values: &[E::Value], bound: f64) -> Result<Vec<E::Value>> {
        self.timed(|| self.inner.bootstrap_batch(values, bound))
    }
}
