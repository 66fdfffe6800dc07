//! The parameter sets that might carry a task.

use ckks::{Params, Requirements};

use crate::{
    Error, Optimizer, Result,
    encrypted::{
        Descent, Doubling, Task,
        doubling::{LARGEST_VALUE, most_rounds},
    },
};

/// The noise of a rescale under the paper's parameters, in bits. A descent corrects its own errors, and needs no more.
const DESCENT_PRECISION: f64 = 16.5;
/// What even a few rounds of `doubling` are given, so that they agree with their clear twin to several digits.
const LEAST_DOUBLING_PRECISION: f64 = 20.0;
/// A larger ring is so slow that it must compete with refreshing.
const LARGEST_USUAL_LOG_N: u32 = 16;
const REFRESHING_PRESETS: [&str; 2] = ["paper", "precise"];

/// First the sets that need no refresh, then those to fall back on. Some may not carry the task.
pub(super) fn in_order_of_preference(task: &Task) -> Result<Vec<Vec<Params>>> {
    let (usual, mut fallbacks): (Vec<_>, Vec<_>) =
        unrefreshed(task)?.into_iter().partition(|params| params.log_n() <= LARGEST_USUAL_LOG_N);
    for name in REFRESHING_PRESETS {
        fallbacks.push(Params::preset(name)?);
    }
    Ok(vec![usual, fallbacks])
}

/// The leanest set of each ring that has the levels and the precision.
fn unrefreshed(task: &Task) -> Result<Vec<Params>> {
    let (depths, precision) = match task.training.optimizer {
        Optimizer::Doubling => {
            (Doubling::levels_needed(task), Doubling::precision_needed(task).max(LEAST_DOUBLING_PRECISION))
        }
        _ => (vec![Descent::levels_needed(task)?], DESCENT_PRECISION),
    };
    let candidates = |depth: usize| {
        // `Requirements` counts the mean error of the largest value after `depth` products, of three roundings each.
        let at_depth = precision + 0.45 - (3.0 * depth as f64 + 1.0).log2() / 2.0 - LARGEST_VALUE.log2();
        Requirements::new(depth, at_depth.max(0.1)).magnitude(LARGEST_VALUE).candidates()
    };
    Ok(depths.into_iter().flat_map(candidates).collect())
}

/// The error for more rounds than any set is precise enough for.
pub(super) fn too_many_rounds(task: &Task) -> Error {
    let rounds = task.training.iterations;
    let help = match most_rounds(task, |fewer| unrefreshed(fewer).is_ok_and(|sets| !sets.is_empty())) {
        Some(most) => format!("use `--iterations {most}` or fewer; 15 rounds reach least squares"),
        None => "`--drop` columns, or use `--optimizer nag`".to_owned(),
    };
    Error::usage(format!("no secure parameters carry {rounds} rounds of `doubling` for this table")).with_help(help)
}
