//! The choices that fix where each number lies and which keys are used.
//!
//! The planner makes them once, from guesses at what is fastest, and every file of the job records them as its
//! `layout`. The circuits only follow them, so a better guess breaks no stored file.

use ckks::circuits::MatrixProduct;
use serde::{Deserialize, Serialize};

use crate::Error;

/// With the task and the parameters, all that a party needs to build the [`Circuit`](super::Circuit).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Design {
    /// How often each row stands in a row pack, and so how many targets share one ciphertext of weights.
    #[serde(rename = "lanes")]
    pub target_copies: usize,
    /// The rows of X in one row pack, in training.
    #[serde(rename = "tile_rows")]
    pub pack_rows: usize,
    /// `Some` if X lies by its diagonals: their baby steps. `None` if it lies row after row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baby_steps: Option<usize>,
    /// `Some` exactly if there are rounds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub system: Option<SystemDesign>,
    /// Whether the weights come with the evidence from which the key's holder tells if they have converged.
    pub evidence: bool,
}

/// How the system of the rounds lies in ciphertexts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub(crate) enum SystemDesign {
    /// In tiles: the fields of a [`TileDesign`], and how the rows come.
    Tiles {
        height: usize,
        width: usize,
        stride: usize,
        replicas: usize,
        hoisted: bool,
        paired: bool,
        /// The sum of the steps that the Gram matrix and the rounds take [in halves](super::keyless). `None` if all have
        /// keys, and the sum over the repeats of the Gram matrix is hoisted too.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        keyless_steps: Option<usize>,
        gram: GramDesign,
    },
    /// By its diagonals, for a lone owner's wide table.
    Diagonals,
    /// In tiles that the owners have filled, and with the identity under them, for the inverse of the Hessian.
    Inverse(TileDesign),
}

/// The tiles of the [`MatrixProduct`] that takes a round.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TileDesign {
    pub height: usize,
    pub width: usize,
    pub stride: usize,
    pub replicas: usize,
    /// Whether the rotations of a product go two steps at a time, with one and a half times the keys.
    pub hoisted: bool,
    /// Whether a product takes two inner indices in each complex slot.
    pub paired: bool,
}

impl TileDesign {
    pub fn of(product: &MatrixProduct, hoisted: bool) -> Self {
        let tiling = product.output();
        let (height, width, stride) = (tiling.height(), tiling.width(), tiling.stride());
        Self { height, width, stride, replicas: product.lanes(), hoisted, paired: product.left() != tiling }
    }

    pub fn with_gram(self, gram: GramDesign, keyless_steps: Option<usize>) -> SystemDesign {
        let Self { height, width, stride, replicas, hoisted, paired } = self;
        SystemDesign::Tiles { height, width, stride, replicas, hoisted, paired, keyless_steps, gram }
    }
}

/// How the rows are packed for a Gram matrix in tiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GramDesign {
    /// The rows that lie one after the other in a ciphertext's slots.
    pub slot_rows: usize,
    /// Whether the imaginary parts hold as many rows again.
    pub complex: bool,
    /// `Some` if the rows are packed plainly: the baby steps of their shifts. `None` if their owner skews them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baby_steps: Option<usize>,
    /// Whether a plain row's padding holds its first columns again, which spares up to half of the diagonals.
    pub wrapped: bool,
    /// Whether shifts of plain rows take a key each, and share one ModUp.
    pub hoisted: bool,
    /// The sum of those steps over plain rows that go backwards, because the rounds have only that key. Each is a power
    /// of two. Either way the same count of neighbouring rows is added up, and in the end all rows are.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backward_steps: Option<usize>,
}

impl GramDesign {
    /// The diagonals that are formed of plain rows with so many `columns`.
    pub fn diagonals(&self, columns: usize) -> usize {
        let padding = columns.next_power_of_two() - columns;
        if self.wrapped { (columns - padding).max(columns / 2 + 1) } else { columns }
    }

    /// Whether two diagonals share a ciphertext while so many plain `rows` are added up. That costs a conjugation, and
    /// saves log₂ `rows` rotations.
    pub fn pairs_diagonals(&self, rows: usize) -> bool {
        self.complex && rows > 2
    }
}

/// Whether `count` is a power of two, and no more than `most`.
pub(super) fn is_size(count: usize, most: usize) -> bool {
    count.is_power_of_two() && count <= most
}

/// The error for a design that the planner cannot have made.
pub(super) fn misfit() -> Error {
    Error::input("the file is malformed: its layout does not fit its job").with_help("make the keys again")
}
