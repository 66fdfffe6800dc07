//! How the work of a product lies in the slots.

use std::ops::Range;

use super::Tiling;

/// The sizes of a product, and how its work lies in the slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub inner: usize,
    pub output: Tiling,
    /// The copies of a tile that work side by side.
    pub lanes: usize,
}

impl Shape {
    pub fn slots(&self) -> usize {
        self.lanes * self.output.slots()
    }

    /// The inner indices of each pass. Those of one pass lie in one column of the left operand's tiles.
    pub fn passes(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (inner, width, most) = (self.inner, self.output.width, self.indices_in_a_pass());
        (0..inner).step_by(width).flat_map(move |first| {
            let end = inner.min(first + width);
            (first..end).step_by(most).map(move |start| start..end.min(start + most))
        })
    }

    /// How many [`Self::passes`] there are.
    pub fn pass_count(&self) -> usize {
        let (width, most) = (self.output.width, self.indices_in_a_pass());
        self.inner / width * width.div_ceil(most) + (self.inner % width).div_ceil(most)
    }

    /// The rotations that spread the columns of `pass` over their rows.
    ///
    /// Together they copy a slot to a window of one stride. Each may go either way, and those to the left add up to
    /// the window's `reach` in that direction. It must cover column 0, and spill only into the padding of the row above.
    pub fn spreading_steps(&self, pass: &Range<usize>) -> impl Iterator<Item = isize> + use<> {
        let Tiling { width, stride, .. } = self.output;
        let reaches = (pass.end - 1) % width..=(pass.start % width + stride - width).min(stride - 1);
        // Steps to the left share their keys with the other sums.
        let reach = reaches.max_by_key(|reach| reach.trailing_ones()).unwrap_or(0);
        (0..stride.ilog2()).map(move |bit| if reach >> bit & 1 == 1 { 1 << bit } else { -(1 << bit) })
    }

    /// How many values of the inner index k one pass can serve. Two things limit it:
    ///
    /// - Each k takes a band of `height` rows, and the next band starts one row after its end. So m of them take
    ///   m · (`height` + 1) − 1 of the `lanes` · `height` rows.
    /// - All columns of a pass are spread by the same rotations. Each must cover its own row and spill only into
    ///   padding, so they can differ by `stride` − `width` at most.
    fn indices_in_a_pass(&self) -> usize {
        let Tiling { height, width, stride, .. } = self.output;
        ((self.lanes * height + 1) / (height + 1)).min(stride - width + 1)
    }
}
