//! Training settings: as a user gives them, and once checked.

use serde::{Deserialize, Serialize};

use crate::{
    Algorithm, Error, Optimizer, Range, Result, Sigmoid,
    method::{CLOSING_ROUNDS, Scaling},
};

/// The closing rounds of the default doubling rates, and one before them.
const FEWEST_DEFAULT_ROUNDS: usize = CLOSING_ROUNDS + 1;
/// The rounds where no table has set them, as in a job that gives no count. It is part of the job's format.
pub(crate) const UNTUNED_ROUNDS: usize = 15;
/// Each round at least doubles the rounding error, and a double has 53 bits.
const MOST_ROUNDS: usize = 50;
const MOST_STEPS: usize = 100_000_000;

/// Settings as a user gives them. Whatever is `None` takes its default in [`Settings::check`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    pub algorithm: Option<Algorithm>,
    pub optimizer: Option<Optimizer>,
    pub iterations: Option<usize>,
    pub learning_rate: Option<f64>,
    pub ridge: Option<f64>,
    pub gamma: Option<f64>,
    pub sigmoid: Option<Sigmoid>,
    pub batch_size: Option<usize>,
    pub feature_range: Option<Range>,
    pub target_range: Option<Range>,
    /// Seeds the shuffle before rows are cut into batches. It has no part in encryption.
    pub seed: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
}

/// What a rehearsal on the table chose for `doubling`, besides the count. Tuned rounds run on standardized columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tuning {
    /// 4, or 5 for a table that fits almost perfectly.
    pub closing_rounds: usize,
    /// −log₂ of the noise that one rescale may leave in a slot.
    pub precision_bits: u32,
    /// log₂ of a bound on the conditioned weights. Only a lone owner can know one, so no file holds it.
    #[serde(skip)]
    pub weight_bits: Option<u32>,
}

/// Settings that go together, with the defaults filled in. It is stored as, and read through, [`Settings`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Settings", into = "Settings")]
pub(crate) struct Training {
    pub scaling: Scaling,
    pub optimizer: Optimizer,
    /// Steps of `sfh` or `nag`, rounds of `doubling`, and 0 for `exact`.
    pub iterations: usize,
    /// `None` is 1 for a descent, and the default rates for `doubling`.
    learning_rate: Option<f64>,
    pub ridge: f64,
    /// `Some` exactly when the algorithm is `lffr`.
    pub sigmoid: Option<Sigmoid>,
    pub batch_size: Option<usize>,
    pub seed: u64,
    /// `Some` if the rounds of `doubling` were chosen from the table.
    pub tuning: Option<Tuning>,
}

impl Settings {
    pub fn check(&self) -> Result<Training> {
        let algorithm = self.algorithm.unwrap_or_default();
        let optimizer =
            self.optimizer.unwrap_or(if algorithm.is_linear() { Optimizer::Doubling } else { Optimizer::Nag });
        let training = Training {
            scaling: Scaling::new(algorithm, self.gamma, self.feature_range, self.target_range)?,
            optimizer,
            iterations: match optimizer {
                Optimizer::Exact => 0,
                Optimizer::Doubling => self.iterations.unwrap_or(UNTUNED_ROUNDS),
                Optimizer::Sfh | Optimizer::Nag => self.iterations.unwrap_or(30),
            },
            learning_rate: self.learning_rate,
            ridge: self.ridge.unwrap_or(0.0),
            sigmoid: (!algorithm.is_linear()).then(|| self.sigmoid.unwrap_or_default()),
            batch_size: self.batch_size,
            seed: self.seed.unwrap_or(0),
            tuning: self.tuning,
        };
        training.check_numbers()?;
        training.check_optimizer()?;
        training.check_tuning()?;
        Ok(training)
    }

    /// Whether these settings leave the rounds of `doubling` to be chosen from the table.
    pub fn leave_rounds_open(&self, training: &Training) -> bool {
        training.optimizer == Optimizer::Doubling && self.iterations.is_none() && self.learning_rate.is_none()
    }

    /// These settings, with those of a warm start's `scaling` wherever none is given.
    pub fn or_scaling(&self, scaling: Scaling) -> Self {
        Self {
            algorithm: self.algorithm.or(Some(scaling.algorithm)),
            gamma: self.gamma.or(Some(scaling.gamma)),
            feature_range: self.feature_range.or(Some(scaling.feature_range)),
            target_range: self.target_range.or(Some(scaling.target_range)),
            ..self.clone()
        }
    }

    /// A notice for each setting that was given and has no effect.
    pub fn ignored(&self, algorithm: Algorithm) -> Vec<String> {
        let exact = self.optimizer == Some(Optimizer::Exact);
        [
            ("--gamma", self.gamma.is_some() && algorithm != Algorithm::Improved, algorithm.name()),
            ("--sigmoid", self.sigmoid.is_some() && algorithm.is_linear(), algorithm.name()),
            ("--target-range", self.target_range.is_some() && algorithm != Algorithm::Normalized, algorithm.name()),
            ("--iterations", self.iterations.is_some_and(|count| count > 0) && exact, "exact"),
            ("--learning-rate", self.learning_rate.is_some() && exact, "exact"),
        ]
        .into_iter()
        .filter(|&(_, ignored, _)| ignored)
        .map(|(flag, _, choice)| format!("`{flag}` has no effect on `{choice}`"))
        .collect()
    }
}

impl Training {
    pub fn algorithm(&self) -> Algorithm {
        self.scaling.algorithm
    }

    /// The factor r on each step of a descent.
    pub fn learning_rate(&self) -> f64 {
        self.learning_rate.unwrap_or(1.0)
    }

    /// Whether `doubling` runs at rate 1, so that k rounds equal 2ᵏ `sfh` steps.
    pub fn doubles_plainly(&self) -> bool {
        self.learning_rate.is_some()
    }

    /// The same run with `rounds` rounds, tuned to a table.
    pub fn tuned(&self, rounds: usize, tuning: Tuning) -> Self {
        Self { iterations: rounds, tuning: Some(tuning), ..self.clone() }
    }

    /// The same run with the rounds that no table has set.
    pub fn untuned(&self) -> Self {
        Self { iterations: UNTUNED_ROUNDS, tuning: None, ..self.clone() }
    }

    /// The least-squares yardstick for this run. For `lffr`, which has no closed form, it is that of `normalized`.
    pub fn exact(&self) -> Self {
        let algorithm = if self.algorithm().is_linear() { self.algorithm() } else { Algorithm::Normalized };
        Self {
            scaling: Scaling { algorithm, ..self.scaling },
            optimizer: Optimizer::Exact,
            iterations: 0,
            learning_rate: None,
            sigmoid: None,
            batch_size: None,
            tuning: None,
            ..self.clone()
        }
    }

    fn check_numbers(&self) -> Result<()> {
        let refuse = |cause: String, help: &str| Err(Error::usage(cause).with_help(help));
        let rate = self.learning_rate();
        if !(rate > 0.0 && rate.is_finite()) {
            return refuse(
                format!("the learning rate is {rate}"),
                "give `--learning-rate` a positive number, such as 1",
            );
        }
        if !(0.0..1e100).contains(&self.ridge) {
            return refuse(format!("the ridge penalty is {:?}", self.ridge), "give `--ridge` a number from 0 to 1e100");
        }
        if self.batch_size == Some(0) {
            return refuse("the batch size is 0".into(), "give `--batch-size` a number of rows, such as 128");
        }
        let most = if self.optimizer.descends() { MOST_STEPS } else { MOST_ROUNDS };
        if self.optimizer != Optimizer::Exact && !(1..=most).contains(&self.iterations) {
            let cause = format!("`{}` takes 1 to {most} iterations, not {}", self.optimizer, self.iterations);
            return refuse(cause, "change `--iterations`, or leave it out");
        }
        Ok(())
    }

    fn check_tuning(&self) -> Result<()> {
        let Some(Tuning { closing_rounds, precision_bits, .. }) = self.tuning else { return Ok(()) };
        let cause = if self.optimizer != Optimizer::Doubling || self.doubles_plainly() {
            "`tuning` goes only with `doubling` at its default rates".to_owned()
        } else if !(CLOSING_ROUNDS..self.iterations.min(CLOSING_ROUNDS + 2)).contains(&closing_rounds) {
            format!("`closing_rounds` is {closing_rounds}, and must be 4 or 5 and under `iterations`")
        } else if precision_bits > 60 {
            format!("`precision_bits` is {precision_bits}, and no parameters have over 60")
        } else {
            return Ok(());
        };
        Err(Error::usage(cause).with_help("delete the table `[training.tuning]` from the job, or plan it again"))
    }

    fn check_optimizer(&self) -> Result<()> {
        let optimizer = self.optimizer;
        if optimizer.descends() {
            return Ok(());
        }
        let refuse = |cause: String, help: &str| Err(Error::usage(cause).with_help(help));
        if !self.algorithm().is_linear() {
            let cause = format!("`{optimizer}` solves a linear system, and the algorithm `lffr` has none");
            return refuse(cause, "use `--optimizer nag`, or `--algorithm improved`");
        }
        if self.batch_size.is_some() {
            let cause = format!("`{optimizer}` takes all rows at once, not in batches");
            return refuse(cause, "use `--optimizer nag`, or leave out `--batch-size`");
        }
        match (optimizer, self.learning_rate) {
            (Optimizer::Doubling, Some(rate)) if rate != 1.0 => refuse(
                format!("`doubling` with a learning rate of {rate} converges to the wrong weights"),
                "leave out `--learning-rate`, use `--learning-rate 1`, or use `--optimizer nag`",
            ),
            (Optimizer::Doubling, None) if self.iterations < FEWEST_DEFAULT_ROUNDS => refuse(
                format!("the default rates of `doubling` need {FEWEST_DEFAULT_ROUNDS} rounds, not {}", self.iterations),
                "use `--iterations 5` or more, `--learning-rate 1`, or `--optimizer sfh`",
            ),
            _ => Ok(()),
        }
    }
}

impl TryFrom<Settings> for Training {
    type Error = Error;

    fn try_from(settings: Settings) -> Result<Self> {
        settings.check()
    }
}

/// Spells out every setting that has an effect, so that a stored job does not depend on later defaults.
impl From<Training> for Settings {
    fn from(training: Training) -> Self {
        let Scaling { algorithm, gamma, feature_range, target_range } = training.scaling;
        Self {
            algorithm: Some(algorithm),
            optimizer: Some(training.optimizer),
            iterations: (training.optimizer != Optimizer::Exact).then_some(training.iterations),
            learning_rate: training.learning_rate,
            ridge: Some(training.ridge),
            gamma: (algorithm == Algorithm::Improved).then_some(gamma),
            sigmoid: training.sigmoid,
            batch_size: training.batch_size,
            feature_range: Some(feature_range),
            target_range: (algorithm == Algorithm::Normalized).then_some(target_range),
            seed: (training.seed != 0).then_some(training.seed),
            tuning: training.tuning,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(text: &str) -> Result<Training> {
        toml::from_str::<Settings>(text).unwrap().check()
    }

    #[test]
    fn the_optimizer_defaults_to_doubling_and_to_nag_for_lffr() {
        let default = checked("").unwrap();
        assert_eq!(default.algorithm(), Algorithm::Improved);
        assert_eq!((default.optimizer, default.iterations), (Optimizer::Doubling, 15));
        let lffr = checked("algorithm = 'lffr'").unwrap();
        assert_eq!((lffr.optimizer, lffr.iterations, lffr.sigmoid), (Optimizer::Nag, 30, Some(Sigmoid::Wide)));
    }

    #[test]
    fn settings_that_cannot_work_are_refused_with_a_remedy() {
        for (text, remedy) in [
            ("learning_rate = 0.5", "--learning-rate 1"),
            ("iterations = 4", "--iterations 5"),
            ("iterations = 1000", "--iterations"),
            ("batch_size = 8", "--optimizer nag"),
            ("algorithm = 'lffr'\noptimizer = 'doubling'", "--optimizer nag"),
            ("algorithm = 'lffr'\noptimizer = 'exact'", "--optimizer nag"),
            ("optimizer = 'sfh'\niterations = 0", "--iterations"),
            ("optimizer = 'nag'\nlearning_rate = nan", "--learning-rate"),
            ("ridge = -1", "--ridge"),
            ("gamma = 1", "--gamma"),
            ("optimizer = 'nag'\ntuning = { closing_rounds = 4, precision_bits = 20 }", "[training.tuning]"),
            ("iterations = 5\ntuning = { closing_rounds = 5, precision_bits = 20 }", "[training.tuning]"),
            ("tuning = { closing_rounds = 0, precision_bits = 20 }", "[training.tuning]"),
            ("tuning = { closing_rounds = 4, precision_bits = 999 }", "[training.tuning]"),
        ] {
            let error = checked(text).unwrap_err();
            assert!(error.help().unwrap().contains(remedy), "{text}: {error}");
        }
    }

    #[test]
    fn checked_settings_survive_being_stored() {
        for text in ["", "gamma = 0.3\nlearning_rate = 1", "algorithm = 'lffr'\nbatch_size = 9\nseed = 4\ngamma = 0.1"]
        {
            let training = checked(text).unwrap();
            assert_eq!(toml::from_str::<Training>(&toml::to_string(&training).unwrap()).unwrap(), training);
        }
    }
}
