//! `sfh` and `nag` under encryption: the paper's pipeline. `fh` takes the same steps. See `docs/method.md`.

mod amplification;
mod design;
mod gradient;
mod health;
mod items;
mod levels;
mod preconditioner;
mod rehearsal;
mod run;
mod step_sizes;
mod summary;
#[cfg(test)]
mod tests;
mod update;
mod whole;

use ckks::{Params, Simulator, joint::MOST_BOOTSTRAPPING_HOLDERS};
use gradient::Link;
use levels::{Depths, Levels};
use ndarray::ArrayView2;
use preconditioner::Bound;
pub(crate) use run::Stepper;
use step_sizes::diagonal_bound;
pub(crate) use update::Slope;

use super::{
    Contents, Decrypt, Design, Erased, Extra, LARGEST_VALUE, Layout, Session, Snapshot, Task, Trained, Value, Verdict,
    design::misfit,
    flooding::Amplification,
    trainer::{Needs, Packer, Refresh, Trainer},
};
use crate::Result;

/// The noise of a rescale under the paper's parameters, in bits. A descent corrects its own errors, and needs no more.
const PRECISION: f64 = 16.5;
/// The most levels that logN 16 holds at the scales that flooding takes.
const MOST_FLOODED_LEVELS: usize = 24;
/// The slots of logN 16, the ring in which a descent is refreshed.
const MOST_REFRESHED_SLOTS: usize = 1 << 15;

/// A descent's circuit.
#[derive(Debug, Clone)]
pub(crate) struct Descent {
    task: Task,
    params: Params,
    layout: Layout,
    /// Whether the last step also gives the evidence of convergence.
    evidence: bool,
    link: Link,
    bound: Bound,
    levels: Levels,
}

impl Trainer for Descent {
    fn needs(task: &Task) -> Result<Needs> {
        let depths = Depths::new(task, &Link::new(task.training.sigmoid)?, &diagonal_bound(task, None)?);
        let (unrefreshed, (fresh, levels)) = (depths.unrefreshed(task.training.iterations), depths.refreshed());
        let needs = Needs { depths: vec![unrefreshed], precision: PRECISION, room: LARGEST_VALUE, refresh: None };
        // Under one key, a run that is too deep falls back on the presets. Those are too coarse for flooding.
        let can_refresh = (2..=MOST_BOOTSTRAPPING_HOLDERS).contains(&task.holders());
        let refresh = Some(Refresh { slots: state_slots(task), levels });
        Ok(if can_refresh && unrefreshed > MOST_FLOODED_LEVELS {
            Needs { depths: vec![fresh], refresh, ..needs }
        } else {
            needs
        })
    }

    fn fastest(task: &Task, params: &Params) -> Result<Design> {
        Ok(design::fastest(task, Layout::filled_design(task, params)?, 0.0))
    }

    fn new(task: &Task, params: &Params, design: Design) -> Result<Self> {
        if design.system.is_some() {
            return Err(misfit());
        }
        let descent = Self::with_bound(task, params, design, diagonal_bound(task, Some(params))?)?;
        let batch_rows = task.largest_batch();
        descent.check_ridge(batch_rows, batch_rows as f64 / task.max_rows as f64)?;
        Ok(descent)
    }

    fn rehearse(&self, simulator: &Simulator, blocks: usize) -> Result<f64> {
        self.run_on_zeros(simulator, blocks)
    }

    fn block_rows(&self) -> usize {
        self.layout.rows_of_block(0, usize::MAX).len()
    }

    fn pieces(&self, rows: usize) -> usize {
        self.layout.row_packs(rows.min(self.task.largest_batch()))
    }

    fn least_ciphertexts(&self) -> usize {
        1
    }

    fn bytes_worth_keeping(&self) -> u64 {
        3 << 30
    }

    fn refreshes(&self) -> usize {
        self.levels.refreshes() * self.layout.groups()
    }

    fn refresh_slots(&self) -> usize {
        self.layout.period() << usize::from(self.task.training.optimizer.rules().has_momentum)
    }

    fn amplification(task: &Task) -> Amplification {
        amplification::of_steps(task, Self::diagonal_weight_bound(task))
    }

    fn item_count(&self, contents: Contents) -> usize {
        self.items(contents).count()
    }

    fn packer<'a>(
        &'a self,
        x: ArrayView2<'a, f64>,
        t: ArrayView2<'a, f64>,
        contents: Contents,
        extra: Option<Extra<'a>>,
    ) -> Packer<'a> {
        Box::new(self.pack(x, t, contents, extra))
    }

    fn train(&self, session: &Session<Erased>, resume: Option<Snapshot<Value>>) -> Result<Trained<Value>> {
        session.begin_steps(resume.as_ref());
        let run = Stepper::new(self, session.eval, session.uploads, session.ranks)?;
        let snapshot = match resume {
            Some(snapshot) => run.check(&snapshot).map(|()| snapshot)?,
            None => Snapshot::start(run.start()?),
        };
        run.finish(session.iterate(snapshot, |values, step| run.step(&values, step))?)
    }

    fn layout(&self) -> Layout {
        self.layout
    }

    /// The health check, and then the evidence.
    fn check_count(&self) -> usize {
        if self.evidence { 3 } else { 1 }
    }

    fn planned_noise(&self) -> f64 {
        0.0
    }

    fn judge<V>(&self, checks: &[V], weights: ArrayView2<f64>, decrypt: Decrypt<V>) -> Result<Verdict> {
        self.verdict(checks, weights, decrypt)
    }
}

/// The most slots of a group's weights and their lead.
fn state_slots(task: &Task) -> usize {
    (2 * task.columns.next_power_of_two() * task.targets.next_power_of_two()).min(MOST_REFRESHED_SLOTS)
}

impl Descent {
    fn with_bound(task: &Task, params: &Params, design: Design, bound: Bound) -> Result<Self> {
        let layout = Layout::new(task, params, design)?;
        let link = Link::new(task.training.sigmoid)?;
        let levels = Levels::new(Depths::new(task, &link, &bound), task.training.iterations, params)?;
        Ok(Self { task: task.clone(), params: params.clone(), layout, evidence: design.evidence, link, bound, levels })
    }

    /// The step that starts with the most levels, and so takes the longest.
    pub fn highest_step(&self) -> usize {
        self.levels.distinct_steps().min_by_key(|&step| std::cmp::Reverse(self.levels.before(step))).unwrap_or(0)
    }
}
