//! Guessing which design is fastest. The guess is recorded in every file, so all of this is free to change.
//!
//! Costs are in key switches at the top level. They only rank the designs of one parameter set; a rehearsal then gives
//! the winner's real work.

use ckks::{KeyPlan, Params, circuits::MatrixProduct};

use crate::{
    Result,
    encrypted::{
        Circuit, Design, Layout, Task,
        design::{GramDesign, SystemDesign},
        doubling::pairs,
    },
    settings::Settings,
};

/// A product of ciphertexts in an open sum; a mask with a short period, and one with a long; a rescale.
const TENSOR: f64 = 0.07;
const SHORT_MASK: f64 = 0.06;
const LONG_MASK: f64 = 0.2;
const RESCALE: f64 = 0.2;
/// Each further rotation of the same value: in a sum, and on its own.
const SUMMED_ROTATION: f64 = 0.22;
const HOISTED_ROTATION: f64 = 0.55;
/// Making one key, and encrypting one ciphertext.
const KEY: f64 = 3.0;
const ENCRYPTION: f64 = 0.7;
/// The rounds go down the levels, and the mean one costs this share of one at the top.
const MEAN_ROUND: f64 = 0.42;
/// Plainly packed rows keep an open sum for each diagonal, and more of them would outgrow the keys in memory.
const MOST_DIAGONALS: usize = 96;
/// A wider row only adds rotations to every spread.
const WIDEST_STRIDE: usize = 2048;
/// A system may have one more tile than it must for so many entries.
const ENTRIES_FOR_A_SPARE_TILE: usize = 256;
/// Only tiles up to this width are tried with pairing in mind.
const WIDEST_PAIRED: usize = 256;
/// Hoisting takes half as many keys again. If a stored key is larger than this, their memory is the greater cost.
const LARGEST_SPARE_KEY: u64 = 32 << 20;
/// A job leaves room for many more rows than it usually gets.
const USUAL_ROOM: usize = 10;

/// The design that should be fastest, of those that `params` can carry. One with no refresh comes before any other.
pub(crate) fn fastest(task: &Task, params: &Params) -> Result<Design> {
    let lanes = task.targets.next_power_of_two().min(Layout::most_lanes(task, params)?);
    let tile_rows = params.slots() / (lanes * task.columns.next_power_of_two());
    let design = Design { lanes, tile_rows, baby_steps: None, system: None, evidence: task.pooled };
    if task.training.optimizer.descends() {
        return Ok(for_descent(task, design));
    }
    for_doubling(task, params, design).map_err(|error| {
        let other = match most_rounds(task, |fewer| for_doubling(fewer, params, design).is_ok()) {
            Some(rounds) => format!("--iterations {rounds}"),
            None => "--optimizer nag".to_owned(),
        };
        error.with_help(format!("leave out `--params`, so that they are chosen for the job, or use `{other}`"))
    })
}

/// The largest `--iterations`, under the rounds of `task`, with which it `is_carried`.
pub(super) fn most_rounds(task: &Task, is_carried: impl Fn(&Task) -> bool) -> Option<usize> {
    (1..task.training.iterations).rev().find(|&rounds| {
        let training = Settings { iterations: Some(rounds), tuning: None, ..task.training.clone().into() }.check();
        training.is_ok_and(|training| is_carried(&Task { training, ..task.clone() }))
    })
}

/// How many times the making of a key or a ciphertext counts. Separate parties also store, send and read each.
pub(super) fn handling(task: &Task) -> f64 {
    if task.pooled { 3.0 } else { 1.0 }
}

/// The rows that a choice should suit.
pub(super) fn usual_rows(task: &Task) -> usize {
    if task.pooled { task.max_rows.div_ceil(USUAL_ROOM) } else { task.max_rows }
}

/// A sum of `count` slots, a power of two.
fn sum(count: usize, hoisted: bool) -> f64 {
    let bits = count.ilog2();
    if hoisted { f64::from(bits / 2) * (1.0 + 2.0 * SUMMED_ROTATION) + f64::from(bits % 2) } else { bits.into() }
}

/// The keys of that sum.
fn keys(count: usize, hoisted: bool) -> f64 {
    f64::from(count.ilog2() + if hoisted { count.ilog2() / 2 } else { 0 })
}

/// Rows in tiles cost two sums along the width for each tile. Diagonals cost about 3√(width/2) for a whole block.
fn for_descent(task: &Task, filled: Design) -> Design {
    let (width, batch) = (task.columns.next_power_of_two(), task.largest_batch());
    let rows = batch.min(usual_rows(task));
    let by_rows = Design { tile_rows: batch.min(filled.tile_rows).next_power_of_two(), ..filled };
    let of_rows = rows.div_ceil(by_rows.tile_rows) as f64 * (2.0 * sum(width, true) + 2.0);

    let tile_rows = batch.div_ceil(width).min(filled.tile_rows).next_power_of_two();
    let (tiles, blocks) = ((width / 2) as f64, rows.div_ceil(tile_rows * width) as f64);
    let cost =
        |babies: usize| blocks * (3.0 * tiles / babies as f64 + 4.0 * TENSOR * tiles) + 3.0 * babies as f64 + 2.0;
    let best = powers_of_two(width / 2).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    match best.filter(|&babies| cost(babies) < of_rows) {
        Some(babies) => Design { tile_rows, baby_steps: Some(babies), ..filled },
        None => by_rows,
    }
}

fn for_doubling(task: &Task, params: &Params, design: Design) -> Result<Design> {
    let sizes = Sizes { task, slots: params.slots(), rows: usual_rows(task) };
    let (mut skewed, mut plain) = (None, None);
    let keep_cheaper = |best: &mut Option<(f64, SystemDesign)>, cost: f64, system| {
        *best = best.filter(|&(least, _)| least <= cost).or(Some((cost, system)));
    };
    let has_small_keys = params.forecast().evaluation_key_bytes(&KeyPlan::new())? <= LARGEST_SPARE_KEY;
    let hoistings = || [false, true].into_iter().filter(|&hoisted| has_small_keys || !hoisted);
    for product in sizes.products(params) {
        let tiling = product.output();
        for hoisted in hoistings() {
            let rounds = sizes.rounds(&product, hoisted);
            let (height, width, stride, replicas) = (tiling.height(), tiling.width(), tiling.stride(), product.lanes());
            let paired = product.left() != tiling;
            let system = |gram| SystemDesign::Tiles { height, width, stride, replicas, hoisted, paired, gram };
            let (cost, gram) = sizes.skewed(&product);
            keep_cheaper(&mut skewed, rounds + cost, system(gram));
            for (cost, gram) in hoistings().filter_map(|shifts| sizes.plain(&product, shifts)) {
                keep_cheaper(&mut plain, rounds + cost, system(gram));
            }
        }
    }
    let tried = |(cost, system)| {
        let design = Design { system: Some(system), ..design };
        Circuit::of(task, params, design).map(|circuit| (circuit.refreshes(), cost, design))
    };
    // Skewed rows take the fewest levels, so if they fail, all do.
    let skewed = tried(skewed.expect("one slot holds a tile of one entry"))?;
    let others = plain.into_iter().chain(sizes.diagonals()).filter_map(|other| tried(other).ok());
    let others =
        others.filter(|&(refreshes, _, design)| refreshes == 0 || design.system != Some(SystemDesign::Diagonals));
    let rank = |&(refreshes, cost, _): &(usize, f64, Design)| (refreshes > 0, cost);
    Ok(others.fold(skewed, |best, other| if rank(&other) < rank(&best) { other } else { best }).2)
}

fn powers_of_two(most: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS).map(|bits| 1 << bits).take_while(move |&power| power <= most)
}

/// What the cost of a design for `doubling` depends on.
struct Sizes<'a> {
    task: &'a Task,
    slots: usize,
    rows: usize,
}

impl Sizes<'_> {
    /// The columns of Z = [X | T], which are the rows of the system.
    fn height(&self) -> usize {
        self.task.columns + self.task.targets
    }

    fn products(&self, params: &Params) -> Vec<MatrixProduct> {
        let (columns, mut products) = (self.task.columns, Vec::new());
        for stride in powers_of_two(self.slots.min(WIDEST_STRIDE).min(4 * columns)) {
            // For each number of tiles across, the narrowest width leaves the most padding to spread into.
            let mut widths: Vec<usize> = (1..=columns).map(|across| columns.div_ceil(across)).collect();
            // Pairing needs a round one.
            widths.extend((4..columns.min(WIDEST_PAIRED)).step_by(4));
            widths.sort_unstable();
            widths.dedup();
            for width in widths.into_iter().filter(|&width| width <= stride && 4 * width >= stride) {
                for height in powers_of_two(self.height().next_power_of_two().min(self.slots / stride)) {
                    let tile = (height, width, stride);
                    for inner in [columns].into_iter().chain(pairs::half(columns, tile)) {
                        let sides = (self.height(), inner, columns);
                        let product = |replicas| MatrixProduct::with_tiles(sides, tile, replicas, params).ok();
                        products.extend(powers_of_two(self.slots / stride / height).filter_map(product));
                    }
                }
            }
        }
        // Small tiles are the fastest for very many rows, but each takes the memory of several ciphertexts.
        let fewest = products.iter().map(|product| product.output().tiles()).min().unwrap_or(1);
        let spare = (self.height() * columns / ENTRIES_FOR_A_SPARE_TILE).clamp(3, 60);
        products.retain(|product| product.output().tiles() <= fewest + spare);
        products
    }

    /// All rounds, and their keys. Columns are spread both ways, which takes about half as many keys again.
    fn rounds(&self, product: &MatrixProduct, hoisted: bool) -> f64 {
        let tiling = product.output();
        let (down, across, tiles) = (tiling.grid().0 as f64, tiling.grid().1 as f64, tiling.tiles() as f64);
        let spread = |count| LONG_MASK + RESCALE + sum(count, hoisted);
        let pass = down * spread(tiling.stride()) + across * spread(tiling.height()) + tiles * TENSOR;
        // Pairs take a conjugation for each tile, and a rotation too if a tile spans all columns.
        let pairing = f64::from(product.left() != tiling) * if across > 1.0 { 1.0 } else { 2.0 };
        let closing = 1.0 + sum(product.lanes(), hoisted) + pairing;
        let round = product.passes() as f64 * pass + tiles * closing;
        let all_keys =
            pairing + 1.5 * keys(tiling.stride(), hoisted) + keys(tiling.height() * product.lanes(), hoisted);
        self.task.training.iterations as f64 * MEAN_ROUND * round + self.key() * all_keys
    }

    /// As many rows as there are, if they fit, and enough to fill a tile. Imaginary parts come in once the slots are full.
    fn packing(&self, product: &MatrixProduct, stride: usize) -> (GramDesign, f64) {
        let most = self.slots / stride;
        let slot_rows = self.task.max_rows.min(most).next_power_of_two().max(product.output().slots() / stride);
        let design =
            GramDesign { slot_rows, complex: self.rows > most, baby_steps: None, wrapped: false, hoisted: false };
        (design, self.rows.div_ceil(slot_rows << usize::from(design.complex)) as f64)
    }

    fn part(&self) -> f64 {
        ENCRYPTION * handling(self.task)
    }

    fn key(&self) -> f64 {
        KEY * handling(self.task)
    }

    /// The sum over the repeats of each tile, and its real part.
    fn closing(&self, product: &MatrixProduct, design: GramDesign, stride: usize) -> f64 {
        let (repeats, conjugate) = (design.slot_rows * stride / product.output().slots(), f64::from(design.complex));
        let new_keys = keys(repeats, true) - keys(repeats.min(product.lanes()), false) + conjugate;
        product.output().tiles() as f64 * (sum(repeats, true) + conjugate) + self.key() * new_keys
    }

    fn skewed(&self, product: &MatrixProduct) -> (f64, GramDesign) {
        let tiling = product.output();
        let (design, blocks) = self.packing(product, tiling.stride());
        let ((down, across), tiles) = (tiling.grid(), tiling.tiles() as f64);
        let parts = across + down * tiling.height().div_ceil(tiling.stride() - tiling.width() + 1);
        let shift = (down + across) as f64 * (1.0 + HOISTED_ROTATION) / 2.0 + tiles * TENSOR;
        let block = tiling.height() as f64 * shift + parts as f64 * self.part();
        (blocks * block + tiles + self.closing(product, design, tiling.stride()), design)
    }

    fn plain(&self, product: &MatrixProduct, hoisted: bool) -> Option<(f64, GramDesign)> {
        let (tiling, stride) = (product.output(), self.height().next_power_of_two());
        if stride > self.slots {
            return None;
        }
        let (design, blocks) = self.packing(product, stride);
        let design = GramDesign { wrapped: true, hoisted, ..design };
        let count = Some(design.diagonals(self.height())).filter(|&count| count <= MOST_DIAGONALS)?;
        let babies: usize = 1 << (count.next_power_of_two().ilog2() / 2);
        let design = GramDesign { baby_steps: Some(babies), ..design };
        let (diagonals, shifts) = (count as f64, (babies - 1 + (count - 1).div_ceil(babies)) as f64);
        // Shifts that are not all hoisted still share half of their decompositions.
        let rotations = shifts * if hoisted { HOISTED_ROTATION } else { (1.0 + HOISTED_ROTATION) / 2.0 };
        let block = f64::from(design.complex) + 0.5 + rotations + diagonals * TENSOR + self.part();
        let rows = (tiling.slots() / stride).max(1);
        let new_keys = if hoisted { (shifts - keys(stride, false)).max(0.0) + keys(rows, true) / 3.0 } else { 0.0 };

        let classes = stride.div_ceil(tiling.stride()) as f64;
        let reach = self.height().min(tiling.height() + tiling.width()) as f64;
        let tile = classes * ((babies as f64 + reach / babies as f64) * (1.0 + RESCALE) + 1.5 * reach * SHORT_MASK);
        let ending = diagonals * (1.0 + sum(rows, hoisted)) + tiling.tiles() as f64 * tile;
        Some((blocks * block + ending + self.key() * new_keys + self.closing(product, design, stride), design))
    }

    /// Only a lone owner can read weights out of diagonals cheaply: in the clear.
    fn diagonals(&self) -> Option<(f64, SystemDesign)> {
        let strips = self.slots / self.height().next_power_of_two();
        if self.task.pooled || strips == 0 {
            return None;
        }
        let tiles = self.task.columns.div_ceil(strips);
        let (k, pairs) = (tiles as f64, self.height() as f64 / 2.0);
        let products = k * k + pairs * (1.0 + k * TENSOR);
        let closing = pairs * (1.0 + sum(strips, true) + 4.0 * LONG_MASK) + (pairs + 8.0 * k) * (1.0 + RESCALE);
        let gram = self.rows.div_ceil(tiles * strips) as f64 * products + closing;
        let rounds = self.task.training.iterations as f64 * MEAN_ROUND * (products + closing);
        Some((gram + rounds + self.key() * 1.5 * keys(self.slots, false), SystemDesign::Diagonals))
    }
}
