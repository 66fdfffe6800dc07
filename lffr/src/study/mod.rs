//! What the commands find out about a table, apart from how it is shown.

mod compare;
mod errors;
mod fit;

pub(crate) use compare::{Comparison, Run};
pub(crate) use errors::{Errors, Rows, by_target};
pub(crate) use fit::{Assessed, Fit, hold_out};
