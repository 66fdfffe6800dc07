//! Cutting rows into mini-batches.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The rows of each batch: at most `batch_size`, and equal in number to within one.
///
/// Real files are sorted, so rows are shuffled first. A single batch keeps the file's order.
pub(crate) fn batches(rows: usize, batch_size: Option<usize>, seed: u64) -> Vec<Vec<usize>> {
    let count = batch_size.map_or(1, |size| rows.div_ceil(size));
    if count <= 1 {
        return vec![(0..rows).collect()];
    }
    let order = shuffled(rows, seed);
    (0..count).map(|batch| order[batch_span(rows, count, batch)].to_vec()).collect()
}

/// Which of the shuffled `rows` go into `batch`, of `count` batches.
pub(crate) fn batch_span(rows: usize, count: usize, batch: usize) -> std::ops::Range<usize> {
    batch * rows / count..(batch + 1) * rows / count
}

/// A permutation of `0..rows`. It is drawn here, as `rand` may change its own shuffle from one version to the next.
pub(crate) fn shuffled(rows: usize, seed: u64) -> Vec<usize> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut order: Vec<usize> = (0..rows).collect();
    for last in (1..rows).rev() {
        order.swap(last, (rng.next_u64() % (last as u64 + 1)) as usize);
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_hold_each_row_once_and_differ_by_at_most_one_row() {
        for (rows, size) in [(1, 1), (10, 3), (129, 128), (768, 100), (5, 9)] {
            let cut = batches(rows, Some(size), 7);
            let lengths = || cut.iter().map(Vec::len);
            assert!(lengths().max().unwrap() <= size.min(lengths().min().unwrap() + 1));
            let mut all = cut.concat();
            all.sort_unstable();
            assert_eq!(all, (0..rows).collect::<Vec<_>>());
        }
    }
}
