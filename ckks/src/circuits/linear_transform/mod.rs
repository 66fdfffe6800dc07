//! A plain matrix times encrypted slots.
//!
//! With dₖ the k-th diagonal, Mx = Σ dₖ · rot(x, k). Writing k = g + b gives Σ_g rot(Σ_b rot(d_(g+b), −g) · rot(x, b), g):
//! about 2√n rotations for n diagonals (Halevi and Shoup, 2018). The baby steps b share one decomposition, and the sums
//! stay modulo QP until they must be divided (double hoisting: Bossuat, Mouchet, Troncoso-Pastoriza and Hubaux, 2021).

mod encoded;
mod steps;

use std::collections::BTreeMap;

pub use encoded::EncodedTransform;
use num_complex::Complex64;
pub(crate) use steps::Steps;

use crate::scheme::check_values;
use crate::{Ciphertext, Error, Evaluator, KeyPlan, Result, SlotArithmetic};

/// A square matrix, by its diagonals. Applying it takes one level.
///
/// ```
/// use ckks::{circuits::LinearTransform, prelude::*};
///
/// let swap_and_add = LinearTransform::from_rows(&[[0.0, 1.0], [1.0, 1.0]])?;
/// let (context, mut rng) = (Context::new(Params::preset("n13")?)?, ckks::secure_rng()?);
/// let secret = SecretKey::generate(&context, &mut rng);
/// let eval = Evaluator::new(&secret.evaluation_keys(&swap_and_add.keys(), &mut rng)?);
/// let x = secret.encrypt_plaintext(&Plaintext::encode(&context, &[2.0, 3.0], Encoding::new().slots(2))?, &mut rng)?;
/// let y = secret.decrypt(&swap_and_add.evaluate(&eval, &x)?)?;
/// assert!((y[0] - 3.0).abs() < 1e-4 && (y[1] - 5.0).abs() < 1e-4);
/// # Ok::<(), ckks::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinearTransform {
    slots: usize,
    diagonals: BTreeMap<isize, Vec<Complex64>>,
    steps: Steps,
}

impl LinearTransform {
    /// The matrix with M\[i\]\[i + k\] = d\[i\] for each diagonal (k, d). Indices count modulo `slots`, a power of two.
    /// A diagonal may be shorter by a power of two, and then repeats; that saves memory.
    pub fn from_diagonals(slots: usize, diagonals: impl IntoIterator<Item = (isize, Vec<Complex64>)>) -> Result<Self> {
        const MOST_SLOTS: usize = 1 << 16;
        if !slots.is_power_of_two() || slots > MOST_SLOTS {
            return Err(Error::InvalidSlots { slots, max: MOST_SLOTS });
        }
        let mut by_offset = BTreeMap::new();
        for (offset, diagonal) in diagonals {
            let fits = diagonal.len().is_power_of_two() && diagonal.len() <= slots;
            if !fits || by_offset.insert(offset.rem_euclid(slots as isize), diagonal).is_some() {
                return Err(Error::InvalidArgument(format!(
                    "diagonal {offset} is given twice or has a wrong length; use a power of two, at most {slots}"
                )));
            }
        }
        let steps = Steps::new(&by_offset.keys().copied().collect::<Vec<_>>(), slots);
        Ok(Self { slots, diagonals: by_offset, steps })
    }

    /// The matrix with these rows, padded with zeros to a square whose side is a power of two.
    pub fn from_rows<T: Copy + Into<Complex64>>(rows: &[impl AsRef<[T]>]) -> Result<Self> {
        let slots = rows.iter().map(|row| row.as_ref().len()).fold(rows.len(), usize::max).next_power_of_two();
        let entry = |i: usize, j: usize| rows.get(i).and_then(|row| row.as_ref().get(j)).map(|&entry| entry.into());
        let diagonal = |k| (k as isize, (0..slots).map(|i| entry(i, (i + k) % slots).unwrap_or_default()).collect());
        let is_used = |(_, entries): &(isize, Vec<Complex64>)| entries.iter().any(|&entry| entry != Complex64::ZERO);
        Self::from_diagonals(slots, (0..slots).map(diagonal).filter(is_used))
    }

    /// The side of the matrix. A ciphertext must not have more slots.
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// The levels that it takes.
    pub fn depth(&self) -> usize {
        1
    }

    /// The keys that it needs.
    pub fn keys(&self) -> KeyPlan {
        KeyPlan::empty().rotations(self.steps.rotations())
    }

    /// The matrix times `x`. To apply it more than once, [`Self::encode`] it.
    pub fn evaluate(&self, eval: &Evaluator, x: &Ciphertext) -> Result<Ciphertext> {
        eval.check(x)?;
        self.encode(eval, x.level())?.evaluate(eval, x)
    }

    /// Encodes the diagonals for ciphertexts at `level`, from 1 up.
    pub fn encode(&self, eval: &Evaluator, level: usize) -> Result<EncodedTransform> {
        let params = eval.params();
        if !(1..=params.levels()).contains(&level) {
            return Err(Error::OutOfLevels { needed: level.max(1), left: level.min(params.levels()) });
        }
        params.check_slots(self.slots)?;
        self.diagonals.values().try_for_each(|diagonal| check_values(params, diagonal, self.slots))?;
        self.encode_at(eval, params.height_of(level), 1.0)
    }
}
