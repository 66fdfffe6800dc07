//! Which evaluation keys to make.

use std::collections::{BTreeMap, BTreeSet};

/// The level that stands for "the top, whatever the parameters".
const TOP: usize = usize::MAX;

/// The evaluation keys that a computation needs, each with the highest level at which it is used.
///
/// Keys are large, and a key for a low level is much smaller and faster than one for the top.
///
/// ```
/// let plan = ckks::KeyPlan::new().rotations([1, -1]).rotations_at(3, [2, 4]).conjugation();
/// assert_eq!(plan.rotation_steps().collect::<Vec<_>>(), [-1, 1, 2, 4]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyPlan {
    pub(crate) relinearization: Option<usize>,
    pub(crate) conjugation: Option<usize>,
    pub(crate) rotations: BTreeMap<isize, usize>,
    /// The slot counts to bootstrap.
    pub(crate) bootstraps: BTreeSet<usize>,
    /// The slots of each ciphertext in a batch, and how many are merged.
    pub(crate) batches: BTreeSet<(usize, usize)>,
}

impl Default for KeyPlan {
    fn default() -> Self {
        Self::new()
    }
}

impl KeyPlan {
    /// A plan for products at any level, and nothing else.
    pub fn new() -> Self {
        Self::empty().relinearization_at(TOP)
    }

    /// A plan with no key at all.
    pub fn empty() -> Self {
        Self {
            relinearization: None,
            conjugation: None,
            rotations: BTreeMap::new(),
            bootstraps: BTreeSet::new(),
            batches: BTreeSet::new(),
        }
    }

    /// Adds products of ciphertexts at up to `level`.
    #[must_use]
    pub fn relinearization_at(mut self, level: usize) -> Self {
        self.relinearization = self.relinearization.max(Some(level));
        self
    }

    /// Adds rotations at any level.
    #[must_use]
    pub fn rotations(self, steps: impl IntoIterator<Item = isize>) -> Self {
        self.rotations_at(TOP, steps)
    }

    /// Adds rotations at up to `level`.
    #[must_use]
    pub fn rotations_at(mut self, level: usize, steps: impl IntoIterator<Item = isize>) -> Self {
        for step in steps.into_iter().filter(|&step| step != 0) {
            let highest = self.rotations.entry(step).or_default();
            *highest = level.max(*highest);
        }
        self
    }

    /// Adds conjugation at any level.
    #[must_use]
    pub fn conjugation(self) -> Self {
        self.conjugation_at(TOP)
    }

    /// Adds conjugation at up to `level`.
    #[must_use]
    pub fn conjugation_at(mut self, level: usize) -> Self {
        self.conjugation = self.conjugation.max(Some(level));
        self
    }

    /// Adds bootstrapping of ciphertexts that have `slots` slots, and of short vectors with up to that many values.
    #[must_use]
    pub fn bootstrap(mut self, slots: usize) -> Self {
        self.bootstraps.insert(slots);
        self
    }

    /// Adds [bootstrapping in one go](crate::Bootstrap::bootstrap_batch) of up to `count` ciphertexts that have `slots`
    /// slots each, or of twice as many real ones. More than that take several goes. With these keys alone, even a
    /// single ciphertext has to go as a batch.
    #[must_use]
    pub fn bootstrap_batch(mut self, slots: usize, count: usize) -> Self {
        if count <= 1 {
            return self.bootstrap(slots);
        }
        self.batches.insert((slots, count));
        self
    }

    /// Adds all that `other` has.
    #[must_use]
    pub fn merge(mut self, other: &Self) -> Self {
        self.relinearization = self.relinearization.max(other.relinearization);
        self.conjugation = self.conjugation.max(other.conjugation);
        self.bootstraps.extend(&other.bootstraps);
        self.batches.extend(&other.batches);
        other.rotations.iter().fold(self, |plan, (&step, &level)| plan.rotations_at(level, [step]))
    }

    /// The rotations that were asked for, without those of bootstrapping.
    pub fn rotation_steps(&self) -> impl Iterator<Item = isize> {
        self.rotations.keys().copied()
    }

    /// The slot counts that were given to [`Self::bootstrap`].
    pub fn bootstrap_slots(&self) -> impl Iterator<Item = usize> {
        self.bootstraps.iter().copied()
    }
}
