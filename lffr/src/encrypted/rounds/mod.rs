//! The rounds that drive a symmetric matrix A towards I: S ← S · r(2I − rA), for a *system* S that has A on top.
//!
//! A round takes each eigenvalue λ of A to rλ(2 − rλ). So a small one grows by nearly 2r, and all tend to 1.
//! The factors of all rounds multiply to about A⁻¹, and so every further row of S ends multiplied by A⁻¹.
//!
//! That is the Newton–Schulz iteration, with a rate r for each round as in Pan and Schreiber, *An improved Newton
//! iteration for the generalized inverse of a matrix, with applications* (1991).

mod design;
mod pairs;

use ckks::{Params, SlotArithmetic, circuits::MatrixProduct};
pub(super) use design::{MEAN_ROUND, cost, products, rotations_by};

use super::design::{TileDesign, misfit};
use crate::Result;

/// The share of the gain's bits that the system itself gets as the left factor of a round. Its noise counts for more,
/// since the other factor multiplies it by up to 3.8.
pub(super) const LEFT_SHARE: f64 = 7.0 / 11.0;
/// The same where flooding must hide the error for any rows. Along collinear columns, the rounds amplify the noise of
/// the left factor in full, and that of the right only in proportion to b, which is small at first.
pub(super) const FLOODED_LEFT_SHARE: f64 = 3.0 / 4.0;

/// A step from the system S, with A on top, to S · (`shift` · I + `factor` · A).
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub shift: f64,
    pub factor: f64,
    /// How much larger than it is the system is carried before, and after.
    pub gains: (f64, f64),
    /// The share of the bits of the gain after it that the left factor carries.
    pub left_share: f64,
}

impl Step {
    /// A round at this `rate`.
    pub fn round(rate: f64, gains: (f64, f64)) -> Self {
        Self { shift: 2.0 * rate, factor: -rate * rate, gains, left_share: LEFT_SHARE }
    }

    /// Takes the step in two levels, on a system in the tiles of `product`.
    pub fn take<E: SlotArithmetic>(
        self,
        eval: &E,
        product: &MatrixProduct,
        system: &[E::Value],
    ) -> Result<Vec<E::Value>> {
        let Self { shift, factor, gains: (before, after), left_share } = self;
        let (left, right) = (after.powf(left_share), after.powf(1.0 - left_share));
        let (product, tiling) = (product.scale_left(left / before), product.output());
        if product.left() == tiling {
            let product = product.scale_and_shift_right(factor * right / before, shift * right);
            // A is the top of the system, so its tiles come first.
            return Ok(product.evaluate(eval, system, &system[..product.right().tiles()])?);
        }
        let shifted = self.shifted(eval, system, |tile, entry| tiling.pack(tile, entry))?;
        pairs::twice_product(eval, &product.scale_and_shift_right(factor * right / before / 2.0, 0.0), system, &shifted)
    }

    /// The system with `shift`/`factor` added to the diagonal of A, where `pack` gives the slots of a tile.
    ///
    /// The shift of a step must go through its product. Added to the result as `shift` · S, it would carry on all noise
    /// that a product leaves behind (in imaginary parts, in padding, between repeats), and multiply it in every round.
    pub fn shifted<E: SlotArithmetic>(
        self,
        eval: &E,
        system: &[E::Value],
        pack: impl Fn(usize, &dyn Fn(usize, usize) -> f64) -> Vec<f64>,
    ) -> Result<Vec<E::Value>> {
        let amount = self.shift / self.factor * self.gains.0;
        let tile = |(index, tile): (usize, &E::Value)| {
            // It is up to twice the gain, and the parameters have room for once that.
            let half = pack(index, &|row, column| if row == column { amount / 2.0 } else { 0.0 });
            let is_touched = half.iter().any(|&entry| entry != 0.0);
            if is_touched { eval.add_vector(&eval.add_vector(tile, &half)?, &half) } else { Ok(tile.clone()) }
        };
        Ok(system.iter().enumerate().map(tile).collect::<ckks::Result<_>>()?)
    }
}

/// The product that takes a step, for a system of `rows` × `columns`.
pub(super) fn product((rows, columns): (usize, usize), design: TileDesign, params: &Params) -> Result<MatrixProduct> {
    let tile = (design.height, design.width, design.stride);
    let inner = if design.paired { pairs::half(columns, tile).ok_or_else(misfit)? } else { columns };
    let product = MatrixProduct::with_tiles((rows, inner, columns), tile, design.replicas, params);
    Ok(product.map_err(|_| misfit())?.hoisted(design.hoisted))
}
