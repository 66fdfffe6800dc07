//! Multi-output regression trained on encrypted tables.

#![allow(dead_code, unused_imports, reason = "the solvers and commands that use these types are still to come")]

mod choices;
mod clear;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod encrypted;
mod error;
mod method;
mod model;
mod output;
#[cfg(feature = "cli")]
mod pages;
pub mod parties;
mod progress;
mod regression;
mod schema;
mod settings;
#[cfg(feature = "cli")]
mod study;
#[cfg(feature = "cli")]
mod synth;
mod table;
mod text;

pub use choices::{Algorithm, Decimal, Optimizer, Range, Sigmoid};
pub use error::{Error, ErrorKind, Result};
pub use model::{Metrics, Model};
pub use progress::Progress;
pub use regression::Regression;
pub use table::{Table, TableReader};
pub use {ckks, ndarray};
