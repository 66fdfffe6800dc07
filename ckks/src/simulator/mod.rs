//! Circuits on plain slots: their results, depth, keys and cost, without a key or a ciphertext.

mod arithmetic;
mod noise;
mod tally;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use arithmetic::BOUND_TOLERANCE;
use num_complex::Complex64;
use tally::{Lease, Memory};
pub use tally::{Operation, Tally};

use crate::simd::NARROW_BITS;
use crate::{Error, KeyPlan, Params, Result};

/// [`SlotArithmetic`](crate::SlotArithmetic) on plain numbers, under the rules of ciphertexts. It hides nothing.
///
/// Run a circuit on it to test the circuit, and to learn which keys it needs and how much work it is.
///
/// ```
/// use ckks::{KeyPlan, Params, Simulator, SlotArithmetic};
///
/// let simulator = Simulator::new(Params::preset("n13")?);
/// let x = simulator.input(&[1.0, 2.0, 3.0, 4.0], 4, 2)?;
/// let y = simulator.rotate(&simulator.mul(&x, &x)?, 1)?;
/// assert_eq!(simulator.decrypt(&y)?, [4.0, 9.0, 16.0, 1.0]);
/// assert_eq!(simulator.key_plan(), KeyPlan::empty().relinearization_at(2).rotations_at(1, [1]));
/// # Ok::<(), ckks::Error>(())
/// ```
#[derive(Debug)]
pub struct Simulator {
    params: Params,
    mode: Mode,
    inputs: AtomicU64,
    record: Mutex<Record>,
    memory: Arc<Memory>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Shapes,
    Exact,
    Noisy(u64),
}

#[derive(Debug)]
struct Record {
    keys: KeyPlan,
    tally: Tally,
}

/// What a [`Simulator`] has in place of a ciphertext.
#[derive(Clone, Debug)]
pub struct Simulated {
    level: usize,
    slots: usize,
    /// One period, or nothing when only shapes are followed.
    values: Vec<Complex64>,
    seed: u64,
    _lease: Lease,
}

/// What a [`Simulator`] has in place of an open sum of products.
#[derive(Debug)]
pub struct SimulatedSum {
    total: Simulated,
    /// The third polynomial, which a product of two ciphertexts adds.
    quadratic: Option<Lease>,
}

impl Simulated {
    pub(crate) fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// The same values at any level, with no check and no work counted.
    pub(crate) fn at_level(&self, level: usize) -> Self {
        Self { level, ..self.clone() }
    }

    /// A rotation's step, within one period.
    fn offset(&self, step: isize) -> usize {
        step.rem_euclid(self.slots as isize) as usize
    }

    fn at(&self, slot: usize) -> Complex64 {
        self.values[slot & (self.slots - 1)]
    }
}

impl Simulator {
    /// Computes with no error but that of `f64`.
    pub fn new(params: Params) -> Self {
        Self::in_mode(params, Mode::Exact)
    }

    /// Adds to each result a Gaussian error of about the size that ciphertexts under `params` would have.
    pub fn noisy(params: Params, seed: u64) -> Self {
        Self::in_mode(params, Mode::Noisy(seed))
    }

    /// Follows levels and slot counts and computes nothing, so that a job of any size is planned at once.
    pub fn shapes_only(params: Params) -> Self {
        Self::in_mode(params, Mode::Shapes)
    }

    fn in_mode(params: Params, mode: Mode) -> Self {
        let record = Mutex::new(Record { keys: KeyPlan::empty(), tally: Tally::default() });
        Self { params, mode, inputs: AtomicU64::new(0), record, memory: Arc::default() }
    }

    /// A value at the top level with N/2 slots: `values`, then zeros.
    pub fn encrypt(&self, values: &[f64]) -> Result<Simulated> {
        self.input(values, self.params.slots(), self.params.levels())
    }

    /// A value at `level` with `slots` slots: `values`, then zeros.
    pub fn input<T: Copy + Into<Complex64>>(&self, values: &[T], slots: usize, level: usize) -> Result<Simulated> {
        self.params.check_slots(slots)?;
        self.check_vector(values, slots)?;
        if level > self.params.levels() {
            return Err(Error::OutOfLevels { needed: level, left: self.params.levels() });
        }
        let seed = noise::seed(self.inputs.fetch_add(1, Ordering::Relaxed));
        Ok(self.rounded(self.value(level, slots, seed, |slot| padded(values, slot))))
    }

    /// Zeros at `level` in `slots` slots: all the input that planning needs.
    pub fn zeros(&self, slots: usize, level: usize) -> Result<Simulated> {
        self.input::<f64>(&[], slots, level)
    }

    /// The real parts of the slots of `x`.
    pub fn decrypt(&self, x: &Simulated) -> Result<Vec<f64>> {
        Ok(self.decrypt_complex(x)?.iter().map(|value| value.re).collect())
    }

    /// The slots of `x`.
    pub fn decrypt_complex(&self, x: &Simulated) -> Result<Vec<Complex64>> {
        if self.mode == Mode::Shapes {
            return Err(Error::InvalidArgument("this simulator follows shapes only; use `Simulator::new`".to_owned()));
        }
        // What must fit in the modulus is each coefficient, and the largest is at least this.
        let coefficient = (x.values.iter().map(Complex64::norm_sqr).sum::<f64>() / 2.0).sqrt() / x.slots as f64;
        let room = self.primes(x.level).iter().fold(0.5 / self.params.scale(x.level), |room, &q| room * q as f64);
        if coefficient < room { Ok(x.values.clone()) } else { Err(Error::Overflow) }
    }

    /// The keys that the operations so far would have needed, each at the highest level of its use.
    pub fn key_plan(&self) -> KeyPlan {
        self.record().keys.clone()
    }

    /// The operations so far.
    pub fn tally(&self) -> Tally {
        self.record().tally.clone()
    }

    /// The most memory that the values have taken at one time, had they been ciphertexts. Keys are no part of it.
    pub fn peak_bytes(&self) -> u64 {
        self.memory.peak()
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn count(&self, operation: Operation, level: usize) {
        self.record().tally.record(operation, level);
    }

    fn need(&self, more: impl FnOnce(KeyPlan) -> KeyPlan) {
        let keys = &mut self.record().keys;
        *keys = more(std::mem::take(keys));
    }

    fn primes(&self, level: usize) -> &[u64] {
        self.params.primes_at(self.params.height_of(level))
    }

    fn value(&self, level: usize, slots: usize, seed: u64, slot: impl FnMut(usize) -> Complex64) -> Simulated {
        let values = if self.mode == Mode::Shapes { Vec::new() } else { (0..slots).map(slot).collect() };
        Simulated { level, slots, values, seed, _lease: self.lease(2, level) }
    }

    fn lease(&self, polynomials: u64, level: usize) -> Lease {
        let words: u64 = self.primes(level).iter().map(|prime| if prime >> NARROW_BITS == 0 { 4 } else { 8 }).sum();
        Lease::new(&self.memory, polynomials * words * self.params.degree() as u64)
    }

    fn perturbed(&self, mut x: Simulated, deviation: f64) -> Simulated {
        if let Mode::Noisy(seed) = self.mode {
            let errors = noise::errors(noise::seed((seed, x.seed)), deviation);
            x.values.iter_mut().zip(errors).for_each(|(value, error)| *value += error);
        }
        x
    }

    fn rounded(&self, x: Simulated) -> Simulated {
        let deviation = noise::rounding(&self.params, x.level);
        self.perturbed(x, deviation)
    }

    fn check_vector<T: Copy + Into<Complex64>>(&self, values: &[T], slots: usize) -> Result<()> {
        if values.len() > slots {
            return Err(Error::TooManyValues { values: values.len(), slots });
        }
        check_sizes(values, self.params.max_value())
    }
}

fn padded<T: Copy + Into<Complex64>>(values: &[T], slot: usize) -> Complex64 {
    values.get(slot).map_or(Complex64::ZERO, |&value| value.into())
}

/// An error for the first real or imaginary part that is not within ±`limit`.
fn check_sizes<T: Copy + Into<Complex64>>(values: &[T], limit: f64) -> Result<()> {
    let parts = values.iter().map(|&value| value.into()).flat_map(|value: Complex64| [value.re, value.im]);
    match parts.enumerate().find(|(_, part)| part.is_nan() || part.abs() > limit) {
        Some((index, value)) => Err(Error::ValueOutOfRange { index: index / 2, value, limit }),
        None => Ok(()),
    }
}
