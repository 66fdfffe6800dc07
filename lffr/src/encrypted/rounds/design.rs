//! Guessing on which tiles the rounds are fastest.

use ckks::{Params, circuits::MatrixProduct};

use super::pairs;
use crate::encrypted::{
    Task,
    design::TileDesign,
    guesses::{LONG_MASK, RESCALE, TENSOR, key, keys, powers_of_two, sum},
};

/// The rounds go down the levels, and the mean one costs this share of one at the top.
pub(in crate::encrypted) const MEAN_ROUND: f64 = 0.42;
/// A wider row only adds rotations to every spread.
const WIDEST_STRIDE: usize = 2048;
/// A system may have one more tile than it must for so many entries.
const ENTRIES_FOR_A_SPARE_TILE: usize = 256;
/// Only tiles up to this width are tried with pairing in mind.
const WIDEST_PAIRED: usize = 256;

/// The products whose costs are compared, for a system of `rows` × `columns`.
pub(in crate::encrypted) fn products((rows, columns): (usize, usize), params: &Params) -> Vec<MatrixProduct> {
    let (slots, mut products) = (params.slots(), Vec::new());
    for stride in powers_of_two(slots.min(WIDEST_STRIDE).min(4 * columns)) {
        // For each number of tiles across, the narrowest width leaves the most padding to spread into.
        let mut widths: Vec<usize> = (1..=columns).map(|across| columns.div_ceil(across)).collect();
        // Pairing needs a round one.
        widths.extend((4..columns.min(WIDEST_PAIRED)).step_by(4));
        widths.sort_unstable();
        widths.dedup();
        for width in widths.into_iter().filter(|&width| width <= stride && 4 * width >= stride) {
            for height in powers_of_two(rows.next_power_of_two().min(slots / stride)) {
                let tile = (height, width, stride);
                for inner in [columns].into_iter().chain(pairs::half(columns, tile)) {
                    let sides = (rows, inner, columns);
                    let product = |replicas| MatrixProduct::with_tiles(sides, tile, replicas, params).ok();
                    products.extend(powers_of_two(slots / stride / height).filter_map(product));
                }
            }
        }
    }
    // Small tiles are the fastest for very many rows, but each takes the memory of several ciphertexts.
    let fewest = products.iter().map(|product| product.output().tiles()).min().unwrap_or(1);
    let spare = (rows * columns / ENTRIES_FOR_A_SPARE_TILE).clamp(3, 60);
    products.retain(|product| product.output().tiles() <= fewest + spare);
    products
}

/// All rounds of `task`, and their keys. Columns are spread both ways, which takes about one and a half times the keys.
pub(in crate::encrypted) fn cost(task: &Task, product: &MatrixProduct, design: TileDesign) -> f64 {
    let (tiling, hoisted) = (product.output(), design.hoisted);
    let (down, across, tiles) = (tiling.grid().0 as f64, tiling.grid().1 as f64, tiling.tiles() as f64);
    let spread = |count| LONG_MASK + RESCALE + sum(count, hoisted);
    let pass = down * spread(tiling.stride()) + across * spread(tiling.height()) + tiles * TENSOR;
    // Pairs take a conjugation for each tile, and a rotation too if a tile spans all columns.
    let pairing = f64::from(product.left() != tiling) * if across > 1.0 { 1.0 } else { 2.0 };
    let closing = 1.0 + sum(product.lanes(), hoisted) + pairing;
    let round = product.passes() as f64 * pass + tiles * closing;
    let all_keys = pairing + 1.5 * keys(tiling.stride(), hoisted) + keys(tiling.height() * product.lanes(), hoisted);
    task.training.doubling_rates().len() as f64 * MEAN_ROUND * round + key(task) * all_keys
}

/// What the rotations by `step`, a power of two, cost in so many `rounds`, if they are not hoisted.
pub(in crate::encrypted) fn rotations_by(step: usize, rounds: usize, product: &MatrixProduct) -> f64 {
    let (tiling, (down, across)) = (product.output(), product.output().grid());
    let in_a_round = match step {
        _ if step < tiling.stride() => product.passes() * down,
        _ if step < tiling.slots() => product.passes() * across,
        _ if step < tiling.slots() * product.lanes() => tiling.tiles(),
        _ => 0,
    };
    (rounds * in_a_round) as f64 * MEAN_ROUND
}
