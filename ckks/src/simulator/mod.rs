//! Circuits on plain slots: their results, depth, keys and cost, without a key or a ciphertext.

mod arithmetic;
mod bootstrap;
mod cost;
mod plain;
mod products;
mod runs;
mod tally;
mod value;

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use bootstrap::BOUND_TOLERANCE;
pub use cost::seconds_for;
use num_complex::Complex64;
pub use products::SimulatedSum;
use runs::{Errors, Run, seed};
use tally::{Lease, Memory};
pub use tally::{Operation, Tally};
use value::Failure;
pub use value::Simulated;
pub(crate) use value::largest;

use crate::circuits::Matrix;
use crate::scheme::{Cache, ChainIndex, Shape, check_values};
use crate::{Error, KeyPlan, Params, Result};

/// [`SlotArithmetic`](crate::SlotArithmetic) on plain numbers, under the rules of ciphertexts. It hides nothing.
///
/// Run a circuit on it to test the circuit, and to learn which keys it needs and how much work it is. If the result
/// [decrypts](Self::decrypt) here, ciphertexts give it too, to the [precision](Self::precision) that is forecast.
/// If they would not, the error names the step at fault.
///
/// ```
/// use ckks::{KeyPlan, Params, Simulator, SlotArithmetic};
///
/// let simulator = Simulator::new(Params::preset("n13")?);
/// let x = simulator.input(&[1.0, 2.0, 3.0, 4.0], 4, 2)?;
/// let y = simulator.rotate(&simulator.mul(&x, &x)?, 1)?;
/// assert_eq!(simulator.decrypt(&y)?, [4.0, 9.0, 16.0, 1.0]);
/// assert!(simulator.precision(&y)? > 14.0);
/// assert_eq!(simulator.key_plan(), KeyPlan::empty().relinearization_at(2).rotations_at(1, [1]));
/// # Ok::<(), ckks::Error>(())
/// ```
#[derive(Debug)]
pub struct Simulator {
    params: Params,
    mode: Mode,
    /// How many times as large as the noise model's its random errors are.
    loudness: f64,
    inputs: AtomicU64,
    steps: AtomicUsize,
    record: Mutex<Record>,
    memory: Arc<Memory>,
    /// By slot count.
    embeddings: Cache,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Shapes,
    /// Exact values and no forecast, for a tracer, which has real ciphertexts to look at.
    Bare,
    Exact,
    Noisy(u64),
}

impl Mode {
    fn runs(self) -> impl Iterator<Item = Run> {
        Run::first(match self {
            Self::Shapes => 0,
            Self::Bare => 1,
            Self::Exact => Run::Noisy.index(),
            Self::Noisy(_) => Run::Constants.index() + 1,
        })
    }

    /// The run whose values the user sees.
    fn shown(self) -> Run {
        if matches!(self, Self::Noisy(_)) { Run::Noisy } else { Run::Exact }
    }
}

#[derive(Debug)]
struct Record {
    keys: KeyPlan,
    tally: Tally,
}

impl Simulator {
    /// Gives values with no error but that of `f64`.
    pub fn new(params: Params) -> Self {
        Self::in_mode(params, Mode::Exact)
    }

    /// Adds to each result a Gaussian error of about the size that ciphertexts under `params` would have.
    ///
    /// It is there to show noise, so a value that noise drowns still decrypts, and has a low
    /// [precision](Self::precision). An overflow, or a loss to a rounded constant, fails as in [`Self::new`].
    pub fn noisy(params: Params, seed: u64) -> Self {
        Self::in_mode(params, Mode::Noisy(seed))
    }

    /// Follows levels and slot counts and computes nothing, so that a job of any size is planned at once.
    pub fn shapes_only(params: Params) -> Self {
        Self::in_mode(params, Mode::Shapes)
    }

    pub(crate) fn bare(params: Params) -> Self {
        Self::in_mode(params, Mode::Bare)
    }

    /// As [`Self::new`], with `loudness` times the noise in every slot. That shows what a rare large error does.
    pub(crate) fn loud(params: Params, loudness: f64) -> Self {
        Self { loudness, ..Self::new(params) }
    }

    fn in_mode(params: Params, mode: Mode) -> Self {
        let record = Mutex::new(Record { keys: KeyPlan::empty(), tally: Tally::default() });
        Self {
            params,
            mode,
            loudness: 1.0,
            inputs: AtomicU64::new(0),
            steps: AtomicUsize::new(0),
            record,
            memory: Arc::default(),
            embeddings: Cache::default(),
        }
    }

    /// A value at the top level with N/2 slots: `values`, then zeros.
    ///
    /// # Errors
    /// Those of [`Self::input`].
    pub fn encrypt(&self, values: &[f64]) -> Result<Simulated> {
        self.input(values, self.params.slots(), self.params.levels())
    }

    /// A value at `level` with `slots` slots: `values`, then zeros.
    ///
    /// # Errors
    /// Those of [`Plaintext::encode`](crate::Plaintext::encode).
    pub fn input<T: Copy + Into<Complex64>>(&self, values: &[T], slots: usize, level: usize) -> Result<Simulated> {
        let values: Vec<Complex64> = values.iter().map(|&value| value.into()).collect();
        check_values(&self.params, &values, slots)?;
        if level > self.params.levels() {
            return Err(Error::OutOfLevels { needed: level, left: self.params.levels() });
        }
        let is_real = values.iter().all(|value| value.im == 0.0);
        let shape = Shape::fresh(self.params.chain_index_of(level), slots, is_real, values.len());
        let history = seed(self.inputs.fetch_add(1, Ordering::Relaxed));
        let plain = self.encoded(&values, shape, self.params.scale(level), history);
        Ok(self.step("input", &[], self.rescaled(plain)))
    }

    /// Zeros at `level` in `slots` slots: all the input that planning needs.
    ///
    /// # Errors
    /// Those of [`Self::input`].
    pub fn zeros(&self, slots: usize, level: usize) -> Result<Simulated> {
        // They stand for any values, so they are no short vector.
        self.input::<f64>(&[], slots, level)
            .map(|zeros| Simulated { shape: Shape { padding: None, ..zeros.shape }, ..zeros })
    }

    /// The matrix with these `rows`, at the top level.
    ///
    /// # Errors
    /// Those of [`PublicKey::encrypt_matrix`](crate::PublicKey::encrypt_matrix).
    pub fn encrypt_matrix(&self, rows: &[impl AsRef<[f64]>]) -> Result<Matrix<Simulated>> {
        Matrix::pack(rows, &self.params, |tile| self.input(tile, tile.len(), self.params.levels()))
    }

    /// The real parts of the slots of `x`.
    ///
    /// # Errors
    /// Those of [`Self::precision`]. An overflow so large that a real decryption always notices it is
    /// [`Error::Overflow`], as it is there.
    pub fn decrypt(&self, x: &Simulated) -> Result<Vec<f64>> {
        Ok(self.decrypt_complex(x)?.iter().map(|value| value.re).collect())
    }

    /// The slots of `x`.
    ///
    /// # Errors
    /// Those of [`Self::decrypt`].
    pub fn decrypt_complex(&self, x: &Simulated) -> Result<Vec<Complex64>> {
        // The largest of the 2n coefficients is at least this.
        let coefficient = x.size() / (2.0 * x.shape.slots as f64).sqrt();
        if coefficient >= self.params.room_at(x.shape.chain_index) {
            return Err(Error::Overflow);
        }
        self.check(x)?;
        Ok(x.decoded(self.mode.shown()).into_owned())
    }

    /// The rows of a matrix.
    ///
    /// # Errors
    /// Those of [`Self::decrypt`].
    pub fn decrypt_matrix(&self, matrix: &Matrix<Simulated>) -> Result<Vec<Vec<f64>>> {
        matrix.unpack(|tile| self.decrypt(tile))
    }

    /// The bits after the binary point that ciphertexts get right in every slot of `x`: none is off by over 2^−bits.
    ///
    /// It is a forecast with a margin, and no proof. The worst slot usually has three to six bits more.
    ///
    /// # Errors
    /// [`Error::StepOverflows`] if the values have outgrown the modulus. [`Error::StepLosesPrecision`] if a slot is off
    /// by over 1/64 of the largest of these: its own value, the median of the values, and 1. A step that goes wrong is
    /// no error by itself, since arithmetic modulo Q can come back, and a value may never be used.
    /// [`Error::InvalidArgument`] from a simulator that follows shapes only.
    pub fn precision(&self, x: &Simulated) -> Result<f64> {
        self.check(x)?;
        Ok(-x.error_bound(&self.params).log2())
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

    /// An error unless ciphertexts would give the values of `x`.
    fn check(&self, x: &Simulated) -> Result<()> {
        if self.mode == Mode::Shapes || x.runs.is_empty() {
            return Err(Error::InvalidArgument("this simulator follows shapes only; use `Simulator::new`".to_owned()));
        }
        x.failure.map_or(Ok(()), |failure| Err(failure.into()))
    }

    /// A value of `shape`, where `slots` gives those of each run.
    fn value(&self, shape: Shape, seed: u64, slots: &dyn Fn(Run) -> Vec<Complex64>) -> Simulated {
        let runs =
            self.mode.runs().map(|run| run.computed(slots(run), seed)).take_while(|run| !run.is_empty()).collect();
        Simulated { shape, runs, seed, failure: None, _lease: self.lease(2, shape.chain_index) }
    }

    /// `operation` on every slot of `x`, which gives it `shape`.
    fn mapped(
        &self,
        x: &Simulated,
        shape: Shape,
        seed: u64,
        operation: impl Fn(Run, Complex64) -> Complex64,
    ) -> Simulated {
        let x = x.widened(shape.slots);
        self.value(shape, seed, &|run| x.run(run).iter().map(|&z| operation(run, z)).collect())
    }

    /// `operation` on every slot of `a` and of `b`, which gives `shape`.
    fn zipped(
        &self,
        [a, b]: [&Simulated; 2],
        shape: Shape,
        seed: u64,
        operation: impl Fn(Complex64, Complex64) -> Complex64,
    ) -> Simulated {
        let length = a.length().max(b.length()).max(shape.slots);
        let (a, b) = (a.widened(length), b.widened(length));
        self.value(shape, seed, &|run| a.run(run).iter().zip(b.run(run)).map(|(&a, &b)| operation(a, b)).collect())
    }

    /// Counts `result` as the next step. If it is wrong, the blame stays with the step where an operand went wrong.
    fn step(&self, operation: &'static str, inherited: &[Option<Failure>], mut result: Simulated) -> Simulated {
        let step = self.steps.fetch_add(1, Ordering::Relaxed);
        let cause =
            (result.runs.len() > 1).then(|| result.cause_of_failure(&self.params, self.mode == Mode::Exact)).flatten();
        let earlier = inherited.iter().flatten().min_by_key(|failure| failure.step).copied();
        result.failure = cause.map(|cause| earlier.unwrap_or(Failure { step, operation, cause }));
        result
    }

    fn lease(&self, polynomials: u64, chain_index: ChainIndex) -> Lease {
        Lease::new(&self.memory, polynomials * self.params.forecast().unpacked(self.params.primes_at(chain_index)))
    }

    fn perturbed(&self, mut x: Simulated, errors: Errors) -> Simulated {
        let errors = Errors { shared: errors.shared * self.loudness, own: errors.own * self.loudness, ..errors };
        x.seed = seed((x.seed, "errors"));
        for (slots, run) in x.runs.iter_mut().zip(self.mode.runs()).skip(1) {
            let given = if let (Mode::Noisy(given), Run::Noisy) = (self.mode, run) { given } else { 0 };
            errors.add(slots, run, seed((given, x.seed, run.original())));
        }
        x
    }

    /// `x` with the noise of the division that made it.
    fn rescaled(&self, x: Simulated) -> Simulated {
        let own = self.params.forecast().rescale_noise(self.params.level_of(x.shape.chain_index));
        self.perturbed(x, Errors::own(own))
    }

    /// `x` with the noise of a key switch and its division.
    fn switched(&self, x: Simulated) -> Simulated {
        if x.runs.len() <= 1 {
            return x;
        }
        let each = self.params.forecast().rotation_noise(self.params.level_of(x.shape.chain_index));
        self.perturbed(x, Errors::own(each))
    }
}
