//! Guessing in which tiles the system is fastest, and how the rows are best packed for its Gram matrix.

use ckks::{
    Params,
    circuits::{MatrixProduct, Tiling},
};

use super::Doubling;
use crate::{
    Result,
    encrypted::{
        Design, Layout, Task, Trainer,
        design::{GramDesign, SystemDesign, TileDesign},
        guesses::{
            HOISTED_ROTATION, LONG_MASK, RESCALE, SHORT_MASK, TENSOR, encryption, hoistings, key, keyless_steps, keys,
            sum, usual_rows,
        },
        keyless::most_pieces,
        rounds::{self, MEAN_ROUND},
    },
    vocabulary::{ITERATIONS, OPTIMIZER, PARAMS},
};

/// Plainly packed rows keep an open sum for each diagonal, and more of them would outgrow the keys in memory.
const MOST_DIAGONALS: usize = 96;
/// A further rotation in a round's spread counts this many times, since it also adds to the noise that counts most.
const NOISY_ROTATION: f64 = 1.5;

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
    let sizes =
        Sizes { task, slots: params.slots(), rows: usual_rows(task), rounds: task.training.doubling_rates().len() };
    let hoistings = hoistings(params)?;
    let products = rounds::products((sizes.system_rows(), task.columns), params);
    let cheapest_with = |grams: &dyn Fn(&MatrixProduct) -> Vec<GramGuess>| {
        let designs = products.iter().flat_map(|product| {
            let both = |gram: GramGuess| hoistings.iter().map(move |&hoisted| (gram, hoisted));
            grams(product).into_iter().flat_map(both).map(move |(gram, hoisted)| {
                let tiles = TileDesign::of(product, hoisted);
                let (closing, keyless_steps) = sizes.closing(product, hoisted, gram);
                (rounds::cost(task, product, tiles) + gram.cost + closing, product, tiles, gram.design, keyless_steps)
            })
        });
        let (cost, product, tiles, gram, keyless_steps) = designs.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let shares_keys = gram.baby_steps.is_some() && !tiles.hoisted && !gram.hoisted;
        let backward_steps = sizes.backward_steps(product).filter(|_| shares_keys);
        Some((cost, tiles.with_gram(GramDesign { backward_steps, ..gram }, keyless_steps)))
    };
    let skewed = cheapest_with(&|product| vec![sizes.skewed(product)]);
    let plain = cheapest_with(&|product| hoistings.iter().filter_map(|&shifts| sizes.plain(product, shifts)).collect());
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

/// One way to pack the rows, and its cost up to the sum over the repeats of each tile.
#[derive(Clone, Copy)]
struct GramGuess {
    design: GramDesign,
    cost: f64,
    blocks: f64,
    /// The slots from one row to the next.
    stride: usize,
}

/// What the cost of a design for `doubling` depends on.
#[derive(Clone, Copy)]
struct Sizes<'a> {
    task: &'a Task,
    slots: usize,
    rows: usize,
    rounds: usize,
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
            backward_steps: None,
        };
        (design, self.rows.div_ceil(slot_rows << usize::from(design.complex)) as f64)
    }

    /// The sum over the repeats of each tile, with its real part, less what keyless steps save in the whole job. `None`
    /// if it is cheapest to hoist that sum.
    fn closing(&self, product: &MatrixProduct, hoisted_rounds: bool, gram: GramGuess) -> (f64, Option<usize>) {
        let (tiling, key) = (product.output(), key(self.task));
        let (slots, of_rounds) = (gram.design.slot_rows * gram.stride, tiling.slots() * product.lanes());
        let repeats = slots / tiling.slots();
        let conjugate = f64::from(gram.design.complex);
        let cost = |hoisted: bool| {
            // The rounds have the keys for their replicas.
            let new_keys = keys(repeats, hoisted) - keys(repeats.min(product.lanes()), false);
            tiling.tiles() as f64 * (sum(repeats, hoisted) + conjugate) + key * (new_keys + conjugate)
        };
        let saving = |step: usize, pieces: usize| {
            let is_spread = step < tiling.slots();
            let is_hoisted = hoisted_rounds && step < of_rounds || gram.design.hoisted && is_spread;
            // The last step along a row usually goes backwards, so it has no key to spare, nor one for its double.
            let is_at_turn = [tiling.stride() / 2, tiling.stride()].contains(&step);
            if is_hoisted || is_at_turn || pieces > most_pieces(step, tiling.slots()) {
                return f64::NEG_INFINITY;
            }
            let in_rounds =
                rounds::rotations_by(step, self.rounds, product) * if is_spread { NOISY_ROTATION } else { 1.0 };
            key - (in_rounds + self.rotations_by(step, tiling, gram)) * (pieces - 1) as f64
        };
        let (saved, steps) = keyless_steps(slots.max(of_rounds), saving);
        if cost(false) - saved < cost(true) { (cost(false) - saved, Some(steps)) } else { (cost(true), None) }
    }

    /// What it adds to the cost of the Gram matrix if each rotation by `step`, a power of two, is taken twice.
    fn rotations_by(&self, step: usize, tiling: Tiling, gram: GramGuess) -> f64 {
        let GramGuess { design, blocks, stride, .. } = gram;
        // A shift that goes on from its half, in place of sharing a ModUp with that.
        let unhoisted = 1.0 - HOISTED_ROTATION;
        let of_repeats = (tiling.slots()..design.slot_rows * stride).contains(&step);
        let (down, across) = tiling.grid();
        let of_rows = match design.baby_steps {
            None if step == 2 => blocks * (tiling.height() / 2 * down) as f64 * unhoisted,
            None if step == 2 * stride => blocks * (tiling.height() / 2 * across) as f64 * unhoisted,
            Some(babies) if step < stride => {
                let shifts = (if step < babies { babies } else { stride } / step / 2) as f64;
                blocks * shifts * if step == babies { 1.0 } else { unhoisted }
            }
            Some(_) if step < tiling.slots() => self.sums_of_rows(design, tiling.slots() / stride),
            _ => 0.0,
        };
        of_rows + if of_repeats { tiling.tiles() as f64 } else { 0.0 }
    }

    fn skewed(&self, product: &MatrixProduct) -> GramGuess {
        let tiling = product.output();
        let (design, blocks) = self.packing(product, tiling.stride());
        let ((down, across), tiles) = (tiling.grid(), tiling.tiles() as f64);
        let items = across + down * tiling.height().div_ceil(tiling.stride() - tiling.width() + 1);
        let shift = (down + across) as f64 * (1.0 + HOISTED_ROTATION) / 2.0 + tiles * TENSOR;
        let block = tiling.height() as f64 * shift + items as f64 * encryption(self.task);
        GramGuess { design, cost: blocks * block + tiles, blocks, stride: tiling.stride() }
    }

    fn plain(&self, product: &MatrixProduct, hoisted: bool) -> Option<GramGuess> {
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
        let sums = self.sums_of_rows(design, rows);
        // Each pair takes a conjugation, and is one sum fewer.
        let ending = diagonals + (diagonals - sums) + sums * sum(rows, hoisted) + tiling.tiles() as f64 * tile;
        Some(GramGuess { design, cost: blocks * block + ending + key(self.task) * new_keys, blocks, stride })
    }

    /// The ciphertexts in which so many plain `rows` are added up.
    fn sums_of_rows(&self, design: GramDesign, rows: usize) -> f64 {
        design.diagonals(self.system_rows()).div_ceil(if design.pairs_diagonals(rows) { 2 } else { 1 }) as f64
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
