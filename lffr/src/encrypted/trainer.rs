//! What the planner and the parties ask of an optimizer's circuit.

use ckks::{Params, Simulator};
use ndarray::{Array2, ArrayView1, ArrayView2};

use super::{
    Contents, Design, Erased, Layout, Session, Slots, Snapshot, Task, Trained, Value, flooding::Amplification,
};
use crate::Result;

/// An optimizer on slots. Every party works out the same one from the task, the parameters and the design.
pub(crate) trait Trainer {
    // The planner's side.

    /// What the parameters must have.
    fn needs(task: &Task) -> Result<Needs>
    where
        Self: Sized;

    /// The design that should be fastest, of those that `params` can carry.
    fn fastest(task: &Task, params: &Params) -> Result<Design>
    where
        Self: Sized;

    /// An error if the parameters cannot carry the task, or if the design is not one for this circuit.
    fn new(task: &Task, params: &Params, design: Design) -> Result<Self>
    where
        Self: Sized;

    /// Runs whatever takes the same work for any rows and any iterations, if [`Self::rehearse`] leaves that out.
    fn rehearse_opening(&self, _simulator: &Simulator) -> Result<()> {
        Ok(())
    }

    /// Runs on `blocks` blocks of zeros, from which `simulator` learns the keys and the work. It may leave out
    /// iterations that repeat others, and gives how many times longer the whole run is.
    fn rehearse(&self, simulator: &Simulator, blocks: usize) -> Result<f64>;

    /// The rows in one of those blocks.
    fn block_rows(&self) -> usize;

    /// The pieces that so many rows make. Each adds the same work.
    fn pieces(&self, rows: usize) -> usize;

    /// The ciphertexts at the top level that it holds at once, at the least.
    fn least_ciphertexts(&self) -> usize;

    /// How much of the uploads is worth keeping in memory, because it is read again.
    fn bytes_worth_keeping(&self) -> u64;

    /// The bootstraps of the whole run.
    fn refreshes(&self) -> usize;

    /// The slots of each.
    fn refresh_slots(&self) -> usize;

    /// How far the run may amplify its noise, which the holders of a joint key must flood.
    fn amplification(task: &Task) -> Amplification
    where
        Self: Sized;

    // An owner's side.

    /// The number of ciphertexts in an upload.
    fn item_count(&self, contents: Contents) -> usize;

    /// Gives the content of any item of the upload of `x` and `t`.
    fn packer<'a>(
        &'a self,
        x: ArrayView2<'a, f64>,
        t: ArrayView2<'a, f64>,
        contents: Contents,
        extra: Option<Extra<'a>>,
    ) -> Packer<'a>;

    // The server's side.

    /// Trains from the beginning, or from a snapshot of a run over the same uploads.
    fn train(&self, session: &Session<Erased>, resume: Option<Snapshot<Value>>) -> Result<Trained<Value>>;

    /// Where the trained weights lie.
    fn layout(&self) -> Layout;

    /// The number of [`Trained::checks`] in a job's files.
    fn check_count(&self) -> usize;

    // The key holder's side.

    /// The noise in each number that the run was planned to bear, if that is more than the parameters have.
    fn planned_noise(&self) -> f64;

    /// The (1 + d) × c weights. They are not to be trusted before [`Self::judge`] has seen them.
    fn read_weights<V>(&self, weights: &[V], decrypt: Decrypt<V>) -> Result<Array2<f64>>
    where
        Self: Sized,
    {
        self.layout().read_weights(weights, decrypt)
    }

    /// The verdict from the `checks`, and from the weights as far as they are known. A run that blew up is an error.
    fn judge<V>(&self, checks: &[V], weights: ArrayView2<f64>, decrypt: Decrypt<V>) -> Result<Verdict>
    where
        Self: Sized;
}

/// What a circuit needs of its parameters.
pub(crate) struct Needs {
    /// The levels that it takes, for each of its designs that is worth a try.
    pub depths: Vec<usize>,
    /// −log₂ of the noise that one rescale may leave in a slot.
    pub precision: f64,
    /// The largest value that is encoded or decrypted.
    pub room: f64,
    /// `Some` if it cannot do without a refresh. The `depths` are then those before the first.
    pub refresh: Option<Refresh>,
}

/// The refresh that a circuit needs.
#[derive(Clone, Copy)]
pub(crate) struct Refresh {
    pub slots: usize,
    /// The levels that it must leave.
    pub levels: usize,
}

/// From the index of an item of an upload to its content.
pub(crate) type Packer<'a> = Box<dyn Fn(usize) -> Slots + 'a>;

/// What an owner packs besides their rows.
#[derive(Clone, Copy)]
pub(crate) enum Extra<'a> {
    /// For a descent: the weights to start from.
    Start(ArrayView2<'a, f64>),
    /// For conditioned columns: what the ridge adds to the diagonal of XᵀX.
    Penalties(ArrayView1<'a, f64>),
}

impl<'a> Extra<'a> {
    pub fn start(self) -> Option<ArrayView2<'a, f64>> {
        if let Self::Start(start) = self { Some(start) } else { None }
    }

    pub fn penalties(self) -> Option<ArrayView1<'a, f64>> {
        if let Self::Penalties(penalties) = self { Some(penalties) } else { None }
    }
}

/// What the key's holder can tell of a sound run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Converged,
    /// More iterations would lower the error by more than the tolerance.
    StoppedShort,
    /// Nothing that came with the weights tells.
    Unknown,
}

/// The key holder's way to the first so many slots of a value. The circuits have no key of their own.
pub(crate) type Decrypt<'a, V> = &'a dyn Fn(&V, usize) -> Result<Vec<f64>>;
