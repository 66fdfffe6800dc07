//! Multi-output regression trained on encrypted tables.

#![allow(dead_code, unused_imports, reason = "the solvers and commands that use these types are still to come")]

mod choices;
mod error;
mod method;
mod model;
mod output;
mod progress;
mod schema;
mod settings;
mod table;
mod text;

pub use choices::{Algorithm, Decimal, Optimizer, Range, Sigmoid};
pub use error::{Error, ErrorKind, Result};
pub use model::{Metrics, Model};
pub use progress::Progress;
pub use table::Table;
