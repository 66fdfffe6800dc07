//! Training and scoring on slots.
//!
//! Every circuit here is written once, against [`ckks::SlotArithmetic`]. It runs on ciphertexts for the server, and on
//! a [`ckks::Simulator`] to find its keys and its cost. Both stand behind an [`Erased`]. Nothing here sees a key or a file.
//!
//! | Word | Means, in this layer |
//! |---|---|
//! | Row pack | One ciphertext of X, for a descent or for scoring: see [`layout`] |
//! | Target copy | One of the copies of a row in a row pack. Each serves another target |
//! | Group | The targets that share one ciphertext of weights |
//! | Block | A run of the table's rows that is packed together, into several ciphertexts or one |
//! | Item | One ciphertext of an owner's upload |
//! | System | The matrix that the [`rounds`] work on |
//! | Tile, replica | One ciphertext of the system, and a repeat of it among the slots: see [`ckks::circuits::Tiling`] |
//! | Gain | A factor by which a value is carried larger than it is, so that noise counts for less |
//! | Keyless step | A rotation that goes as two of its half, to spare a key: see [`keyless`] |
//! | Refresh | A bootstrap of the weights or of the system |
//! | Rehearsal | A run on a simulator, or in the clear, that is made to plan the real one |

mod circuit;
pub(crate) mod descent;
mod design;
mod diagonals;
mod doubling;
mod erased;
mod fixed_hessian;
mod flooding;
pub(crate) mod format1;
mod forward;
mod guesses;
mod inputs;
mod keyless;
mod layout;
pub(crate) mod planner;
mod rearrange;
mod rounding;
mod rounds;
pub(crate) mod scoring;
mod session;
mod stopwatch;
mod sums;
mod task;
#[cfg(test)]
mod test_ranks;
mod trainer;

pub(crate) use circuit::Circuit;
pub(crate) use descent::Descent;
pub(crate) use design::Design;
pub(crate) use doubling::Doubling;
pub(crate) use erased::{Erased, Value};
use fixed_hessian::FixedHessian;
pub(crate) use flooding::{Content, Floods, Joint};
pub(crate) use inputs::{Alone, Bounded, Communicator, Contents, OnDemand, Upload};
pub(crate) use layout::Layout;
pub(crate) use rounding::{Rounding, least_step};
pub(crate) use session::{Session, Snapshot};
pub(crate) use stopwatch::Stopwatch;
pub(crate) use task::{LARGEST_VALUE, Slots, Task, Trained, noise};
pub(crate) use trainer::{Decrypt, Extra, Trainer, Verdict};
