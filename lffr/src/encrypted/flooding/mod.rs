//! How much noise the holders of a joint key add to what they unlock, and what precision that asks of the parameters.
//!
//! The noise must hide a result's own error, which nobody may measure. So each trainer bounds it beforehand, as a
//! multiple of the noise of one step: its [`Amplification`]. `docs/security.md` says what those bounds assume.
//!
//! A file that is unlocked again must get the very same noise, or it would be a decryption that no ledger counts. So
//! the widths of stored jobs are fixed, and `tests/tests/joint.rs` holds them.

#[cfg(test)]
mod tests;

use ckks::{Flooding, Params, joint::MOST_HOLDERS};
use serde::{Deserialize, Serialize};

use super::{Circuit, Task, noise};
use crate::{
    Error, Result,
    text::counted,
    vocabulary::{FLOODING, HOLDERS, UNLOCKS},
};

/// Where no rehearsal has said otherwise, all weights of a target together may move its predictions by 2⁻¹¹.
const UNTUNED_PREDICTION_PRECISION: f64 = 11.0;
/// The sigmoid's slope is at most ¼, so its scores can bear two bits more.
const SIGMOID_BITS: f64 = 2.0;
/// A file's budget is cut into this many shares, and one of them goes to its checks.
const SHARES_OF_A_FILE: u64 = 8;
/// The checks have up to five times the noise of a weight, and a health check must be right to a hundredth.
const LEAST_WEIGHT_PRECISION: f64 = 10.5;
/// The noise that scoring itself leaves in every slot, in units of a rescale's and for each root of the columns.
const SCORING_NOISE: f64 = 4.0;

/// The settings of a joint key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Joint {
    pub holders: usize,
    /// The bits of statistical security, for all unlocks together.
    #[serde(default = "usual_flooding")]
    pub flooding: u32,
    /// The files of weights or scores that a holder unlocks at most.
    #[serde(default = "usual_unlocks")]
    pub unlocks: usize,
}

fn usual_flooding() -> u32 {
    30
}

fn usual_unlocks() -> usize {
    4
}

impl Joint {
    const MOST_FLOODING: u32 = 128;
    const MOST_UNLOCKS: usize = 10_000;

    pub fn new(holders: usize) -> Self {
        Self { holders, flooding: usual_flooding(), unlocks: usual_unlocks() }
    }

    pub fn check(&self) -> Result<()> {
        let Self { holders, flooding, unlocks } = *self;
        let (cause, help) = if !(2..=MOST_HOLDERS).contains(&holders) {
            (
                format!("a joint key has 2 to {MOST_HOLDERS} holders, not {holders}"),
                format!("change {HOLDERS}, or leave it out"),
            )
        } else if flooding > Self::MOST_FLOODING {
            (
                format!("the flooding is {flooding} bits, and may be at most {}", Self::MOST_FLOODING),
                format!("lower {FLOODING}"),
            )
        } else if !(1..=Self::MOST_UNLOCKS).contains(&unlocks) {
            (format!("a job has 1 to {} unlocks, not {unlocks}", Self::MOST_UNLOCKS), format!("change {UNLOCKS}"))
        } else {
            return Ok(());
        };
        Err(Error::usage(cause).with_help(help))
    }

    /// For one of the `count` checks of a file. Every unlock has an equal part of the budget, and its checks an eighth
    /// of that.
    fn of_check(&self, count: usize) -> Flooding {
        Flooding::new(self.flooding).decryptions(SHARES_OF_A_FILE * (self.unlocks * count) as u64)
    }

    /// For one of the `count` ciphertexts of weights or scores in a file, which have the other seven eighths.
    fn among(&self, count: usize) -> Flooding {
        let eighths = (SHARES_OF_A_FILE * self.unlocks as u64).saturating_mul(count as u64);
        Flooding::new(self.flooding).decryptions(eighths.div_ceil(SHARES_OF_A_FILE - 1))
    }

    /// The noise that all holders together add to each weight, for each unit of its error.
    fn noise_for_a_unit(&self, period: usize, groups: usize) -> f64 {
        self.among(groups).deviation((self.holders as f64).sqrt(), period)
    }
}

impl std::fmt::Display for Joint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} holders, {} bits of flooding for {}",
            self.holders,
            self.flooding,
            counted(self.unlocks, "unlock")
        )
    }
}

/// Bounds on the root mean square error of a trainer's results, for any rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Amplification {
    /// Of a weight or a check, over the noise of a rescale.
    pub of_rescale: f64,
    /// The same over the noise of a refresh with a bound of 1.
    pub of_refresh: f64,
    /// The error of a score over that of a weight, for rows that vary as those of training do.
    pub in_scores: f64,
    /// The bounds hold while no target's conditioned weights w have a greater ‖(w, 1)‖ than this.
    pub weight_length: f64,
}

/// One ciphertext of a file of weights or of scores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Check,
    Weights,
    /// It holds `count` scores, and its file has `ciphertexts` like it.
    Scores {
        count: usize,
        ciphertexts: usize,
    },
}

/// The flooding of one job under its parameters.
pub(crate) struct Floods {
    joint: Joint,
    checks: usize,
    groups: usize,
    period: usize,
    slots: usize,
    weight_error: f64,
    score_error: f64,
    /// That of a slot of scores that has none.
    padding_error: f64,
}

impl Floods {
    /// `None` under a single key.
    pub fn new(task: &Task, params: &Params, circuit: &Circuit) -> Option<Self> {
        let joint = task.joint?;
        let amplification = Circuit::amplification(task)?;
        let layout = circuit.layout();
        let of_refresh = params.forecast().bootstrap_noise(circuit.refresh_slots()).filter(|_| circuit.refreshes() > 0);
        let weight_error = (amplification.of_rescale * greatest_noise(params))
            .hypot(amplification.of_refresh * of_refresh.unwrap_or(0.0));
        Some(Self {
            joint,
            checks: circuit.check_count(),
            groups: layout.groups(),
            period: layout.period(),
            slots: params.slots(),
            weight_error,
            score_error: amplification.in_scores * weight_error,
            padding_error: SCORING_NOISE * (task.columns as f64).sqrt() * noise(params),
        })
    }

    /// The flooding of a ciphertext, and the bound on its error.
    pub fn of(&self, content: Content) -> (Flooding, f64) {
        match content {
            Content::Check => (self.joint.of_check(self.checks), self.weight_error),
            Content::Weights => (self.joint.among(self.groups), self.weight_error),
            Content::Scores { count, ciphertexts } => {
                let filled = (count as f64 / self.slots as f64).sqrt();
                (self.joint.among(ciphertexts), (filled * self.score_error).hypot(self.padding_error))
            }
        }
    }

    /// The deviation of the noise that all holders together add to each slot of such a ciphertext.
    pub fn noise(&self, content: Content) -> f64 {
        let (flooding, error) = self.of(content);
        flooding.deviation(error, self.most_slots(content)) * (self.joint.holders as f64).sqrt()
    }

    /// The most slots that such a ciphertext has.
    pub fn most_slots(&self, content: Content) -> usize {
        if matches!(content, Content::Scores { .. }) { self.slots } else { self.period }
    }

    /// The bits by which the flooded weights are noisier than `task` can bear. They are fine at 0 and under.
    pub fn excess_bits(&self, task: &Task) -> f64 {
        (self.joint.noise_for_a_unit(self.period, self.groups) * self.weight_error / bearable_noise(task)).log2()
    }
}

/// The noise of a rescale at the level with the coarsest scale.
///
/// Where primes of a size are scarce, the later ones fall short of it, and so do the scales near the top: by 1.4 bits
/// after 24 levels of 54 bits at N = 2¹⁶. That is counted to the nearest quarter bit, so that no width hangs on how a
/// platform rounds a logarithm. So it may be an eighth of a bit short.
pub(crate) fn greatest_noise(params: &Params) -> f64 {
    let coarsest = (0..=params.levels()).map(|level| params.scale(level)).fold(f64::INFINITY, f64::min);
    let quarter_bits = (4.0 * (params.scale(0) / coarsest).log2()).round();
    noise(params) * (quarter_bits / 4.0).exp2()
}

/// The most noise that flooding may leave in a conditioned weight. It is 0 under a single key.
pub(crate) fn bearable_noise(task: &Task) -> f64 {
    let bits = match task.training.tuning.and_then(|tuning| tuning.weights) {
        Some(weights) => weights.precision_bits,
        None => {
            let of_link = if task.training.sigmoid.is_some() { SIGMOID_BITS } else { 0.0 };
            UNTUNED_PREDICTION_PRECISION - of_link + (task.columns as f64).log2() / 2.0
        }
    };
    if task.joint.is_some() { (-bits.max(LEAST_WEIGHT_PRECISION)).exp2() } else { 0.0 }
}

/// −log₂ of the most noise that a rescale may leave, if nothing else had any. It is −∞ under a single key.
pub(crate) fn precision_needed(task: &Task) -> f64 {
    let Some((joint, amplification)) = task.joint.zip(Circuit::amplification(task)) else { return f64::NEG_INFINITY };
    // Whether the targets lie in target copies or in groups, the noise grows as the root of their number.
    let period = task.columns.next_power_of_two() * task.targets.next_power_of_two();
    (joint.noise_for_a_unit(period, 1) * amplification.of_rescale / bearable_noise(task)).log2()
}
