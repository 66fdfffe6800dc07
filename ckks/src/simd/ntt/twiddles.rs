//! The factor w of each node of the NTT's tree.

use crate::simd::Modulus;
use crate::simd::lanes::{Factor, Lanes};

/// The powers of a root of unity, in bit-reversed order.
pub(in crate::simd) struct Twiddles<L: Lanes> {
    /// The factor of node 1, as a residue.
    pub(super) of_root: u64,
    values: Vec<L::Word>,
    quotients: Vec<L::Word>,
}

impl<L: Lanes> Twiddles<L> {
    /// The table for `root`, where `word` gives the form in which a residue is kept.
    pub fn new(lanes: L, log_n: u32, root: u64, word: impl Fn(u64) -> L::Word) -> Self {
        let powers = bit_reversed_powers(lanes.modulus(), log_n, root);
        Self {
            of_root: powers[1],
            values: powers.iter().map(|&power| word(power)).collect(),
            quotients: powers.iter().filter(|_| L::STORES_QUOTIENTS).map(|&power| lanes.quotient(power)).collect(),
        }
    }

    /// The factors of the `count` nodes from `first` on.
    #[inline(always)]
    pub(super) fn group(&self, first: usize, count: usize) -> Group<'_, L> {
        let values = &self.values[first..][..count];
        Group { values, quotients: if L::STORES_QUOTIENTS { &self.quotients[first..][..count] } else { values } }
    }

    /// The same for `groups` groups in a row.
    #[inline(always)]
    pub(super) fn groups(&self, first: usize, groups: usize, count: usize) -> impl Iterator<Item = Group<'_, L>> {
        let Group { values, quotients } = self.group(first, groups * count);
        values
            .chunks_exact(count)
            .zip(quotients.chunks_exact(count))
            .map(|(values, quotients)| Group { values, quotients })
    }

    /// For `nodes` nodes from `first` on: the factor of each, and those of its two children.
    #[inline(always)]
    pub(super) fn families(&self, first: usize, nodes: usize) -> impl Iterator<Item = (Group<'_, L>, Group<'_, L>)> {
        self.groups(first, nodes, 1).zip(self.groups(2 * first, nodes, 2))
    }
}

/// Entry i is `root` to the power of i with its `log_n` bits reversed.
fn bit_reversed_powers(modulus: Modulus, log_n: u32, root: u64) -> Vec<u64> {
    let mut powers = vec![1];
    for bit in (0..log_n).rev() {
        let step = modulus.multiplier(modulus.pow(root, 1 << bit));
        let next: Vec<u64> = powers.iter().map(|&power| modulus.mul_by(power, step)).collect();
        powers.extend(next);
    }
    powers
}

/// The factors of a few neighbouring nodes.
#[derive(Clone, Copy)]
pub(super) struct Group<'a, L: Lanes> {
    values: &'a [L::Word],
    quotients: &'a [L::Word],
}

impl<L: Lanes> Group<'_, L> {
    /// The `index`-th run of `count` factors, each in the lanes of its node.
    #[inline(always)]
    pub fn load(self, lanes: L, index: usize, count: usize) -> Factor<L::Vector> {
        if count == 1 {
            return Factor { value: lanes.splat(self.values[index]), quotient: lanes.splat(self.quotients[index]) };
        }
        let (values, quotients) = (&self.values[index * count..][..count], &self.quotients[index * count..][..count]);
        Factor { value: lanes.repeat(values), quotient: lanes.repeat(quotients) }
    }

    /// Asks for the factors that are `groups` groups on. In a key switch each prime's table comes from main memory.
    #[inline(always)]
    pub fn prefetch(self, lanes: L, groups: usize) {
        lanes.prefetch_ahead(self.values, groups * size_of_val(self.values));
        if L::STORES_QUOTIENTS {
            lanes.prefetch_ahead(self.quotients, groups * size_of_val(self.quotients));
        }
    }
}
