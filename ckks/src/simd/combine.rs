//! Sums of limbs times numbers. Products are added up exactly, and reduced once for as many as the lanes allow.

use bytemuck::{cast_slice, cast_slice_mut};

use super::Line;
use super::dot::{BLOCK, Block, PREFETCH_BYTES, for_block};
use super::lanes::Lanes;

/// Sets `out` to Σ row·scalar, or adds that to it. There is at least one row.
#[inline(always)]
pub(super) fn combine<L: Lanes>(
    lanes: L,
    out: &mut [Line],
    rows: &[impl AsRef<[Line]>],
    scalars: &[L::Word],
    accumulate: bool,
) {
    for (batch, (rows, scalars)) in rows.chunks(L::TERMS).zip(scalars.chunks(L::TERMS)).enumerate() {
        for (index, out) in cast_slice_mut::<_, Block<L>>(out).iter_mut().enumerate() {
            lanes.prefetch_ahead(out, PREFETCH_BYTES);
            let mut sums = [lanes.empty_sum(); BLOCK];
            for (row, &scalar) in rows.iter().zip(scalars) {
                let row: &Block<L> = &cast_slice(row.as_ref())[index];
                for_block!(i, sums[i] = lanes.mul_add_splat(sums[i], row[i], lanes.splat(scalar)));
            }
            if accumulate || batch > 0 {
                for_block!(i, out[i] = lanes.add(out[i], lanes.reduce_sum(sums[i])));
            } else {
                for_block!(i, out[i] = lanes.reduce_sum(sums[i]));
            }
        }
    }
}

/// The same for one row, which needs no wide sum.
#[inline(always)]
pub(super) fn multiple<L: Lanes>(lanes: L, out: &mut [Line], row: &[Line], residue: u64, accumulate: bool) {
    let factor = lanes.factor(residue);
    for (out, row) in cast_slice_mut::<_, Block<L>>(out).iter_mut().zip(cast_slice::<_, Block<L>>(row)) {
        if accumulate {
            for_block!(i, out[i] = lanes.add(out[i], lanes.scale(row[i], factor)));
        } else {
            for_block!(i, out[i] = lanes.scale(row[i], factor));
        }
    }
}

/// Sets `out` to `a` ± `b`, where a missing `a` is `out` itself.
#[inline(always)]
pub(super) fn add<L: Lanes>(lanes: L, out: &mut [Line], a: Option<&[Line]>, b: &[Line], subtract: bool) {
    let (out, b): (&mut [Block<L>], &[Block<L>]) = (cast_slice_mut(out), cast_slice(b));
    for (index, (out, b)) in out.iter_mut().zip(b).enumerate() {
        let a: Block<L> = if let Some(a) = a { cast_slice(a)[index] } else { *out };
        if subtract {
            for_block!(i, out[i] = lanes.sub(a[i], b[i]));
        } else {
            for_block!(i, out[i] = lanes.add(a[i], b[i]));
        }
    }
}
