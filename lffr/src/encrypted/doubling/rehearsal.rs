//! Runs on stand-in rows, from which a simulator learns the keys and the cost of the real one.

use ckks::Simulator;

use super::{Doubling, upload::SQUARES_LEVEL};
use crate::{
    Result,
    encrypted::{Alone, Contents, Erased, OnDemand, Session, Value},
};

impl Doubling {
    /// The whole run, on `blocks` blocks of zeros.
    pub(super) fn run_on_zeros(&self, simulator: &Simulator, blocks: usize) -> Result<()> {
        let contents = Contents { rows: blocks * self.system.block_rows(), summary: false, warm_start: false };
        let items = self.items(contents);
        let block_slots = self.system.pack_block(0, 0, |_, _| 0.0).values.len();
        let upload = OnDemand(contents, |item| {
            let (slots, level) = match item {
                item if item < blocks * self.system.block_items() => (block_slots, self.levels.of_rows),
                item if item < items.squares().start => (self.system.tile_slots(), self.levels.of_gram),
                _ => (self.layout.period(), SQUARES_LEVEL),
            };
            Ok(Value::new(simulator.zeros(slots, level)?))
        });
        let session = Session {
            task: &self.task,
            eval: &Erased::new(simulator),
            uploads: &[&upload],
            ranks: &Alone,
            progress: &(),
            save: None,
        };
        self.run(&session, None).map(drop)
    }
}
