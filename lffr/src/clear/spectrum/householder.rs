//! From X to a matrix of two diagonals, by Householder's reflections.

use ndarray::{ArrayView1, ArrayView2};

use super::Rows;
use super::bidiagonal::Bidiagonal;

/// The cells of X that are taken in at a time: 256 KiB, which an L2 cache holds. Very wide rows take more.
const CACHED_CELLS: usize = 1 << 15;
/// A vector whose squared length is under this counts as zero. X's largest cell is 1.
const VANISHING: f64 = 1e-200;

/// The map I − τ·u·uᵀ, with u = (1, `tail`), that takes one given vector to (`image`, 0, …, 0).
struct Reflection {
    tail: Vec<f64>,
    tau: f64,
    image: f64,
}

impl Reflection {
    /// The one for the vector (`head`, `tail`).
    fn onto_first_axis(head: f64, mut tail: Vec<f64>) -> Self {
        let tail_square = dot(&tail, &tail);
        if tail_square < VANISHING {
            return Self { tail, tau: 0.0, image: head };
        }
        // With the sign opposite to the head's, head − image does not cancel.
        let image = -(head * head + tail_square).sqrt().copysign(head);
        let scale = (head - image).recip();
        tail.iter_mut().for_each(|cell| *cell *= scale);
        Self { tail, tau: (image - head) / image, image }
    }

    /// Reflects the last cells of `row`, as many as u has.
    fn apply(&self, row: &mut [f64]) {
        let start = row.len() - self.tail.len();
        let (head, tail) = row.split_at_mut(start);
        self.apply_apart(&mut head[start - 1], tail);
    }

    /// Reflects the vector (`head`, `tail`).
    fn apply_apart(&self, head: &mut f64, tail: &mut [f64]) {
        let amount = self.tau * (*head + dot(&self.tail, tail));
        *head -= amount;
        add_multiple(tail, -amount, &self.tail);
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    ArrayView1::from(a).dot(&ArrayView1::from(b))
}

fn add_multiple(sum: &mut [f64], factor: f64, row: &[f64]) {
    sum.iter_mut().zip(row).for_each(|(sum, cell)| *sum += factor * cell);
}

/// Reflects the rows so that all of `column` ends up in `top`. The cells of `below` in that column and before it
/// stand for zeros from then on, and are not read again.
fn clear_column(top: &mut [f64], below: &mut [Vec<f64>], column: usize) {
    let Reflection { tail, tau, image } =
        Reflection::onto_first_axis(top[column], below.iter().map(|row| row[column]).collect());
    top[column] = image;
    let rest = column + 1;
    // uᵀA, and then A − τ·u·(uᵀA).
    let mut along = top[rest..].to_vec();
    below.iter().zip(&tail).for_each(|(row, &u)| add_multiple(&mut along, u, &row[rest..]));
    add_multiple(&mut top[rest..], -tau, &along);
    below.iter_mut().zip(&tail).for_each(|(row, &u)| add_multiple(&mut row[rest..], -tau * u, &along));
}

/// Rows [X T] that pose the same least-squares problem, and are no more than X has columns.
///
/// A tall X becomes the triangle R of X = QR, a few rows at a time. A wide one gains a row of zeros, so that its two
/// diagonals will fit in a square.
fn shortened(x: ArrayView2<f64>, unit: f64, t: ArrayView2<f64>) -> Rows {
    let (rows, columns) = x.dim();
    let width = columns + t.ncols();
    let cell = |i: usize, j: usize| if j < columns { x[[i, j]] / unit } else { t[[i, j - columns]] };
    let zeros = vec![0.0; width];
    if rows < columns {
        return (0..rows).map(|i| (0..width).map(|j| cell(i, j)).collect()).chain([zeros]).collect();
    }
    let at_a_time = (CACHED_CELLS / width.max(1)).clamp(64, 256);
    let mut triangle = vec![zeros; columns];
    for first in (0..rows).step_by(at_a_time) {
        // The new rows are held by columns, so that the loops of a reflection are long however narrow X is.
        let column = |j: usize| -> Vec<f64> { (first..rows.min(first + at_a_time)).map(|i| cell(i, j)).collect() };
        let mut incoming: Vec<Vec<f64>> = (0..width).map(column).collect();
        for (k, top) in triangle.iter_mut().enumerate() {
            let reflection = Reflection::onto_first_axis(top[k], std::mem::take(&mut incoming[k]));
            top[k] = reflection.image;
            (k + 1..width).for_each(|j| reflection.apply_apart(&mut top[j], &mut incoming[j]));
        }
    }
    triangle
}

/// X/`unit` = U · B · Vᵀ. Step k clears column k under the diagonal, and then row k after the cell beside it.
pub(super) fn bidiagonalize(x: ArrayView2<f64>, unit: f64, t: ArrayView2<f64>) -> Bidiagonal {
    let mut rows = shortened(x, unit, t);
    let (size, columns) = (rows.len(), x.ncols());
    let mut reflections: Vec<Reflection> = Vec::new();
    for k in 0..size {
        let (above, below) = rows.split_at_mut(k + 1);
        let top = &mut above[k];
        clear_column(top, below, k);
        if !below.is_empty() {
            let reflection = Reflection::onto_first_axis(top[k + 1], top[k + 2..columns].to_vec());
            below.iter_mut().for_each(|row| reflection.apply(&mut row[..columns]));
            reflections.push(reflection);
        }
    }
    // Row k of Vᵀ is axis k, reflected by the first k of those, last first. The later ones leave it alone.
    let direction = |k: usize| {
        let mut axis = vec![0.0; columns];
        axis[k] = 1.0;
        reflections[..k].iter().rev().for_each(|reflection| reflection.apply(&mut axis));
        axis
    };
    Bidiagonal {
        diagonal: (0..size).map(|k| rows[k][k]).collect(),
        beside: reflections.iter().map(|reflection| reflection.image).collect(),
        directions: (0..size).map(direction).collect(),
        targets: rows.iter().map(|row| row[columns..].to_vec()).collect(),
    }
}
