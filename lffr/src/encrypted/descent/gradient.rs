//! The gradient's sum over rows, Xᵀe, where e is each row's residual times the slope of the link.

use std::{ops::Range, sync::Arc};

use ckks::{SlotArithmetic, Term, circuits::Chebyshev};

use crate::{
    Result, Sigmoid,
    encrypted::{Layout, scoring},
};

/// σ(0) · (1 − σ(0)).
const CENTRAL_SLOPE: f64 = 0.25;

/// What lies between xᵀw and the target.
#[derive(Debug, Clone)]
pub(super) enum Link {
    Identity,
    /// σ − ½ as a polynomial in z / `limit`. Targets are centred likewise, so that zero padding has no residual.
    Sigmoid {
        centred: Chebyshev,
        limit: f64,
    },
}

impl Link {
    pub fn new(sigmoid: Option<Sigmoid>) -> Result<Self> {
        let Some(sigmoid) = sigmoid else { return Ok(Self::Identity) };
        let mut coefficients = sigmoid.chebyshev().to_vec();
        coefficients[0] = 0.0;
        Ok(Self::Sigmoid { centred: Chebyshev::new(coefficients, -1.0..=1.0)?, limit: sigmoid.limit() })
    }

    /// What the link makes of z = 0. Owners subtract it from their targets.
    pub fn centre(&self) -> f64 {
        if matches!(self, Self::Identity) { 0.0 } else { 0.5 }
    }

    /// XW and its mask; for a sigmoid, the polynomial, its slope and their product; then the product with X.
    pub fn gradient_depth(&self) -> usize {
        match self {
            Self::Identity => scoring::DEPTH + 1,
            Self::Sigmoid { centred, .. } => scoring::DEPTH + centred.depth() + 2 + 1,
        }
    }
}

/// At W = 0 the residual is the target itself, which leaves its mask and the product with X.
pub(super) const DEPTH_FROM_ZERO: usize = 2;

/// Some or all of the tiles of one block.
pub(super) struct Block<'a, V> {
    pub columns: Range<usize>,
    pub tile: &'a dyn Fn(usize) -> Result<Arc<V>>,
    pub targets: &'a V,
}

/// Where a gradient is taken.
pub(super) enum Point<'a, V> {
    /// At zero, from the given level.
    Zero(usize),
    At(&'a V),
}

/// `gain` · Xᵀe, built up block by block. It is relinearized, and its rows are summed, once for all blocks.
pub(super) struct Gradient<'a, E: SlotArithmetic> {
    eval: &'a E,
    layout: &'a Layout,
    link: &'a Link,
    gain: f64,
    sum: Option<E::Sum>,
}

impl<'a, E: SlotArithmetic> Gradient<'a, E> {
    pub fn new(eval: &'a E, layout: &'a Layout, link: &'a Link, gain: f64) -> Self {
        Self { eval, layout, link, gain, sum: None }
    }

    pub fn add(&mut self, block: &Block<E::Value>, point: &Point<E::Value>) -> Result<()> {
        let (eval, layout, gain) = (self.eval, self.layout, self.gain);
        let pick = |x: &E::Value, column, factor| eval.mul_vector(x, &layout.column_mask(column, factor * gain));
        match (point, self.link) {
            (Point::Zero(level), link) => {
                let targets = eval.lower(block.targets, *level)?;
                let slope = if matches!(link, Link::Identity) { 1.0 } else { CENTRAL_SLOPE };
                self.add_tiles(block, |_, column| Ok(pick(&targets, column, -slope)?))
            }
            (Point::At(weights), Link::Identity) => {
                let targets = eval.lower(block.targets, eval.level(weights) - 1)?;
                self.add_tiles(block, |tile, column| {
                    let z = layout.gather(eval, eval.mul(tile, weights)?, column)?;
                    Ok(pick(&eval.sub(&z, &targets)?, column, 1.0)?)
                })
            }
            // The tiles of a block share one ciphertext of scores, and so one evaluation of the polynomial.
            (Point::At(weights), Link::Sigmoid { centred, limit }) => {
                let tiles = block.columns.clone().map(|column| Ok((column, (block.tile)(column)?)));
                let s = centred.evaluate(eval, &scoring::scores(eval, layout, tiles, weights, 1.0 / limit)?)?;
                let slope = eval.add_scalar(&eval.neg(&eval.mul(&s, &s)?)?, CENTRAL_SLOPE)?;
                let residuals = eval.sub(&s, block.targets)?;
                self.add_tiles(block, |_, column| Ok(eval.mul(&pick(&residuals, column, 1.0)?, &slope)?))
            }
        }
    }

    /// The sum so far, with its rows not yet added up. `None` if there was no tile.
    pub fn finish(self) -> Result<Option<E::Value>> {
        Ok(self.sum.map(|sum| self.eval.finish(sum)).transpose()?)
    }

    /// `errors` gives a tile's e in that tile's column, and zeros elsewhere.
    fn add_tiles(
        &mut self,
        block: &Block<E::Value>,
        errors: impl Fn(&E::Value, usize) -> Result<E::Value>,
    ) -> Result<()> {
        for column in block.columns.clone() {
            let tile = (block.tile)(column)?;
            let errors = self.layout.spread(self.eval, errors(&tile, column)?, column)?;
            self.sum = Some(self.eval.accumulate(self.sum.take(), &[Term::Product(&tile, &errors)])?);
        }
        Ok(())
    }
}
