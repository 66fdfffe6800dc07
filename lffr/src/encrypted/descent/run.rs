//! The server's side of a descent: which rows each step takes, and the step itself.

use std::ops::Range;

use ckks::Bootstrap;

use super::{
    Descent,
    gradient::{Block, Gradient, Point},
    items::Items,
    preconditioner::{Bound, Preconditioner, WholeInverse},
    update::{Position, Slope},
};
use crate::{
    Result,
    encrypted::{
        Communicator, Snapshot, Trained, Trainer, Upload,
        scoring::Scorer,
        session::foreign_snapshot,
        sums::{add_each, sum_periods},
    },
    method::batch_span,
};

/// A descent over given uploads. Between steps, its progress is a list of values: the state of each group, and after
/// the last step the terms of the checks too.
pub(crate) struct Stepper<'a, E: Bootstrap> {
    descent: &'a Descent,
    eval: &'a E,
    ranks: &'a dyn Communicator<E::Value>,
    owners: Vec<(&'a dyn Upload<E::Value>, Items)>,
    /// The batches, in the order in which the steps take them.
    batches: Vec<Batch>,
    /// `Some` if all steps have the same.
    preconditioner: Option<Preconditioner<'a, E::Value>>,
    momenta: Vec<f64>,
}

/// The rows of one step: batch number `index` of each of `owners`.
struct Batch {
    owners: Range<usize>,
    index: usize,
    /// The rows of the owners' largest batch, which set the gain.
    rows: usize,
    /// Its share of all rows, and so of the ridge penalty.
    share: f64,
}

impl<'a, E: Bootstrap> Stepper<'a, E> {
    /// Pools B̄, if the task asks for that. There is at least one upload.
    pub fn new(
        descent: &'a Descent,
        eval: &'a E,
        uploads: &[&'a dyn Upload<E::Value>],
        ranks: &'a dyn Communicator<E::Value>,
    ) -> Result<Self> {
        let mut run = Self::with(descent, eval, uploads, ranks, None);
        run.batches.iter().try_for_each(|batch| descent.check_ridge(batch.rows, batch.share))?;
        if let Bound::Pooled(inverse) = &descent.bound {
            let bounds = run.owners.iter().map(|(upload, items)| Ok((items.batch_rows, upload.item(items.bound(0))?)));
            let sizes = descent.pooled_step_sizes(eval, inverse, bounds, run.batches[0].rows)?;
            run.preconditioner = Some(Preconditioner::Diagonal(sizes));
        }
        Ok(run)
    }

    /// A run whose steps all take `preconditioner`, or else each that of its batch's owner.
    pub(super) fn with(
        descent: &'a Descent,
        eval: &'a E,
        uploads: &[&'a dyn Upload<E::Value>],
        ranks: &'a dyn Communicator<E::Value>,
        preconditioner: Option<Preconditioner<'a, E::Value>>,
    ) -> Self {
        let owners: Vec<_> = uploads.iter().map(|&upload| (upload, descent.items(upload.contents()))).collect();
        let rows = uploads.iter().map(|upload| upload.contents().rows).sum();
        let batches = match descent.bound {
            Bound::Given => interleaved(owners.iter().map(|(upload, items)| (upload.contents().rows, items)), rows),
            Bound::Pooled(_) | Bound::Whole { .. } => {
                vec![Batch { owners: 0..owners.len(), index: 0, rows, share: 1.0 }]
            }
        };
        let mut momenta: Vec<f64> = descent.task.training.momenta(batches.len()).collect();
        // The last step hands back W, and no point ahead of it.
        momenta[descent.task.training.iterations - 1] = 0.0;
        Self { descent, eval, ranks, owners, batches, preconditioner, momenta }
    }

    /// The progress before the first step: a warm start, or nothing for zeros.
    pub fn start(&self) -> Result<Vec<E::Value>> {
        let Some((upload, _)) = self.owners.iter().find(|(upload, _)| upload.contents().warm_start) else {
            return Ok(Vec::new());
        };
        (0..self.descent.layout.groups()).map(|group| upload.item(group)).collect()
    }

    /// An error unless a run of this descent could have left `snapshot`.
    pub fn check(&self, snapshot: &Snapshot<E::Value>) -> Result<()> {
        let checks = if snapshot.steps == self.momenta.len() { self.descent.check_count() } else { 0 };
        let count = self.descent.layout.groups() + checks;
        if snapshot.blocks == 0 && snapshot.values.len() == count {
            return Ok(());
        }
        Err(foreign_snapshot())
    }

    /// Takes step number `step`, after a refresh if the weights' levels would not last.
    pub fn step(&self, progress: &[E::Value], step: usize) -> Result<Vec<E::Value>> {
        let (descent, eval) = (self.descent, self.eval);
        let preconditioner = self.preconditioner(step)?;
        let (mut next, mut checks) = (Vec::new(), Vec::new());
        for group in 0..descent.layout.groups() {
            let slope = self.slope(progress.get(group), step, group)?;
            next.push(descent.update(eval, &slope, &preconditioner, self.momenta[step])?);
            if step + 1 == self.momenta.len() {
                checks = add_each(eval, descent.check_terms(eval, slope, &preconditioner)?, &checks)?;
            }
        }
        next.extend(checks);
        Ok(next)
    }

    /// What goes back to the key's holder, from the progress after the last step. Each check is the sum of all its
    /// terms, which leaves nothing of the gradient but that one number.
    pub fn finish(&self, mut progress: Vec<E::Value>) -> Result<Trained<E::Value>> {
        let terms = progress.split_off(self.descent.layout.groups());
        let checks = terms.into_iter().map(|terms| sum_periods(self.eval, terms, 1)).collect::<Result<_>>()?;
        let weights = progress.iter().map(|weights| self.descent.close(self.eval, weights)).collect::<Result<_>>()?;
        Ok(Trained { weights, checks })
    }

    /// Where `state` stands at the level of `step`, and the gradient there. No state stands for zeros.
    pub fn slope(&self, state: Option<&E::Value>, step: usize, group: usize) -> Result<Slope<E::Value>> {
        let (descent, eval, layout) = (self.descent, self.eval, &self.descent.layout);
        let level = descent.levels.before(step);
        let batch = self.batch(step);
        let position = state.map(|state| descent.position(eval, descent.at_level(eval, state, level)?)).transpose()?;
        let point = match &position {
            Some(position) => Point::At(Scorer::new(eval, layout, &position.ahead)?),
            None => Point::Zero(level),
        };
        let wants_squares = descent.evidence && step + 1 == self.momenta.len();
        let mut totals = self.totals(batch, group, &point, wants_squares)?.into_iter();
        let mut gradient = Gradient::close(eval, layout, totals.next().expect("a batch has a row"))?;
        if let Some(Position { ahead, .. }) = position.as_ref().filter(|_| descent.task.training.ridge > 0.0) {
            let ahead = eval.lower(ahead, eval.level(&gradient) + 1)?;
            gradient = eval.add(&gradient, &self.penalized(&ahead, batch)?)?;
        }
        Ok(Slope { position, gradient, rows: batch.rows, squares: totals.next() })
    }

    /// gain · λ · `weights`, with the batch's share of λ. Conditioned columns each have their own, which is encrypted.
    fn penalized(&self, weights: &E::Value, batch: &Batch) -> Result<E::Value> {
        let (descent, eval) = (self.descent, self.eval);
        if let Some(Preconditioner::Whole(WholeInverse { penalties: Some(penalties), .. })) = &self.preconditioner {
            return Ok(eval.mul(weights, penalties)?);
        }
        let ridge = descent.gain(batch.rows) * descent.task.training.ridge * batch.share;
        let penalties = descent.for_each_column(|column| if column == 0 { 0.0 } else { ridge });
        Ok(eval.mul_vector(weights, &descent.layout.in_every_copy(&penalties))?)
    }

    fn batch(&self, step: usize) -> &Batch {
        &self.batches[step % self.batches.len()]
    }

    pub fn preconditioner(&self, step: usize) -> Result<Preconditioner<'a, E::Value>> {
        let batch = self.batch(step);
        let (upload, items) = &self.owners[batch.owners.start];
        match &self.preconditioner {
            Some(shared) => Ok(shared.clone()),
            None => Ok(Preconditioner::Diagonal(self.descent.given_step_sizes(upload.item(items.bound(batch.index))?))),
        }
    }

    /// What [`Gradient::finish`] gives for the whole batch, of which each rank takes a share.
    fn totals(&self, batch: &Batch, group: usize, point: &Point<E>, wants_squares: bool) -> Result<Vec<E::Value>> {
        let (descent, layout) = (self.descent, &self.descent.layout);
        let owners = &self.owners[batch.owners.clone()];
        let block_packs = layout.block_packs();
        // Every diagonal has a part of each row, so the row packs of such a block stay together.
        let piece = if layout.diagonals.is_some() { block_packs } else { 1 };
        let shares = self.ranks.shares(&owners.iter().map(|(_, items)| items.row_packs / piece).collect::<Vec<_>>());
        let squares_factor = wants_squares.then(|| descent.gain_divisor(batch.rows));
        let mut sum = Gradient::new(self.eval, layout, &descent.link, descent.gain(batch.rows), squares_factor);
        for ((upload, items), pieces) in owners.iter().zip(shares).filter(|(_, pieces)| !pieces.is_empty()) {
            let row_packs = pieces.start * piece..pieces.end * piece;
            for block in row_packs.start / block_packs..row_packs.end.div_ceil(block_packs) {
                let first = block * block_packs;
                let block = Block {
                    columns: row_packs.start.saturating_sub(first)..(row_packs.end - first).min(block_packs),
                    pack: &|column| upload.item(items.pack(batch.index, block, column)),
                    targets: &upload.item(items.targets(batch.index, block, group))?,
                };
                sum.add(&block, point)?;
            }
        }
        self.ranks.sum(sum.finish()?)
    }
}

/// Every owner's batches, each owner's spread evenly over an epoch: owners differ, and none may lead for long.
fn interleaved<'a>(owners: impl Iterator<Item = (usize, &'a Items)>, total_rows: usize) -> Vec<Batch> {
    let mut timed = Vec::new();
    for (owner, (rows, items)) in owners.enumerate() {
        let share = |index| batch_span(rows, items.batches, index).len() as f64 / total_rows as f64;
        let batch = |index| Batch { owners: owner..owner + 1, index, rows: items.batch_rows, share: share(index) };
        timed.extend((0..items.batches).map(|index| ((index as f64 + 0.5) / items.batches as f64, batch(index))));
    }
    timed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    timed.into_iter().map(|(_, batch)| batch).collect()
}
