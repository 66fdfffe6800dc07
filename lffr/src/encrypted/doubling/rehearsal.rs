//! Runs on stand-in rows, from which a simulator learns the keys and the cost of the real one.

use ckks::Simulator;

use super::Doubling;
use crate::{
    Result,
    encrypted::{Alone, Contents, OnDemand, Session},
};

impl Doubling {
    /// The blocks that `rows` rows take.
    pub fn blocks(&self, rows: usize) -> usize {
        rows.div_ceil(self.gram.block_rows())
    }

    /// The whole run, on `blocks` blocks of zeros.
    pub fn rehearse(&self, simulator: &Simulator, blocks: usize) -> Result<()> {
        let contents = Contents { rows: blocks * self.gram.block_rows(), summary: false, warm_start: false };
        let (parts, block_slots) = (self.parts(contents), self.gram.pack(0, |_, _| 0.0).len());
        let upload = OnDemand(contents, |part| {
            let (slots, level) = match part {
                part if part < blocks * self.gram.block_parts() => (block_slots, self.levels.of_rows),
                part if part < parts.column_scales() => (self.tiling().slots(), self.levels.of_gram),
                _ => (self.layout.width, self.levels.last + 1),
            };
            Ok(simulator.zeros(slots, level)?)
        });
        let session =
            Session { task: &self.task, eval: simulator, uploads: &[&upload], team: &Alone, progress: &(), save: None };
        self.train(&session, None).map(drop)
    }
}
