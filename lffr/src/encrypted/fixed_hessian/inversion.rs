//! From the owners' Gram matrices to H⁻¹ and the start, by the rounds of `doubling`.
//!
//! With A = (XᵀX + λ′I′)/β, for a bound β on its eigenvalues, and b = XᵀL/β for the logits L of the targets:
//!
//! ```text
//!            ┌ A  ┐                ┌ I       ┐   1 + d rows
//! the system │ bᵀ │   becomes      │ (A⁻¹b)ᵀ │   a row for each target: its start
//!            └ μI ┘                └ μA⁻¹    ┘   1 + d rows
//! ```
//!
//! Each owner forms their share of A and b in the clear, as they form B̄ for `nag`. Only the server has the sum.

use ckks::{Params, SlotArithmetic, Term, circuits::MatrixProduct};
use ndarray::{ArrayView1, ArrayView2, Axis, concatenate};

use crate::{
    Error, Result,
    encrypted::{
        LARGEST_VALUE, Slots, Task, Upload,
        design::TileDesign,
        noise,
        rounds::{self, Step},
    },
    method::{Bounds, growth},
};

/// The μ above. The entries of A⁻¹ grow by up to 3.8 a round, and the rounding of a round's masks leaks them into A.
/// A smaller μ leaks less, and leaves the first rounds' I nearer to the noise.
const IDENTITY: f64 = 1.0 / 64.0;
/// That leak also reaches the small entries of A⁻¹, by about G·ε·√(1 + d), where G is the growth of all rounds and ε the
/// rounding of a mask. ε is √(3/N) times the noise of a rescale. With this many bits between the leak and 1, simulated
/// runs on collinear columns keep each score within 0.01 of its clear twin.
const MARGIN_BITS: f64 = 8.5;
/// The first half of the rounds carries the system this much larger than it is. Their noise is what the others amplify
/// most, and it must not turn a zero eigenvalue into one that runs away. In the second half the leak counts for more,
/// and a gain would add to it.
const GAIN: f64 = 512.0;

type Uploads<'a, V> = &'a [&'a dyn Upload<V>];

#[derive(Debug, Clone)]
pub(super) struct Inversion {
    pub task: Task,
    pub product: MatrixProduct,
    pub rates: Vec<f64>,
}

impl Inversion {
    /// The rows and columns of the system.
    pub fn shape(task: &Task) -> (usize, usize) {
        (2 * task.columns + task.targets, task.columns)
    }

    /// The levels from the owners' tiles to the last system. One goes to weighting the owners by their rows.
    pub fn depth(task: &Task) -> usize {
        1 + MatrixProduct::DEPTH * task.training.doubling_rates().len()
    }

    /// −log₂ of the most noise that a rescale may leave in a slot, in a ring of 2^`log_n`.
    pub fn precision_needed(task: &Task, log_n: u32) -> f64 {
        let leak = growth(&task.training.doubling_rates()) * (task.columns as f64 * 3.0 / f64::from(1 << log_n)).sqrt();
        leak.log2() + MARGIN_BITS
    }

    /// An error if `params` are too coarse, or have too little room.
    pub fn new(task: &Task, params: &Params, design: TileDesign) -> Result<Self> {
        let rates = task.training.doubling_rates();
        let has = -noise(params).log2();
        let needed = Self::precision_needed(task, params.log_n());
        if has < needed {
            let (name, rounds, needed) = (params.name(), rates.len(), needed.ceil());
            return Err(Error::usage(format!(
                "`{name}` is too coarse to invert the Hessian in {rounds} rounds: a product keeps {has:.0} bits, and \
                 they need {needed:.0}"
            )));
        }
        if params.max_value() < LARGEST_VALUE {
            let (name, most) = (params.name(), params.max_value());
            return Err(Error::usage(format!("`{name}` holds values up to {most:.0}, and `fh` needs {LARGEST_VALUE}")));
        }
        Ok(Self { task: task.clone(), product: rounds::product(Self::shape(task), design, params)?, rates })
    }

    pub fn tiles(&self) -> usize {
        self.product.output().tiles()
    }

    /// The first tiles, which have a part of A or b.
    fn filled_tiles(&self) -> usize {
        self.product.output().locate(self.task.columns + self.task.targets - 1, self.task.columns - 1).0 + 1
    }

    /// The tiles that hold a part of A's diagonal, if there is a ridge to add to it.
    fn penalized_tiles(&self) -> Vec<usize> {
        let diagonal = (0..self.task.columns).map(|k| self.product.output().locate(k, k).0);
        let mut tiles: Vec<usize> = diagonal.filter(|_| self.task.training.ridge > 0.0).collect();
        tiles.dedup();
        tiles
    }

    /// What an owner sends: the filled tiles, and then those of the penalty.
    pub fn item_count(&self) -> usize {
        self.filled_tiles() + self.penalized_tiles().len()
    }

    /// Gives any of those items at `level`. Each has the gain, and is divided by its own bound,
    /// which the server is told.
    pub fn packer<'a>(
        &'a self,
        (x, u): (ArrayView2<f64>, ArrayView2<f64>),
        penalties: ArrayView1<f64>,
        level: usize,
    ) -> impl Fn(usize) -> Slots + use<'a> {
        let bounds = Bounds::of(x, penalties);
        let logits = self.task.training.start_targets(u);
        let summary = concatenate![Axis(0), x.t().dot(&x), logits.t().dot(&x)] / bounds.of_gram(x.nrows(), x.ncols());
        let penalties = &penalties / bounds.of_penalties();
        let penalized = self.penalized_tiles();
        move |item| {
            let tiling = self.product.output();
            let values = match item.checked_sub(self.filled_tiles()) {
                None => tiling.pack(item, |i, j| summary.get((i, j)).copied().unwrap_or(0.0)),
                Some(index) => tiling.pack(penalized[index], |i, j| if i == j { penalties[i] } else { 0.0 }),
            };
            Slots::real(values.iter().map(|value| GAIN * value).collect(), level)
        }
    }

    /// The system before the first round. An upload's items for it begin at `first_item` of that upload.
    pub fn first_system<E: SlotArithmetic>(
        &self,
        eval: &E,
        uploads: Uploads<E::Value>,
        first_item: impl Fn(&dyn Upload<E::Value>) -> usize,
    ) -> Result<Vec<E::Value>> {
        let bound = self.bound(uploads);
        let mut system = Vec::<Option<E::Sum>>::new();
        system.resize_with(self.filled_tiles(), || None);
        let mut include = |tile: usize, item: &E::Value, its_bound: f64| -> Result<()> {
            system[tile] = Some(eval.accumulate(system[tile].take(), &[Term::Scaled(item, its_bound / bound)])?);
            Ok(())
        };
        for &upload in uploads {
            for tile in 0..self.filled_tiles() {
                include(tile, &upload.item(first_item(upload) + tile)?, self.bound_of_rows(upload))?;
            }
        }
        // Every owner sends the whole penalty, so one owner's will do.
        for (item, tile) in (first_item(uploads[0]) + self.filled_tiles()..).zip(self.penalized_tiles()) {
            include(tile, &uploads[0].item(item)?, uploads[0].bounds().of_penalties())?;
        }
        let mut system = system.into_iter().flatten().map(|sum| eval.finish(sum)).collect::<ckks::Result<Vec<_>>>()?;
        system.resize(self.tiles(), eval.mul_integer(&system[0], 0)?);
        let with_identity = |(index, tile): (usize, E::Value)| {
            let entry = |row, column| if row == self.row_of_inverse(column) { GAIN * IDENTITY } else { 0.0 };
            Ok(eval.add_vector(&tile, &self.product.output().pack(index, entry))?)
        };
        system.into_iter().enumerate().map(with_identity).collect()
    }

    pub fn round<E: SlotArithmetic>(&self, eval: &E, system: &[E::Value], round: usize) -> Result<Vec<E::Value>> {
        let gain_before = |round: usize| if round <= self.rates.len() / 2 { GAIN } else { 1.0 };
        Step::round(self.rates[round], (gain_before(round), gain_before(round + 1))).take(eval, &self.product, system)
    }

    /// The row of the last system that has the start of `target`.
    pub fn row_of_start(&self, target: usize) -> usize {
        self.task.columns + target
    }

    /// The row of the last system that has row `k` of H⁻¹, over [`Self::unit`].
    pub fn row_of_inverse(&self, k: usize) -> usize {
        self.task.columns + self.task.targets + k
    }

    /// H = κβA, so H⁻¹ is μA⁻¹ times this.
    pub fn unit<V>(&self, uploads: Uploads<V>) -> f64 {
        (self.task.training.algorithm().curvature() * self.bound(uploads) * IDENTITY).recip()
    }

    /// β: the bounds of all owners, and that of the penalty.
    fn bound<V>(&self, uploads: Uploads<V>) -> f64 {
        uploads.iter().map(|&upload| self.bound_of_rows(upload)).sum::<f64>() + uploads[0].bounds().of_penalties()
    }

    fn bound_of_rows<V>(&self, upload: &dyn Upload<V>) -> f64 {
        upload.bounds().of_gram(upload.contents().rows, self.task.columns)
    }
}
