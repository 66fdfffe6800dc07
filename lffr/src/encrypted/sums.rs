//! Sums of slots, by rotating and adding.

use ckks::SlotArithmetic;

use super::Layout;
use crate::Result;

impl Layout {
    /// Each row's sum, in `column`. The other columns hold sums that straddle two rows, so a mask must follow.
    pub fn gather<E: SlotArithmetic>(&self, eval: &E, x: E::Value, column: usize) -> Result<E::Value> {
        add_rotations(eval, x, self.steps_towards(column), true)
    }

    /// Copies `column` over its whole row. The other columns must be zero.
    pub fn spread<E: SlotArithmetic>(&self, eval: &E, x: E::Value, column: usize) -> Result<E::Value> {
        add_rotations(eval, x, self.steps_towards(column).map(|step| -step), true)
    }

    /// Copies the first target copy of each column into the others, where those lie side by side. They must be zero.
    pub fn fill_copies<E: SlotArithmetic>(&self, eval: &E, x: E::Value) -> Result<E::Value> {
        add_rotations(eval, x, (0..self.column_stride().ilog2()).map(|bit| -(1 << bit)), true)
    }

    /// A few columns that, between them, use every key that any column uses.
    pub fn columns_with_every_key(&self) -> impl Iterator<Item = usize> + use<> {
        let last = self.width - 1;
        [0x0000, 0x5555, 0xaaaa, 0xffff].into_iter().map(move |bits| bits & last)
    }

    /// Each bit of `column` says on which side the other half of its row lies, so any column costs the same.
    fn steps_towards(&self, column: usize) -> impl Iterator<Item = isize> + use<> {
        let stride = self.column_stride() as isize;
        (0..self.width.ilog2()).map(move |bit| if column >> bit & 1 == 0 { stride << bit } else { -(stride << bit) })
    }
}

/// The sum of the runs of `period` slots that make up `x`, in each of them.
pub(crate) fn sum_periods<E: SlotArithmetic>(eval: &E, x: E::Value, period: usize) -> Result<E::Value> {
    let count = eval.slots(&x) / period;
    Ok(eval.with_slots(&sum_strided(eval, x, period, count, true)?, period)?)
}

/// Gives slot i the sum of the `count` slots i, i + `stride`, and so on, where `count` is a power of two.
pub(crate) fn sum_strided<E: SlotArithmetic>(
    eval: &E,
    x: E::Value,
    stride: usize,
    count: usize,
    hoisted: bool,
) -> Result<E::Value> {
    add_rotations(eval, x, (0..count.max(1).ilog2()).map(|bit| (stride << bit) as isize), hoisted)
}

/// Adds to each of `values` the one in the same place of `others`, as far as those go.
pub(crate) fn add_each<E: SlotArithmetic>(
    eval: &E,
    mut values: Vec<E::Value>,
    others: &[E::Value],
) -> Result<Vec<E::Value>> {
    for (value, other) in values.iter_mut().zip(others) {
        *value = eval.add(value, other)?;
    }
    Ok(values)
}

/// Rotates with the keys for powers of two, which the sums need anyway.
pub(crate) fn rotate_by_bits<E: SlotArithmetic>(eval: &E, x: E::Value, step: usize) -> ckks::Result<E::Value> {
    (0..usize::BITS).filter(|bit| step >> bit & 1 == 1).try_fold(x, |x, bit| eval.rotate(&x, 1 << bit))
}

/// x ← x + rotate(x, step), for each step in turn.
///
/// `hoisted` takes two steps at once, as a sum of four: it reads three keys, but takes only one ModUp and one ModDown.
pub(crate) fn add_rotations<E: SlotArithmetic>(
    eval: &E,
    x: E::Value,
    steps: impl Iterator<Item = isize>,
    hoisted: bool,
) -> Result<E::Value> {
    steps.collect::<Vec<_>>().chunks(if hoisted { 2 } else { 1 }).try_fold(x, |x, steps| match *steps {
        [first, second] => Ok(eval.sum_of_rotations(&x, &[0, first, second, first + second])?),
        _ => Ok(eval.sum_of_rotations(&x, &[0, steps[0]])?),
    })
}
