//! Lattice reduction by Lenstra, Lenstra and Lovász (1982), in its plainest form. Lesson 9 uses it as a black box.

/// Swap two rows when that brings the earlier one's squared height under this share of what it was.
const WORTH_A_SWAP: f64 = 0.9;

/// Makes the rows short and nearly orthogonal, by adding whole multiples of one to another. Entries must stay small
/// enough for `f64` to hold their products.
pub fn reduce(rows: &mut [Vec<f64>]) {
    // Gram and Schmidt: row k is a part of squared length heights[k], plus shares[k][j] times that part of each row j.
    let mut shares = vec![vec![0.0; rows.len()]; rows.len()];
    let mut heights = vec![0.0; rows.len()];
    let mut k = 0;
    while k < rows.len() {
        let mut overlaps = Vec::with_capacity(k + 1);
        for j in 0..=k {
            let overlap = dot(&rows[k], &rows[j]) - dot(&overlaps, &shares[j]);
            overlaps.push(overlap);
            if j < k { shares[k][j] = overlap / heights[j] } else { heights[k] = overlap }
        }
        for j in (0..k).rev() {
            let multiple = shares[k][j].round();
            subtract(rows, k, multiple, j, usize::MAX);
            subtract(&mut shares, k, multiple, j, j);
            shares[k][j] -= multiple;
        }
        if k > 0 && heights[k] < (WORTH_A_SWAP - shares[k][k - 1].powi(2)) * heights[k - 1] {
            rows.swap(k - 1, k);
            k -= 1;
        } else {
            k += 1;
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Takes `multiple` times row `j` from the later row `k`, in the first `columns`.
fn subtract(rows: &mut [Vec<f64>], k: usize, multiple: f64, j: usize, columns: usize) {
    let (earlier, later) = rows.split_at_mut(k);
    if multiple != 0.0 {
        later[0].iter_mut().zip(&earlier[j]).take(columns).for_each(|(entry, other)| *entry -= multiple * other);
    }
}
