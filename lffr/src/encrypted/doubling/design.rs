//! Guessing in which tiles the system is fastest, and how the rows are best packed for its Gram matrix.

use ckks::{Params, circuits::MatrixProduct};

use super::Doubling;
use crate::{
    Result,
    encrypted::{
        Design, Layout, Task, Trainer,
        design::{GramDesign, SystemDesign, TileDesign},
        guesses::{
            HOISTED_ROTATION, LONG_MASK, RESCALE, SHORT_MASK, TENSOR, encryption, hoistings, key, keys, powers_of_two,
            sum, usual_rows,
        },
        rounds::{self, MEAN_ROUND},
    },
    vocabulary::{ITERATIONS, OPTIMIZER, PARAMS},
};

/// Plainly packed rows keep an open sum for each diagonal, and more of them would outgrow the keys in memory.
const MOST_DIAGONALS: usize = 96;

/// The design that should be fastest, of those that `params` can carry. One with no refresh comes before any other.
pub(super) fn fastest(task: &Task, params: &Params) -> Result<Design> {
    let design = Layout::filled_design(task, params)?;
    cheapest(task, params, design).map_err(|error| {
        let other = match task.most_iterations(|fewer| cheapest(fewer, params, design).is_ok()) {
            Some(rounds) => ITERATIONS.set(rounds),
            None => OPTIMIZER.set("nag"),
        };
        error.with_help(format!("leave out {PARAMS}, so that they are chosen for the job, or use {other}"))
    })
}

fn cheapest(task: &Task, params: &Params, design: Design) -> Result<Design> {
    let sizes = Sizes { task, slots: params.slots(), rows: usual_rows(task), sparing: false };
    let [mut skewed, mut plain]: [Option<(f64, SystemDesign)>; 2] = [None; 2];
    let hoistings = hoistings(params)?;
    for product in rounds::products((sizes.system_rows(), task.columns), params) {
        let sparing = TileDesign { sparing: true, ..TileDesign::of(&product, false) };
        for tiles in hoistings.iter().map(|&hoisted| TileDesign::of(&product, hoisted)).chain([sparing]) {
            let (rounds, sizes) = (rounds::cost(task, &product, tiles), Sizes { sparing: tiles.sparing, ..sizes });
            let system = |gram| tiles.with_gram(gram);
            let (cost, gram) = sizes.skewed(&product);
            if skewed.is_none_or(|(least, _)| rounds + cost < least) {
                skewed = Some((rounds + cost, system(gram)));
            }
            for (cost, gram) in hoistings.iter().filter_map(|&shifts| sizes.plain(&product, shifts)) {
                if plain.is_none_or(|(least, _)| rounds + cost < least) {
                    let backward_steps = sizes.backward_steps(&product).filter(|_| !tiles.hoisted && !gram.hoisted);
                    plain = Some((rounds + cost, system(GramDesign { backward_steps, ..gram })));
                }
            }
        }
    }
    let tried = |(cost, system)| {
        let design = Design { system: Some(system), ..design };
        Doubling::new(task, params, design).map(|circuit| (circuit.refreshes(), cost, design))
    };
    // Skewed rows take the fewest levels, so if they fail, all do.
    let skewed = tried(skewed.expect("one slot holds a tile of one entry"))?;
    let others = plain.into_iter().chain(sizes.diagonals()).filter_map(|other| tried(other).ok());
    let others =
        others.filter(|&(refreshes, _, design)| refreshes == 0 || design.system != Some(SystemDesign::Diagonals));
    let rank = |&(refreshes, cost, _): &(usize, f64, Design)| (refreshes > 0, cost);
    Ok(others.fold(skewed, |best, other| if rank(&other) < rank(&best) { other } else { best }).2)
}

/// What the cost of a design for `doubling` depends on.
struct Sizes<'a> {
    task: &'a Task,
    slots: usize,
    rows: usize,
    /// Whether the rounds have only each second key of their replicas.
    sparing: bool,
}

impl Sizes<'_> {
    /// The columns of Z = [X | T], which are the rows of the system.
    fn system_rows(&self) -> usize {
        self.task.columns + self.task.targets
    }

    /// As many rows as there are, if they fit, and enough to fill a tile. Imaginary parts come in once the slots are full.
    fn packing(&self, product: &MatrixProduct, stride: usize) -> (GramDesign, f64) {
        let most = self.slots / stride;
        let slot_rows = self.task.max_rows.min(most).next_power_of_two().max(product.output().slots() / stride);
        let design = GramDesign {
            slot_rows,
            complex: self.rows > most,
            baby_steps: None,
            wrapped: false,
            hoisted: false,
            longest_step: None,
            backward_steps: None,
        };
        (design, self.rows.div_ceil(slot_rows << usize::from(design.complex)) as f64)
    }

    /// The cheapest sum over the repeats of each tile, with its real part. The rounds have the keys for their replicas.
    fn closing(&self, product: &MatrixProduct, design: GramDesign, stride: usize) -> (f64, GramDesign) {
        let tiling = product.output();
        let repeats = design.slot_rows * stride / tiling.slots();
        let conjugate = f64::from(design.complex);
        let cost = |rotations: f64, new_keys: f64| {
            tiling.tiles() as f64 * (rotations + conjugate) + key(self.task) * (new_keys + conjugate)
        };
        // Step k goes 2ᵏ tiles on.
        let is_new = |&k: &u32| k >= product.lanes().ilog2() || self.sparing && k % 2 == 1;
        let of_pairs = keys(repeats, true) - keys(repeats, false);
        let hoisted = (cost(sum(repeats, true), of_pairs + (0..repeats.ilog2()).filter(is_new).count() as f64), design);
        let within = |run: usize| {
            let last = run.ilog2();
            let new_keys = (0..last).step_by(2).chain([last]).filter(is_new).count();
            let rotations = f64::from(last + last / 2) + (repeats / run - 1) as f64;
            (cost(rotations, new_keys as f64), GramDesign { longest_step: Some(run * tiling.slots()), ..design })
        };
        powers_of_two(repeats / 2).map(within).fold(hoisted, |best, next| if next.0 < best.0 { next } else { best })
    }

    fn skewed(&self, product: &MatrixProduct) -> (f64, GramDesign) {
        let tiling = product.output();
        let (design, blocks) = self.packing(product, tiling.stride());
        let ((down, across), tiles) = (tiling.grid(), tiling.tiles() as f64);
        let items = across + down * tiling.height().div_ceil(tiling.stride() - tiling.width() + 1);
        let shift = (down + across) as f64 * (1.0 + HOISTED_ROTATION) / 2.0 + tiles * TENSOR;
        let block = tiling.height() as f64 * shift + items as f64 * encryption(self.task);
        let (closing, design) = self.closing(product, design, tiling.stride());
        (blocks * block + tiles + closing, design)
    }

    fn plain(&self, product: &MatrixProduct, hoisted: bool) -> Option<(f64, GramDesign)> {
        let (tiling, stride) = (product.output(), self.system_rows().next_power_of_two());
        if stride > self.slots {
            return None;
        }
        let (design, blocks) = self.packing(product, stride);
        let design = GramDesign { wrapped: true, hoisted, ..design };
        let count = Some(design.diagonals(self.system_rows())).filter(|&count| count <= MOST_DIAGONALS)?;
        let babies: usize = 1 << (count.next_power_of_two().ilog2() / 2);
        let design = GramDesign { baby_steps: Some(babies), ..design };
        let diagonals = count as f64;
        let shifts = (babies - 1 + (count - 1).div_ceil(babies)) as f64;
        // Shifts that are not all hoisted still share half of their decompositions.
        let rotations = shifts * if hoisted { HOISTED_ROTATION } else { (1.0 + HOISTED_ROTATION) / 2.0 };
        let block = f64::from(design.complex) + 0.5 + rotations + diagonals * TENSOR + encryption(self.task);
        let rows = (tiling.slots() / stride).max(1);
        let new_keys = if hoisted { (shifts - keys(stride, false)).max(0.0) + keys(rows, true) / 3.0 } else { 0.0 };

        let classes = stride.div_ceil(tiling.stride()) as f64;
        let reach = self.system_rows().min(tiling.height() + tiling.width()) as f64;
        let tile = classes * ((babies as f64 + reach / babies as f64) * (1.0 + RESCALE) + 1.5 * reach * SHORT_MASK);
        let ending = diagonals * (1.0 + sum(rows, hoisted)) + tiling.tiles() as f64 * tile;
        let (closing, design) = self.closing(product, design, stride);
        Some((blocks * block + ending + key(self.task) * new_keys + closing, design))
    }

    /// The sum of the steps over plain rows for which the rounds of `product` have a key only backwards.
    fn backward_steps(&self, product: &MatrixProduct) -> Option<usize> {
        let keys = Vec::from_iter(product.keys().rotation_steps());
        let stride = self.system_rows().next_power_of_two() as isize;
        let steps = keys.iter().filter(|&&step| -step >= stride && !keys.contains(&-step));
        steps.map(|step| step.unsigned_abs()).reduce(|sum, step| sum + step)
    }

    /// Only a lone owner can read weights out of diagonals cheaply: in the clear.
    fn diagonals(&self) -> Option<(f64, SystemDesign)> {
        let strips = self.slots / self.system_rows().next_power_of_two();
        if self.task.pooled || strips == 0 {
            return None;
        }
        let tiles = self.task.columns.div_ceil(strips);
        let k = tiles as f64;
        let pairs = self.system_rows() as f64 / 2.0;
        let products = k * k + pairs * (1.0 + k * TENSOR);
        let closing = pairs * (1.0 + sum(strips, true) + 4.0 * LONG_MASK) + (pairs + 8.0 * k) * (1.0 + RESCALE);
        let gram = self.rows.div_ceil(tiles * strips) as f64 * products + closing;
        let rounds = self.task.training.iterations as f64 * MEAN_ROUND * (products + closing);
        Some((gram + rounds + key(self.task) * 1.5 * keys(self.slots, false), SystemDesign::Diagonals))
    }
}
