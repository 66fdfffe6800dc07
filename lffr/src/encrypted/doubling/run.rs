//! A whole run: the blocks shared among the ranks, then the rounds, with snapshots on the way.

use std::ops::Range;

use ckks::Bootstrap;

use super::Doubling;
use crate::{
    Error, Result,
    encrypted::{
        Session, Snapshot, Trained,
        rounds::{FLOODED_LEFT_SHARE, LEFT_SHARE, Step},
        session::foreign_snapshot,
        sums::add_each,
    },
    vocabulary::PLAN,
};

/// The blocks that each rank takes between two snapshots. Closing a Gram matrix costs as much as about twenty.
const BLOCKS_BETWEEN_SNAPSHOTS: usize = if cfg!(test) { 2 } else { 128 };

impl Doubling {
    /// Trains from the beginning, or from a snapshot. One with no steps holds the Gram matrix of its blocks. Any
    /// other holds the system, and after it the first system if the evidence needs that.
    pub(super) fn run<E: Bootstrap>(
        &self,
        session: &Session<E>,
        resume: Option<Snapshot<E::Value>>,
    ) -> Result<Trained<E::Value>> {
        let Session { eval, uploads, .. } = *session;
        let mut snapshot = resume.unwrap_or(Snapshot::start(Vec::new()));
        self.check_inputs(session, &snapshot)?;
        if snapshot.steps == 0 {
            self.add_blocks(session, &mut snapshot)?;
            snapshot.values = self.first_system(eval, snapshot.values, uploads)?;
            if self.evidence {
                let kept = snapshot.values.iter().map(|tile| eval.lower(tile, self.levels.last));
                snapshot.values.extend(kept.collect::<ckks::Result<Vec<_>>>()?);
            }
        }
        session.begin_steps(Some(&snapshot));
        let values = session.iterate(snapshot, |mut system, round| {
            let first = system.split_off(self.tiles());
            Ok(self.round(eval, system, round)?.into_iter().chain(first).collect())
        })?;
        if !self.task.pooled {
            return Ok(Trained { weights: values, checks: Vec::new() });
        }
        let (last, first) = values.split_at(self.tiles());
        let (weights, mut checks) = (self.rows_of_b(eval, last)?, vec![self.health(eval, last)?]);
        if self.evidence {
            checks.extend(self.evidence(eval, (first, last), &weights, uploads)?);
        }
        Ok(Trained { weights, checks })
    }

    /// The system times r(2I − rA), after a refresh if its levels would not last.
    fn round<E: Bootstrap>(&self, eval: &E, mut system: Vec<E::Value>, round: usize) -> Result<Vec<E::Value>> {
        let level = self.levels.of_rounds[round];
        let gain = self.gain();
        let rate = self.rates[round];
        for tile in system.iter_mut().filter(|tile| eval.level(tile) < level) {
            *tile = eval.lower(&eval.bootstrap(tile, gain)?, level)?;
        }
        let gains = (gain, if round + 1 < self.rates.len() { gain } else { self.last_gain() });
        let left_share = if self.task.joint.is_some() { FLOODED_LEFT_SHARE } else { LEFT_SHARE };
        self.system.step(eval, &system, Step { left_share, ..Step::round(rate, gains) })
    }

    fn check_inputs<E: Bootstrap>(&self, session: &Session<E>, snapshot: &Snapshot<E::Value>) -> Result<()> {
        if !self.task.pooled && session.uploads.len() > 1 {
            return Err(
                Error::input("these keys are for a single owner").with_help(format!("make the job with {PLAN}"))
            );
        }
        let tiles = match (snapshot.blocks, snapshot.steps) {
            (0, 0) => 0,
            (_, 0) => self.tiles(),
            _ => self.tiles() << usize::from(self.evidence),
        };
        if snapshot.values.len() != tiles || snapshot.blocks > self.blocks_of_uploads(session).iter().sum() {
            return Err(foreign_snapshot());
        }
        Ok(())
    }

    fn blocks_of_uploads<E: Bootstrap>(&self, session: &Session<E>) -> Vec<usize> {
        session.uploads.iter().map(|upload| self.items(upload.contents()).blocks).collect()
    }

    /// Adds the blocks that `snapshot` lacks. They are numbered across all uploads, so any number of ranks can go on.
    fn add_blocks<E: Bootstrap>(&self, session: &Session<E>, snapshot: &mut Snapshot<E::Value>) -> Result<()> {
        let ranks = session.ranks;
        let total = self.blocks_of_uploads(session).iter().sum::<usize>();
        let longest = if session.save.is_some() { BLOCKS_BETWEEN_SNAPSHOTS * ranks.size() } else { total };
        if snapshot.blocks < total {
            session.progress.phase("gram", ranks.share(total - snapshot.blocks).len());
        }
        while snapshot.blocks < total {
            let (first, count) = (snapshot.blocks, longest.min(total - snapshot.blocks));
            let share = ranks.share(count);
            let gram = ranks.sum(self.gram_of(session, first + share.start..first + share.end)?)?;
            let values = add_each(session.eval, gram, &snapshot.values)?;
            *snapshot = Snapshot { blocks: first + count, ..Snapshot::start(values) };
            session.save.map_or(Ok(()), |save| save(snapshot))?;
        }
        Ok(())
    }

    fn gram_of<E: Bootstrap>(&self, session: &Session<E>, blocks: Range<usize>) -> Result<Vec<E::Value>> {
        if blocks.is_empty() {
            return Ok(Vec::new());
        }
        let progress = session.progress;
        let uploads = session.uploads.iter().zip(self.blocks_of_uploads(session));
        let all = uploads.flat_map(|(upload, count)| (0..count).map(move |block| (upload, block)));
        let blocks = all.skip(blocks.start).take(blocks.len()).enumerate().map(|(index, (upload, block))| {
            if index > 0 {
                progress.step();
            }
            move |item: usize| {
                progress.go_on()?;
                upload.item(block * self.system.block_items() + item)
            }
        });
        self.system.gram(session.eval, blocks).inspect(|_| progress.step())
    }
}
