//! The choice of tiles and lanes for a product.

use std::ops::Range;

use super::Tiling;

/// The time of a mask with its rescale, and of a product of ciphertexts in an open sum, in key switches.
const MASK_COST: f64 = 0.4;
const TENSOR_COST: f64 = 0.1;
/// A wider row only adds rotations to every spread.
const MOST_LOG_STRIDE: u32 = 11;
/// The share of time that fewer tiles are worth. Each tile takes five polynomials of memory while the product runs.
const SLACK: f64 = 0.03;

/// The sizes of a product, and how its work lies in the slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub inner: usize,
    pub output: Tiling,
    /// The copies of a tile that work side by side.
    pub lanes: usize,
}

impl Shape {
    /// Of the shapes within `slots` that are about as fast as any, the one with the fewest tiles.
    pub fn cheapest(rows: usize, inner: usize, columns: usize, slots: usize) -> Self {
        let mut shapes = Vec::new();
        let up_to = |most: usize| (0..=most.ilog2()).map(|bits| 1 << bits);
        for stride in up_to(slots.min(1 << MOST_LOG_STRIDE)) {
            for height in up_to(rows.next_power_of_two().min(slots / stride)) {
                for lanes in up_to(slots / stride / height) {
                    // Widths under half of the stride are tried with a smaller stride.
                    let widest = stride.min(inner.max(columns));
                    let shape = |width| Self { inner, output: Tiling { rows, columns, height, width, stride }, lanes };
                    shapes.extend((widest.min(stride.div_ceil(2))..=widest).map(shape));
                }
            }
        }
        let enough = shapes.iter().map(Self::cost).fold(f64::INFINITY, f64::min) * (1.0 + SLACK);
        let fast = shapes.into_iter().filter(|shape| shape.cost() <= enough);
        let leanest = fast.min_by(|a, b| a.output.tiles().cmp(&b.output.tiles()).then(a.cost().total_cmp(&b.cost())));
        leanest.expect("one slot holds a tile of one entry")
    }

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

    /// An index takes a tile's rows and one more; and the columns of a pass must not differ by more than the padding.
    fn indices_in_a_pass(&self) -> usize {
        let Tiling { height, width, stride, .. } = self.output;
        ((self.lanes * height + 1) / (height + 1)).min(stride - width + 1)
    }

    /// In key switches.
    fn cost(&self) -> f64 {
        let Tiling { height, width, stride, .. } = self.output;
        let most = self.indices_in_a_pass();
        let passes = self.inner / width * width.div_ceil(most) + (self.inner % width).div_ceil(most);
        let (down, across) = (self.output.grid().0 as f64, self.output.grid().1 as f64);
        let spread = |copies: usize| MASK_COST + f64::from(copies.ilog2());
        let pass = down * spread(stride) + across * spread(height) + down * across * TENSOR_COST;
        passes as f64 * pass + down * across * f64::from(1 + self.lanes.ilog2())
    }
}
