//! Sums along the rows and columns of a tile.

use ckks::SlotArithmetic;

use super::Layout;
use crate::Result;

impl Layout {
    /// Each row's sum, in `column`. The other columns hold sums that straddle two rows, so a mask must follow.
    pub fn gather<E: SlotArithmetic>(&self, eval: &E, x: E::Value, column: usize) -> Result<E::Value> {
        add_rotations(eval, x, self.steps_towards(column))
    }

    /// Copies `column` over its whole row. The other columns must be zero.
    pub fn spread<E: SlotArithmetic>(&self, eval: &E, x: E::Value, column: usize) -> Result<E::Value> {
        add_rotations(eval, x, self.steps_towards(column).map(|step| -step))
    }

    /// A few columns that, between them, use every key that any column uses.
    pub fn telling_columns(&self) -> impl Iterator<Item = usize> + use<> {
        let last = self.width - 1;
        [0x0000, 0x5555, 0xaaaa, 0xffff].into_iter().map(move |bits| bits & last)
    }

    /// Each bit of `column` says on which side the other half of its row lies, so any column costs the same.
    fn steps_towards(&self, column: usize) -> impl Iterator<Item = isize> + use<> {
        (0..self.width.ilog2()).map(move |bit| if column >> bit & 1 == 0 { 1 << bit } else { -(1 << bit) })
    }
}

/// The sum of the runs of `period` slots that make up `x`, in each of them.
pub(crate) fn sum_periods<E: SlotArithmetic>(eval: &E, x: E::Value, period: usize) -> Result<E::Value> {
    let steps = (period.ilog2()..eval.slots(&x).ilog2()).map(|bit| 1 << bit);
    Ok(eval.with_slots(&add_rotations(eval, x, steps)?, period)?)
}

/// x ← x + rotate(x, step), for each step in turn.
///
/// Two steps are taken at once, as a sum of four: it reads three keys, but decomposes and divides only once.
fn add_rotations<E: SlotArithmetic>(eval: &E, x: E::Value, steps: impl Iterator<Item = isize>) -> Result<E::Value> {
    steps.collect::<Vec<_>>().chunks(2).try_fold(x, |x, steps| match *steps {
        [first, second] => Ok(eval.sum_of_rotations(&x, &[0, first, second, first + second])?),
        _ => Ok(eval.sum_of_rotations(&x, &[0, steps[0]])?),
    })
}
