//! Sums of limbs times numbers. Products are added up exactly, and reduced once for as many as the lanes allow.

use bytemuck::{cast_slice, cast_slice_mut};

use super::Line;
use super::dot::{BUNDLE, Bundle, PREFETCH_BYTES, for_bundle};
use super::lanes::Lanes;

/// Sets `out` to `constant` + Σ row·scalar, or adds that to it. There is at least one row.
#[inline(always)]
pub(super) fn combine<L: Lanes>(
    lanes: L,
    out: &mut [Line],
    constant: u64,
    rows: &[impl AsRef<[Line]>],
    scalars: &[L::Word],
    accumulate: bool,
) {
    let most_terms = lanes.most_terms();
    for (batch, (rows, scalars)) in rows.chunks(most_terms).zip(scalars.chunks(most_terms)).enumerate() {
        let start = lanes.start_sum(lanes.splat(lanes.word(if batch == 0 { constant } else { 0 })));
        for (index, out) in cast_slice_mut::<_, Bundle<L>>(out).iter_mut().enumerate() {
            lanes.prefetch_ahead(out, PREFETCH_BYTES);
            let mut sums = [start; BUNDLE];
            for (row, &scalar) in rows.iter().zip(scalars) {
                let row: &Bundle<L> = &cast_slice(row.as_ref())[index];
                for_bundle!(i, sums[i] = lanes.mul_add_splat(sums[i], row[i], lanes.splat(scalar)));
            }
            if accumulate || batch > 0 {
                for_bundle!(i, out[i] = lanes.add(out[i], lanes.reduce_sum(sums[i])));
            } else {
                for_bundle!(i, out[i] = lanes.reduce_sum(sums[i]));
            }
        }
    }
}

/// The same for one row, which needs no wide sum.
#[inline(always)]
pub(super) fn multiple<L: Lanes>(lanes: L, out: &mut [Line], row: &[Line], residue: u64, accumulate: bool) {
    let factor = lanes.factor(residue);
    for (out, row) in cast_slice_mut::<_, Bundle<L>>(out).iter_mut().zip(cast_slice::<_, Bundle<L>>(row)) {
        if accumulate {
            for_bundle!(i, out[i] = lanes.add(out[i], lanes.scale(row[i], factor)));
        } else {
            for_bundle!(i, out[i] = lanes.scale(row[i], factor));
        }
    }
}

/// Sets `out` to `a` ± `b`, where a missing `a` is `out` itself.
#[inline(always)]
pub(super) fn add<L: Lanes>(lanes: L, out: &mut [Line], a: Option<&[Line]>, b: &[Line], subtract: bool) {
    let (out, b): (&mut [Bundle<L>], &[Bundle<L>]) = (cast_slice_mut(out), cast_slice(b));
    for (index, (out, b)) in out.iter_mut().zip(b).enumerate() {
        let a: Bundle<L> = if let Some(a) = a { cast_slice(a)[index] } else { *out };
        if subtract {
            for_bundle!(i, out[i] = lanes.sub(a[i], b[i]));
        } else {
            for_bundle!(i, out[i] = lanes.add(a[i], b[i]));
        }
    }
}
