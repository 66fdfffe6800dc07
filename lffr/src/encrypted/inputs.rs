//! Where the circuits get the owners' ciphertexts, and who else works on them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Result, method::Bounds};

/// What an upload holds, which fixes the number and order of its items.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Contents {
    pub rows: usize,
    /// Whether XᵀX and XᵀT stand in for the rows.
    pub summary: bool,
    /// Whether it carries the weights to start from.
    pub warm_start: bool,
}

/// One owner's ciphertexts, its *items*. They are fetched as needed, so that they need not fit in memory.
pub(crate) trait Upload<V> {
    fn contents(&self) -> Contents;

    fn bounds(&self) -> Bounds {
        Bounds::default()
    }

    fn item(&self, index: usize) -> Result<V>;
}

/// An upload whose items are made when they are asked for.
pub(crate) struct OnDemand<F>(pub Contents, pub F);

impl<V, F: Fn(usize) -> Result<V>> Upload<V> for OnDemand<F> {
    fn contents(&self) -> Contents {
        self.0
    }

    fn item(&self, index: usize) -> Result<V> {
        self.1(index)
    }
}

/// An upload, and the bounds of its conditioned rows.
pub(crate) struct Bounded<U>(pub U, pub Bounds);

impl<V, U: Upload<V>> Upload<V> for Bounded<U> {
    fn contents(&self) -> Contents {
        self.0.contents()
    }

    fn bounds(&self) -> Bounds {
        self.1
    }

    fn item(&self, index: usize) -> Result<V> {
        self.0.item(index)
    }
}

/// The processes that train together. Each takes a share of the rows, and all follow the same weights.
pub(crate) trait Communicator<V> {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Whether this rank's `view` of the job is the first rank's.
    fn agree(&self, _view: &str) -> Result<bool> {
        Ok(true)
    }

    /// Adds up the ranks' values, place by place, and gives each rank the totals. One with no share brings none.
    fn sum(&self, values: Vec<V>) -> Result<Vec<V>>;

    /// This rank's share of `count` pieces of work.
    fn share(&self, count: usize) -> Range<usize> {
        (self.rank() * count).div_ceil(self.size())..((self.rank() + 1) * count).div_ceil(self.size())
    }

    /// Of lists of `counts` pieces, laid end to end: this rank's share of each.
    fn shares(&self, counts: &[usize]) -> Vec<Range<usize>> {
        let share = self.share(counts.iter().sum());
        let within = |first: &mut usize, &count: &usize| {
            let local = |piece: usize| piece.saturating_sub(*first).min(count);
            let range = local(share.start)..local(share.end);
            *first += count;
            Some(range)
        };
        counts.iter().scan(0, within).collect()
    }
}

/// One rank alone.
pub(crate) struct Alone;

impl<V> Communicator<V> for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn sum(&self, values: Vec<V>) -> Result<Vec<V>> {
        Ok(values)
    }
}
