//! Choosing the parameters for a task, and saying what they will cost, before any key is made.

mod candidates;
mod cost;
mod joint;
#[cfg(test)]
mod keyless;
mod machine;
#[cfg(test)]
mod released;
#[cfg(test)]
mod tests;

use std::fmt;

use ckks::{KeyPlan, Params};
use cost::Cost;
pub(crate) use cost::keys;

use super::{Circuit, Design, Joint, Task};
use crate::{
    Error, Result,
    method::{FEWEST_ROUNDS, Iterations, Training, Tuning, UNTUNED_ROUNDS},
    text::{counted, size},
    vocabulary::{DROP, HOLDERS, ITERATIONS, OPTIMIZER},
};

/// The most bits of precision by which a tuned job is cut back to fit a usual ring.
const MOST_BITS_GIVEN_UP: usize = 8;

/// The parameters for a task, and the keys that it needs under them.
pub(crate) struct Choice {
    pub params: Params,
    pub design: Design,
    pub keys: KeyPlan,
    pub forecast: JobEstimate,
}

/// What a job will take. It prints as one line.
pub(crate) struct JobEstimate {
    params: Params,
    joint: Option<Joint>,
    refreshes: usize,
    rows: usize,
    bytes: u64,
    work: f64,
}

/// Checks the `given` parameters against the task and this machine's memory, or finds the cheapest that pass.
pub(crate) fn choose(task: &Task, given: Option<Params>) -> Result<Choice> {
    let (params, cost) = choose_within(task, given, machine::memory()?)?;
    let forecast = JobEstimate {
        params: params.clone(),
        joint: task.joint,
        refreshes: cost.refreshes,
        rows: task.max_rows,
        bytes: cost.bytes,
        work: cost.work,
    };
    Ok(Choice { params, design: cost.design, keys: cost.keys, forecast })
}

/// The tuned training of `task`, cut back as far as it takes for some parameters to carry it.
///
/// A rehearsal may ask for more than any set has. Rounds beyond the untuned count go first, and then precision.
pub(crate) fn carried(task: &Task, given: Option<&Params>) -> Result<Training> {
    let training = &task.training;
    if let Some(rounds) = training.rounds {
        return with_fewer_rounds(task, rounds, given);
    }
    let Some(tuning) = training.tuning else { return Ok(training.clone()) };
    let fewer = (training.iterations.min(UNTUNED_ROUNDS)..=training.iterations).rev().map(|rounds| (rounds, tuning));
    let coarser = (0..tuning.precision_bits)
        .rev()
        .take(MOST_BITS_GIVEN_UP)
        .map(|precision_bits| (training.iterations.min(UNTUNED_ROUNDS), Tuning { precision_bits, ..tuning }));
    let memory = machine::memory()?;
    let is_carried = |training: &Training| {
        let task = Task { training: training.clone(), ..task.clone() };
        match given {
            Some(params) => Circuit::fastest(&task, params).is_ok(),
            // Up to the untuned count, a job that lacks memory is better refused than made less precise.
            None if training.iterations > UNTUNED_ROUNDS => choose_within(&task, None, memory).is_ok(),
            None => candidates::tailored(&task).is_ok_and(|sets| sets.iter().any(candidates::is_usual)),
        }
    };
    let mut trainings =
        fewer.chain(coarser.filter(|_| given.is_none())).map(|(rounds, tuning)| training.tuned(rounds, tuning));
    Ok(trainings.find(is_carried).unwrap_or_else(|| training.clone()))
}

/// The same where the `rounds` come before the steps. With too few, the steps are shorter along the flattest directions
/// of the Hessian, and still head for the same weights.
fn with_fewer_rounds(task: &Task, rounds: usize, given: Option<&Params>) -> Result<Training> {
    let usual = task.training.optimizer.rules().default_rounds;
    let memory = machine::memory()?;
    let is_carried = |task: &Task| match given {
        Some(params) => Circuit::fastest(task, params).is_ok(),
        // Up to the usual count, a job that lacks memory is better refused than made less precise.
        None => task.training.rounds <= usual || choose_within(task, None, memory).is_ok(),
    };
    let with = |rounds| Task { training: Training { rounds: Some(rounds), ..task.training.clone() }, ..task.clone() };
    Ok((FEWEST_ROUNDS..=rounds).rev().map(with).find(is_carried).unwrap_or_else(|| with(rounds)).training)
}

fn choose_within(task: &Task, given: Option<Params>, memory: u64) -> Result<(Params, Cost)> {
    if let Some(settings) = task.joint {
        return joint::choose(task, settings, given.as_ref(), memory);
    }
    match given {
        Some(params) if params.holders() > 1 => {
            Err(Error::usage(format!("`{}` is for a joint key of {} holders", params.name(), params.holders()))
                .with_help(format!("plan the job with {HOLDERS}, or take `holders` out of the parameters")))
        }
        Some(params) => cheapest_of(task, vec![vec![params]], memory),
        None => cheapest_of(task, candidates::in_order_of_preference(task)?, memory),
    }
}

/// The cheapest set of the first of `tiers` in which any carries the task.
fn cheapest_of(task: &Task, tiers: Vec<Vec<Params>>, memory: u64) -> Result<(Params, Cost)> {
    let is_given = matches!(&tiers[..], [tier] if tier.len() == 1);
    let (mut least_bytes, mut refusal) = (None, None);
    for tier in tiers {
        let mut fitting = Vec::new();
        for params in tier {
            let design = Circuit::fastest(task, &params).and_then(|design| joint::check(task, &params, design));
            match design.and_then(|design| Cost::of_design(task, &params, design, memory)) {
                Ok(cost) if cost.bytes <= memory => fitting.push((params, cost)),
                Ok(cost) => least_bytes = Some(cost.bytes.min(least_bytes.unwrap_or(u64::MAX))),
                Err(error) => refusal = Some(error),
            }
        }
        if let Some(cheapest) = fitting.into_iter().min_by(|a, b| a.1.burden.total_cmp(&b.1.burden)) {
            return Ok(cheapest);
        }
    }
    Err(match (least_bytes, refusal) {
        (Some(bytes), _) => too_large(task, bytes, memory),
        (None, Some(refusal)) if is_given => refusal,
        (None, _) if task.joint.is_some() => joint::uncarried(),
        (None, _) if counts_rounds(task) => candidates::too_many_rounds(task),
        (None, refusal) => refusal.expect("a preset is always among the candidates"),
    })
}

fn counts_rounds(task: &Task) -> bool {
    task.training.optimizer.rules().iterations == Iterations::Rounds
}

fn too_large(task: &Task, bytes: u64, memory: u64) -> Error {
    let other = if counts_rounds(task) || task.training.rounds.is_some() {
        format!(" or {}", OPTIMIZER.set("nag"))
    } else {
        String::new()
    };
    Error::usage(format!("this job needs about {} of memory, and there is {}", size(bytes), size(memory))).with_help(
        format!(
            "{DROP} columns, or use fewer {ITERATIONS}{other}; if a larger machine will train, set {} to its GiB",
            machine::MEMORY_VARIABLE
        ),
    )
}

impl JobEstimate {
    /// Its line, and the time on this machine. To learn the machine's speed takes up to a second.
    pub fn with_time(&self) -> Result<String> {
        let threads = rayon_core::current_num_threads();
        let seconds = ckks::seconds_for(self.work, threads)?;
        Ok(format!("{self}, about {} on {}", duration(seconds), counted(threads, "thread")))
    }
}

impl fmt::Display for JobEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { params, rows, .. } = self;
        let (name, spec, log_q, security) = (params.name(), params.spec(), params.log_q(), params.security());
        let refreshes = match self.refreshes {
            0 => "no refresh".to_owned(),
            1 => "1 refresh".to_owned(),
            count => format!("{count} refreshes"),
        };
        write!(f, "parameters `{name}`: logN {}, logQ {log_q:.0}, scale 2^{}, ", spec.log_n, spec.scale_bits)?;
        write!(f, "{} levels, {refreshes}, {security}; ", params.levels())?;
        self.joint.iter().try_for_each(|joint| write!(f, "{joint}; "))?;
        write!(f, "forecast for {}: {} of memory", counted(*rows, "row"), size(self.bytes))
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{:.1} s", seconds.max(0.1)),
        ..600.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.0} h", seconds / 3600.0),
    }
}
