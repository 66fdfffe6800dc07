//! The parameter sets that might carry a task.
//!
//! A circuit states its [`Needs`]: levels, precision, and room for its values. For each ring, this file builds the
//! smallest secure set that meets them. The sets come in *tiers*, and the planner takes the cheapest set of the first
//! tier in which any carries the task:
//!
//! | Tier | Under one key | Under a joint key |
//! |---|---|---|
//! | 1 | Sets built for the task, up to N = 2¹⁶ | The same, with the precision that flooding takes |
//! | 2 | Those of N = 2¹⁷, and the presets that can bootstrap | Those of N = 2¹⁷ |

use ckks::{Params, ParamsSpec, Requirements};

use super::joint;
use crate::{
    Error, Result,
    encrypted::{
        Circuit, Task, flooding, noise,
        trainer::{Needs, Refresh},
    },
    vocabulary::{DROP, ITERATIONS, OPTIMIZER},
};

/// The largest ring of tier 1. A long chain in a larger ring may be slower than a preset with its bootstraps.
const LARGEST_USUAL_LOG_N: u32 = 16;
const REFRESHING_PRESETS: [&str; 2] = ["paper", "precise"];
/// A prime of up to 30 bits takes 32-bit lanes, and one of up to 50 takes `f64` lanes. Within either, bits cost no time.
const NARROW_BITS: u32 = 30;
const WIDE_BITS: u32 = 50;
/// [`Requirements`] takes the precision after a whole chain of products, and [`Needs`] has that of one rescale.
/// Fifteen products add up about 3·15 such noises, and the mean error is 0.73 of their deviation:
/// log₂(0.73·√46) is nearly this.
const BITS_OF_MANY_LEVELS: f64 = 2.5;
const LARGEST_SCALE_BITS: u32 = 60;
/// How often the sets for a joint key are built anew with more precision.
const MOST_CORRECTIONS: usize = 4;

/// The tiers for one key. A set in them may still fail to carry the task.
pub(super) fn in_order_of_preference(task: &Task) -> Result<Vec<Vec<Params>>> {
    let (usual, mut fallbacks): (Vec<_>, Vec<_>) = tailored(task)?.into_iter().partition(is_usual);
    for name in REFRESHING_PRESETS {
        fallbacks.push(Params::preset(name)?);
    }
    Ok(vec![usual, fallbacks])
}

/// The tiers for a joint key. The presets are left out, since they have too little precision for flooding.
pub(super) fn for_joint_key(task: &Task) -> Result<Vec<Vec<Params>>> {
    let mut precision = flooding::precision_needed(task);
    let mut sets = at_least(task, precision)?;
    // That precision counts the noise of rescales alone. The noise of a refresh is known only once a set has been
    // built. So see by how many bits the best set falls short, and build the sets again with that many more.
    for _ in 0..MOST_CORRECTIONS {
        let excess = |params: &Params| joint::excess_bits(task, params, Circuit::fastest(task, params)?);
        let can_refresh = sets.iter().filter(|params| params.levels_after_bootstrap().is_some());
        let least = can_refresh.filter_map(|params| excess(params).ok()).min_by(f64::total_cmp);
        let Some(lacking) = least.filter(|&bits| bits > 0.0) else { break };
        precision = precision.max(Circuit::needs(task)?.precision) + lacking.ceil();
        sets = at_least(task, precision)?;
    }
    let (usual, larger) = sets.into_iter().partition(is_usual);
    Ok(vec![usual, larger])
}

pub(super) fn is_usual(params: &Params) -> bool {
    params.log_n() <= LARGEST_USUAL_LOG_N
}

/// The leanest sets that have the levels and the precision. They can refresh only if the circuit must.
pub(super) fn tailored(task: &Task) -> Result<Vec<Params>> {
    at_least(task, f64::NEG_INFINITY)
}

/// Those of [`tailored`], with the precision raised to `least_precision` if the circuit asks for less.
fn at_least(task: &Task, least_precision: f64) -> Result<Vec<Params>> {
    let Needs { depths, precision, room, refresh } = Circuit::needs(task)?;
    let precision = precision.max(least_precision);
    let holders = task.holders();
    if let Some(refresh) = refresh {
        return Ok(depths
            .into_iter()
            .filter_map(|levels| refreshing(levels, refresh, precision, room, holders))
            .collect());
    }
    let of_depth = |levels| (10..=17).filter_map(move |log_n| leanest(log_n, levels, precision, room, holders));
    Ok(depths.into_iter().flat_map(of_depth).collect())
}

/// The secure set of this ring whose rescale leaves a noise of at most 2^−`precision`, and that has `room` for a
/// value of that size, if there is one.
fn leanest(log_n: u32, levels: usize, precision: f64, room: f64, holders: usize) -> Option<Params> {
    // The noise halves with each bit of the scale, so any one set of this ring tells it for all.
    let sample = Params::new_insecure(ParamsSpec::new(log_n, NARROW_BITS, 0)).ok()?.for_holders(holders).ok()?;
    let least = (precision + (noise(&sample) * sample.scale(0)).log2()).ceil().max(20.0) as u32;
    let set = |scale_bits: u32, base_bits: u32| {
        let mut spec = ParamsSpec::new(log_n, scale_bits, levels);
        (spec.name, spec.base_bits, spec.holders) = ("generated".to_owned(), base_bits, holders);
        Params::new(spec)
    };
    for scale_bits in least..=LARGEST_SCALE_BITS {
        // Two more bits for the sign and for the noise on top of the largest value.
        let base_bits = scale_bits + room.log2() as u32 + 2;
        let lean = match set(scale_bits, base_bits) {
            Ok(params) => params,
            Err(ckks::Error::Insecure(_)) => return None,
            // The ring has too few primes of this size.
            Err(_) => continue,
        };
        if holders > 1 && flooding::greatest_noise(&lean) > (-precision).exp2() {
            continue;
        }
        // A prime costs the same for any size within its lanes. So widen the scale to 30 bits and the base to a
        // multiple of 50, and keep that set unless it is over 2% slower.
        let finer = scale_bits.max(NARROW_BITS);
        let roomy =
            set(finer, (base_bits + finer - scale_bits).next_multiple_of(WIDE_BITS).min(finer + 21).max(base_bits));
        let cost = |params: &Params| params.forecast().key_switch_cost(levels);
        return roomy.ok().filter(|roomy| cost(roomy) <= 1.02 * cost(&lean)).or(Some(lean));
    }
    None
}

/// The fastest set of tier 1 that can do `refresh`, and whose fresh ciphertexts have `levels`.
///
/// A fresh ciphertext also has the levels that a bootstrap would spend. If that total is still too few, the levels
/// between two bootstraps are raised, one at a time, until it is enough.
fn refreshing(levels: usize, refresh: Refresh, precision: f64, room: f64, holders: usize) -> Option<Params> {
    // `Requirements` counts the error of all levels between two refreshes, and adds the bits of the magnitude itself.
    let bits = precision - BITS_OF_MANY_LEVELS - room.log2();
    let needs = |after: usize| Requirements::new(after, bits).magnitude(room).holders(holders);
    let set = |after: usize| needs(after).bootstrap(refresh.slots).generate().ok();
    (refresh.levels..=levels.max(refresh.levels)).map_while(set).take_while(is_usual).find(|set| set.levels() >= levels)
}

/// The error for more rounds than any set is precise enough for.
pub(super) fn too_many_rounds(task: &Task) -> Error {
    let rounds = task.training.iterations;
    let help = match task.most_iterations(|fewer| tailored(fewer).is_ok_and(|sets| !sets.is_empty())) {
        Some(most) => {
            format!("use {} or fewer, or leave it out, so that it is chosen for the table", ITERATIONS.set(most))
        }
        None => format!("{DROP} columns, or use {}", OPTIMIZER.set("nag")),
    };
    Error::usage(format!("no secure parameters carry {rounds} rounds of `doubling` for this table")).with_help(help)
}
