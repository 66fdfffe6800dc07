//! What the circuits are built from, what they take and what they give.

use ckks::{Complex64, Params};
use ndarray::ArrayView2;
use serde::{Deserialize, Serialize};

use super::{Contents, Joint};
use crate::{
    Error, Result,
    method::{Training, Z_LIMIT},
    vocabulary::{DROP, MAX_ROWS, OPTIMIZER, RIDGE, SUMMARY, WARM_START},
};

/// The largest value that is ever encoded or decrypted, where no rehearsal has bounded the weights.
pub(crate) const LARGEST_VALUE: f64 = 4096.0;

/// The sizes and settings of a job. This is all that the server learns of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Task {
    /// The columns of X: 1 + d.
    pub columns: usize,
    pub targets: usize,
    /// The most rows of all owners together.
    pub max_rows: usize,
    /// If training starts from encrypted weights and not from zero: a round number that none of them exceeds.
    pub warm_start: Option<f64>,
    /// Whether there may be several owners, none of whom knows the whole of B̄.
    pub pooled: bool,
    /// Whether the weights must keep the levels to score new rows.
    pub scoring: bool,
    pub training: Training,
    /// `Some` if several holders share the key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub joint: Option<Joint>,
}

impl Task {
    /// Far more than any disk holds, and few enough that no count of slots or items overflows.
    pub const MOST_ROWS: usize = 1_000_000_000_000;
    const MOST_COLUMNS: usize = 1 << 16;

    /// The task of one who has all the rows, and scores new ones in the clear.
    pub fn of_lone_owner(
        training: &Training,
        x: ArrayView2<f64>,
        t: ArrayView2<f64>,
        start: Option<ArrayView2<f64>>,
    ) -> Self {
        Self {
            columns: x.ncols(),
            targets: t.ncols(),
            max_rows: x.nrows(),
            warm_start: start.map(Self::bound_of),
            pooled: false,
            scoring: false,
            training: training.clone(),
            joint: None,
        }
    }

    /// What the server is told of a warm start: a power of two, which gives little of the weights away.
    pub fn bound_of(weights: ArrayView2<f64>) -> f64 {
        weights.fold(1.0, |largest: f64, weight| largest.max(weight.abs())).log2().ceil().exp2()
    }

    /// An error for a task that no parameters could carry.
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String, help: String| Err(Error::usage(cause).with_help(help));
        let Self { columns, targets, max_rows, .. } = *self;
        let optimizer = self.training.optimizer;
        optimizer.check_encrypts()?;
        self.joint.iter().try_for_each(Joint::check)?;
        if ![columns, targets].iter().all(|count| (1..=Self::MOST_COLUMNS).contains(count)) {
            return refuse(
                format!("there are {columns} columns and {targets} targets"),
                format!("{DROP} some columns"),
            );
        }
        if !(1..=Self::MOST_ROWS).contains(&max_rows) {
            return refuse(
                format!("the job is for {max_rows} rows"),
                format!("give {MAX_ROWS} a number from 1 to 10^12"),
            );
        }
        match self.warm_start {
            Some(_) if !optimizer.rules().takes_warm_start => refuse(
                format!("`{optimizer}` has no warm start"),
                format!("use {} or {}", OPTIMIZER.set("nag"), OPTIMIZER.set("sfh")),
            ),
            Some(bound) if !(0.0..=4.0 * Z_LIMIT).contains(&bound) => refuse(
                format!("the warm start has weights of up to {bound}, too large to go on from under encryption"),
                format!("start from a model trained with {RIDGE}, or from zero"),
            ),
            _ => Ok(()),
        }
    }

    /// An error for an upload that this task cannot take.
    pub fn admit(&self, contents: Contents) -> Result<()> {
        let refuse = |cause: &str, help: String| Err(Error::usage(cause).with_help(help));
        if contents.summary && !self.training.algorithm().is_linear() {
            return refuse("`lffr` needs the rows, and cannot train on a summary", format!("leave out {SUMMARY}"));
        }
        if contents.summary && self.training.batch_size.is_some() {
            return refuse("a summary cannot be cut into batches", format!("leave out {SUMMARY}"));
        }
        if contents.warm_start && self.warm_start.is_none() {
            return refuse("the job has no warm start", format!("plan it with {WARM_START}, or leave that out here"));
        }
        self.admit_rows(contents.rows)
    }

    /// An error if all owners together have too many rows.
    pub fn admit_rows(&self, rows: usize) -> Result<()> {
        if rows <= self.max_rows {
            return Ok(());
        }
        Err(Error::input(format!("there are {rows} rows, and the job was planned for at most {}", self.max_rows))
            .with_help(format!("plan it again with {} or more, and make new keys", MAX_ROWS.set(rows))))
    }

    /// The largest `--iterations`, under those of this task, with which it `is_carried`.
    pub fn most_iterations(&self, is_carried: impl Fn(&Self) -> bool) -> Option<usize> {
        (1..self.training.iterations).rev().find(|&iterations| {
            let training = Training { iterations, tuning: None, ..self.training.clone() };
            training.check().is_ok() && is_carried(&Self { training, ..self.clone() })
        })
    }

    /// Those who each make a share of every key.
    pub fn holders(&self) -> usize {
        self.joint.map_or(1, |joint| joint.holders)
    }

    /// The most rows that one step takes.
    pub fn largest_batch(&self) -> usize {
        self.training.batch_size.map_or(self.max_rows, |size| size.min(self.max_rows))
    }
}

/// The content of one ciphertext.
#[derive(Debug, Clone)]
pub(crate) struct Slots {
    /// The real parts of one period: a power-of-two count of values.
    pub values: Vec<f64>,
    /// As many imaginary parts, or none if the values are real.
    pub imaginary: Vec<f64>,
    pub level: usize,
}

impl Slots {
    pub fn real(values: Vec<f64>, level: usize) -> Self {
        Self { values, imaginary: Vec::new(), level }
    }

    pub fn numbers(&self) -> Vec<Complex64> {
        let imaginary = self.imaginary.iter().chain(std::iter::repeat(&0.0));
        self.values.iter().zip(imaginary).map(|(&re, &im)| Complex64::new(re, im)).collect()
    }
}

/// What goes back to the key's holder.
#[derive(Debug, Clone)]
pub(crate) struct Trained<V> {
    /// One value for each group of targets, as [`Layout`](super::Layout) places them. A lone owner who ran `doubling`
    /// gets the whole system, and no checks.
    pub weights: Vec<V>,
    /// First the health check: one number that tells a run that blew up. Then the evidence of convergence, if any.
    pub checks: Vec<V>,
}

/// The typical error that one rescale or key switch leaves in a slot, at the lowest level.
pub(crate) fn noise(params: &Params) -> f64 {
    params.forecast().rescale_noise(0)
}
