//! The matrix product for lanes that have no wide multiplier. No product is ever formed whole.
//!
//! The remainder of S = Σ y·w is r = S − qp, where q is the whole number nearest to S/p. Two cheap sums give it:
//!
//! - E = Σ y·(w/p) in floats, one multiply-add for each term. It is S/p, but for a rounding error ε. Take q from E.
//! - S modulo 2³², in 32-bit lanes that wrap round. With q, that gives the low 32 bits of r.
//!
//! For a prime under 2³⁰, those bits are all of r. For a wider one, p·(E − q) is within pε of r, and so gives the other
//! bits if pε < 2³¹. The rows are cut until a strict bound on ε is small enough.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::{Chunk, Matrix, Row, Weights, reserve};
use crate::simd::dispatch::vectorized;
use crate::simd::isa::Isa;
use crate::simd::lanes::{Lanes, TWO_TO_52};
use crate::simd::{FLOAT_BITS, Line, Modulus};

/// The vectors of 32-bit lanes, and the targets, whose sums run side by side. Twelve of AVX2's registers then hold
/// sums, and each row is loaded once for two targets.
const VECTORS: usize = 2;
const TARGETS: usize = 2;
/// The coefficients whose rows are made at a time. Twenty rows of them fill half of an L1 cache.
const CACHED: usize = 64;

/// Lanes that can find a remainder from an estimate and the low bits.
pub(in crate::simd) trait Estimating: Lanes {
    type Isa: Isa;
    /// Whether the result is made of the low bits alone. The two vectors of an estimate then take the coefficients two by
    /// two in turn, so that [`Isa::low_words`] has them in order.
    const ALTERNATES: bool;

    fn isa(self) -> Self::Isa;
    /// The largest ε that [`Self::write_remainder`] takes.
    fn tolerance(self) -> f64;
    /// What is added to the low bits of S before [`Self::write_remainder`] gets them.
    fn offset(self) -> u32;
    /// Sets `out` to S, in a lazy form. It has as many words as `low` has lanes.
    fn write_remainder(self, out: &mut [Self::Vector], estimate: [Reals<Self>; 2], low: Ints<Self>);
}

type Reals<L> = <<L as Estimating>::Isa as Isa>::Reals;
type Ints<L> = <<L as Estimating>::Isa as Isa>::Ints;

/// The same numbers twice: two vectors of floats for each vector of their low 32 bits. The last of the three is that.
type Twice<L> = [[Reals<L>; 3]; VECTORS];

/// A weight w, with |w| ≤ p/2, as the two sums take it.
#[derive(Clone, Copy)]
struct Weight {
    over_p: f64,
    low: u32,
}

impl Weight {
    fn new(modulus: &Modulus, residue: u64) -> Self {
        let centered = modulus.center(residue);
        Self { over_p: centered as f64 / modulus.value() as f64, low: centered as u32 }
    }
}

struct Target<L> {
    lanes: L,
    /// The constant. A row of k bits is taken less 2ᵏ⁻¹, which halves ε, and this also makes up for that.
    start: Weight,
    weights: Vec<Weight>,
}

impl<L: Estimating> Target<L> {
    fn new(like: L, rows: &[Row], target: &Weights) -> Self {
        let modulus = &target.modulus;
        let middles = rows.iter().map(|row| modulus.mul(row.weight(target), 1 << (row.bits - 1)));
        let lanes = like.with_modulus(*modulus);
        let start = Weight::new(modulus, middles.fold(target.constant, |sum, middle| modulus.add(sum, middle)));
        Self {
            lanes,
            start: Weight { low: start.low.wrapping_add(lanes.offset()), ..start },
            weights: rows.iter().map(|row| Weight::new(modulus, row.weight(target))).collect(),
        }
    }

    /// Whether E stays under 2⁵¹, where it can be rounded, and within the lanes' tolerance of S/p.
    fn is_precise(&self, rows: &[Row]) -> bool {
        // A float from 2ᵏ to 2ᵏ⁺¹ is rounded by at most 2ᵏ⁻⁵³. The margin is for the rounding of these bounds.
        let rounding = |size: f64| (size * 1.001).log2().floor().exp2() * f64::EPSILON / 2.0;
        let (mut size, mut error) = (0.5, rounding(0.5));
        for (row, weight) in rows.iter().zip(&self.weights) {
            let largest = (1u64 << (row.bits - 1)) as f64;
            size += largest * weight.over_p.abs();
            error += largest * rounding(weight.over_p.abs()) + rounding(size);
        }
        size < TWO_TO_52 / 2.001 && error <= self.lanes.tolerance()
    }
}

pub(in crate::simd) struct Estimated<L> {
    /// Narrowest first, so that the sum is small for as long as it can be.
    rows: Vec<Row>,
    targets: Vec<Target<L>>,
}

impl<L: Estimating> Estimated<L> {
    /// For numbers of `bits` bits each. It halves the widest row until every target's estimate is precise enough.
    pub fn new(like: L, bits: &[u32], targets: &[Weights]) -> Self {
        let mut rows: Vec<Row> = bits.iter().enumerate().map(|(place, &bits)| Row { place, shift: 0, bits }).collect();
        loop {
            rows.sort_by_cached_key(|row| row.bits as usize);
            let widest = rows[rows.len() - 1];
            if widest.bits <= FLOAT_BITS {
                let prepare = |target| Some(Target::new(like, &rows, target)).filter(|it| it.is_precise(&rows));
                if let Some(targets) = targets.iter().map(prepare).collect() {
                    return Self { rows, targets };
                }
            }
            let half = widest.bits / 2;
            rows.pop();
            rows.push(Row { bits: half, ..widest });
            rows.push(Row { shift: widest.shift + half, bits: widest.bits - half, ..widest });
        }
    }

    /// Writes the rows of the coefficients from `first` on: for each block of coefficients, all of its rows.
    #[inline(always)]
    fn write_rows(&self, isa: L::Isa, numbers: &[Chunk], first: usize, blocks: &mut [Twice<L>]) {
        for (index, row) in self.rows.iter().enumerate() {
            let numbers: &[[[Ints<L>; 2]; VECTORS]] = cast_slice(&numbers[row.place].0[first..][..CACHED]);
            // The bits of 2⁵² + y end with those of y.
            let bias = isa.splat_real(TWO_TO_52 + (1u64 << (row.bits - 1)) as f64);
            let middle = isa.splat((1u64 << (row.bits - 1)) as u32);
            for (block, numbers) in numbers.iter().enumerate() {
                for (out, numbers) in blocks[block * self.rows.len() + index].iter_mut().zip(numbers) {
                    let [a, b] = if L::ALTERNATES { alternating(numbers) } else { *numbers };
                    let a = isa.bits_as_real(a, row.shift, row.mask());
                    let b = isa.bits_as_real(b, row.shift, row.mask());
                    let low = isa.sub(isa.low_words(a, b), middle);
                    *out = [isa.sub_real(a, bias), isa.sub_real(b, bias), bytemuck::cast(low)];
                }
            }
        }
    }
}

/// The numbers 0, 1, 4, 5, … of two vectors, and the numbers 2, 3, 6, 7, …
#[inline(always)]
fn alternating<V: Pod>(numbers: &[V; 2]) -> [V; 2] {
    let mut result = *numbers;
    let (twos, out): (&[[u64; 2]], &mut [[u64; 2]]) = (cast_slice(numbers), cast_slice_mut(&mut result));
    for (index, two) in twos.iter().enumerate() {
        out[index / 2 + index % 2 * twos.len() / 2] = *two;
    }
    result
}

/// Writes the sums of `COUNT` targets, for the coefficients from `first` on.
#[inline(always)]
fn write_sums<L: Estimating, const COUNT: usize>(
    targets: &[Target<L>; COUNT],
    blocks: &[Twice<L>],
    outputs: &mut [&mut [Line]; COUNT],
    first: usize,
) {
    let (isa, rows) = (targets[0].lanes.isa(), targets[0].weights.len());
    let per_ints = size_of::<L::Word>() / size_of::<u32>();
    let weights: [&[Weight]; COUNT] = std::array::from_fn(|t| &targets[t].weights[..rows]);
    let lanes: [L; COUNT] = std::array::from_fn(|t| targets[t].lanes);
    let mut cached: [&mut [L::Vector]; COUNT] = std::array::from_fn(|_| &mut [][..]);
    for (cached, output) in cached.iter_mut().zip(outputs) {
        *cached = &mut cast_slice_mut(output)[first / L::WIDTH..][..CACHED / L::WIDTH];
    }
    for block in 0..CACHED / L::WIDTH / (VECTORS * per_ints) {
        let vectors = &blocks[block * rows..][..rows];
        let mut estimates = [[[isa.splat_real(0.0); 2]; VECTORS]; COUNT];
        let mut lows = [[isa.splat(0); VECTORS]; COUNT];
        for t in 0..COUNT {
            estimates[t] = [[isa.splat_real(targets[t].start.over_p); 2]; VECTORS];
            lows[t] = [isa.splat(targets[t].start.low); VECTORS];
        }
        for row in 0..rows {
            for (v, &[a, b, _]) in vectors[row].iter().enumerate() {
                for t in 0..COUNT {
                    let (over_p, [sum_a, sum_b]) = (isa.splat_real(weights[t][row].over_p), estimates[t][v]);
                    estimates[t][v] = [isa.mul_add(a, over_p, sum_a), isa.mul_add(b, over_p, sum_b)];
                }
            }
            for (v, &[.., low]) in vectors[row].iter().enumerate() {
                for t in 0..COUNT {
                    lows[t][v] = isa.add(lows[t][v], isa.mul_low(bytemuck::cast(low), isa.splat(weights[t][row].low)));
                }
            }
        }
        for t in 0..COUNT {
            let out = &mut cached[t][block * VECTORS * per_ints..][..VECTORS * per_ints];
            lanes[t].prefetch_ahead(out, CACHED * size_of::<L::Word>());
            for v in 0..VECTORS {
                lanes[t].write_remainder(&mut out[v * per_ints..][..per_ints], estimates[t][v], lows[t][v]);
            }
        }
    }
}

impl<L: Estimating> Matrix for Estimated<L> {
    fn multiply(&self, numbers: &[Chunk], outputs: &mut [&mut [Line]], index: usize, scratch: &mut Vec<Line>) {
        let lanes = self.targets[0].lanes;
        vectorized!(lanes, {
            let per_block = VECTORS * size_of::<Ints<L>>() / size_of::<u32>();
            let blocks: &mut [Twice<L>] = reserve(scratch, CACHED / per_block * self.rows.len());
            for offset in (0..Chunk::LEN).step_by(CACHED) {
                self.write_rows(lanes.isa(), numbers, offset, blocks);
                let first = index * Chunk::LEN + offset;
                let ((pairs, single), (paired, last)) = (self.targets.as_chunks(), outputs.as_chunks_mut());
                for (targets, outputs) in pairs.iter().zip(paired) {
                    write_sums::<L, TARGETS>(targets, blocks, outputs, first);
                }
                for (targets, outputs) in single.as_chunks().0.iter().zip(last.as_chunks_mut().0) {
                    write_sums::<L, 1>(targets, blocks, outputs, first);
                }
            }
        });
    }
}
