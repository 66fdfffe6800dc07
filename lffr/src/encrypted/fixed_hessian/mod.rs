//! `fh` under encryption: the rounds of `doubling` invert the fixed Hessian once, and the steps of `nag` use it.
//! See `docs/method.md`.
//!
//! An upload holds the items of a descent, and after them those of the inversion.

mod inversion;
mod readout;
#[cfg(test)]
mod tests;

use ckks::{Bootstrap, Params, Simulator};
use inversion::Inversion;
use ndarray::{Array1, ArrayView2};
use readout::Readout;

use super::{
    Alone, Contents, Decrypt, Descent, Design, Erased, Extra, Layout, OnDemand, Session, Slots, Snapshot, Task,
    Trained, Value, Verdict,
    design::{SystemDesign, TileDesign, misfit},
    flooding::Amplification,
    guesses::hoistings,
    rounds,
    session::foreign_snapshot,
    trainer::{Needs, Packer, Trainer},
};
use crate::{Result, method::growth, vocabulary::PARAMS};

/// No smaller ring is secure with a refresh and the levels of a step.
const LOG_N: u32 = 16;
/// The bits that a rescale keeps, however few the rounds. A refresh then leaves an error of about 2⁻¹² in a weight.
const LEAST_PRECISION: f64 = 23.0;
/// The noise of a rescale that a descent on standardized columns could bear.
const PLANNED_NOISE: f64 = 1.0 / (1 << 17) as f64;
/// The error in the gradient that would explain all noise of the inversion and the steps, in units of a rescale's, for
/// weights of length 1.
const GRADIENT_NOISE: f64 = 0.25;
/// The ‖(w, 1)‖ that is assumed of standardized weights.
const WEIGHT_LENGTH: f64 = 8.0;

/// The circuit of `fh`.
#[derive(Debug, Clone)]
pub(crate) struct FixedHessian {
    inversion: Inversion,
    descent: Descent,
}

impl Trainer for FixedHessian {
    fn needs(task: &Task) -> Result<Needs> {
        let precision = Inversion::precision_needed(task, LOG_N).max(LEAST_PRECISION);
        Descent::needs_after_inversion(task, depth(task), precision)
    }

    fn fastest(task: &Task, params: &Params) -> Result<Design> {
        let products = rounds::products(Inversion::shape(task), params);
        let hoistings = hoistings(params)?;
        let choices = products.iter().flat_map(|product| hoistings.iter().map(move |&hoisted| (product, hoisted)));
        let costs = choices.map(|(product, hoisted)| {
            let tiles = TileDesign::of(product, hoisted);
            (rounds::cost(task, product, tiles), tiles)
        });
        let (_, tiles) = costs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("one slot holds a tile of one entry");
        let system = Some(SystemDesign::Inverse(tiles));
        let design = Design { system, ..Descent::fastest_after_inversion(task, params)? };
        Self::new(task, params, design)
            .map(|_| design)
            .map_err(|error| error.with_help(format!("leave out {PARAMS}, so that they are chosen for the job")))
    }

    fn new(task: &Task, params: &Params, design: Design) -> Result<Self> {
        let Some(SystemDesign::Inverse(tiles)) = design.system else { return Err(misfit()) };
        let descent = Descent::after_inversion(task, params, design, depth(task))?;
        Ok(Self { inversion: Inversion::new(task, params, tiles)?, descent })
    }

    fn rehearse_opening(&self, simulator: &Simulator) -> Result<()> {
        let (slots, (level, _)) = (self.inversion.product.output().slots(), self.descent.inversion_levels());
        let upload = OnDemand(Contents { rows: 1, summary: false, warm_start: false }, |_| {
            Ok(Value::new(simulator.zeros(slots, level)?))
        });
        let (task, eval) = (&self.inversion.task, &Erased::new(simulator));
        let session = Session { task, eval, uploads: &[&upload], ranks: &Alone, progress: &(), save: None };
        self.invert(&session, Snapshot::start(Vec::new())).map(drop)
    }

    fn rehearse(&self, simulator: &Simulator, blocks: usize) -> Result<f64> {
        self.descent.rehearse(simulator, blocks)
    }

    fn block_rows(&self) -> usize {
        self.descent.block_rows()
    }

    fn pieces(&self, rows: usize) -> usize {
        self.descent.pieces(rows)
    }

    fn least_ciphertexts(&self) -> usize {
        self.inversion.tiles()
    }

    fn bytes_worth_keeping(&self) -> u64 {
        self.descent.bytes_worth_keeping()
    }

    fn refreshes(&self) -> usize {
        self.descent.refreshes()
    }

    fn refresh_slots(&self) -> usize {
        self.descent.refresh_slots()
    }

    /// H⁻¹ multiplies an error by up to G, as the rounds of `doubling` do. A refresh leaves each repeat of the weights
    /// its own error, which the rows meet as noise in their scores, and least squares multiplies that by up to √G.
    fn amplification(task: &Task) -> Amplification {
        let steps = Descent::amplification_after_inversion(task);
        let growth = growth(&task.training.doubling_rates());
        let of_rescale = steps.of_rescale.hypot(GRADIENT_NOISE * growth * WEIGHT_LENGTH);
        let of_refresh = steps.of_refresh * (growth.sqrt() / 2.0).max(1.0);
        Amplification { of_rescale, of_refresh, weight_length: WEIGHT_LENGTH, ..steps }
    }

    fn item_count(&self, contents: Contents) -> usize {
        self.descent.item_count(contents) + self.inversion.item_count()
    }

    fn packer<'a>(
        &'a self,
        x: ArrayView2<'a, f64>,
        t: ArrayView2<'a, f64>,
        contents: Contents,
        extra: Option<Extra<'a>>,
    ) -> Packer<'a> {
        let (none, (level, _)) = (Array1::zeros(x.ncols()), self.descent.inversion_levels());
        let penalties = extra.and_then(Extra::penalties).map_or(none.view(), |penalties| penalties.reborrow());
        let of_inversion = self.inversion.packer((x, t), penalties, level);
        let (of_descent, first) = (self.descent.packer(x, t, contents, extra), self.descent.item_count(contents));
        Box::new(move |item| -> Slots { item.checked_sub(first).map_or_else(|| of_descent(item), &of_inversion) })
    }

    /// A snapshot with no steps holds the system. Any other holds the descent's values, and H⁻¹ as its constants.
    fn train(&self, session: &Session<Erased>, resume: Option<Snapshot<Value>>) -> Result<Trained<Value>> {
        let Session { eval, uploads, ranks, task, .. } = *session;
        let mut snapshot = resume.unwrap_or(Snapshot::start(Vec::new()));
        if snapshot.steps == 0 {
            snapshot = self.invert(session, snapshot)?;
        }
        if snapshot.constants.len() != task.columns {
            return Err(foreign_snapshot());
        }
        session.begin_steps(Some(&snapshot));
        let inverse = snapshot.constants.clone();
        let run = self.descent.run_with_inverse(eval, uploads, ranks, (&inverse, self.inversion.unit(uploads)))?;
        run.check(&snapshot)?;
        run.finish(session.iterate(snapshot, |values, step| run.step(&values, step))?)
    }

    fn layout(&self) -> Layout {
        self.descent.layout()
    }

    fn check_count(&self) -> usize {
        self.descent.check_count()
    }

    fn planned_noise(&self) -> f64 {
        PLANNED_NOISE
    }

    fn judge<V>(&self, checks: &[V], weights: ArrayView2<f64>, decrypt: Decrypt<V>) -> Result<Verdict> {
        self.descent.judge(checks, weights, decrypt)
    }
}

impl FixedHessian {
    /// Takes the rounds that `snapshot` lacks, and gives the one from which the steps begin.
    fn invert<E: Bootstrap>(
        &self,
        session: &Session<E>,
        mut snapshot: Snapshot<E::Value>,
    ) -> Result<Snapshot<E::Value>> {
        let Session { eval, uploads, progress, task, .. } = *session;
        let inversion = &self.inversion;
        let rounds = inversion.rates.len();
        if snapshot.rounds > rounds || snapshot.values.len() != inversion.tiles() * snapshot.rounds.min(1) {
            return Err(foreign_snapshot());
        }
        progress.phase("invert", rounds - snapshot.rounds);
        if snapshot.rounds == 0 {
            snapshot.values =
                inversion.first_system(eval, uploads, |upload| self.descent.item_count(upload.contents()))?;
        }
        while snapshot.rounds < rounds {
            snapshot.values = inversion.round(eval, &snapshot.values, snapshot.rounds)?;
            snapshot.rounds += 1;
            session.record(&snapshot)?;
        }
        let layout = self.layout();
        let readout = Readout { eval, system: &snapshot.values, tiling: inversion.product.output(), layout };
        let start = |group| readout.side_by_side(layout.targets_of(group).map(|target| inversion.row_of_start(target)));
        let values = (0..layout.groups()).map(start).collect::<Result<_>>()?;
        let constants = (0..task.columns).map(|k| readout.in_every_copy(inversion.row_of_inverse(k)));
        Ok(Snapshot { rounds, constants: constants.collect::<Result<_>>()?, ..Snapshot::start(values) })
    }
}

/// The levels from the owners' tiles to the rows of H⁻¹.
fn depth(task: &Task) -> usize {
    Inversion::depth(task) + readout::DEPTH
}
