//! Self-contained HTML pages with SVG charts. Whatever text is given stays text.
//!
//! This crate serves the `lffr` and `ckks-lab` commands, and makes no promise to other users.
//!
//! ```
//! use lffr_report::{Axis, Chart, Page, Series};
//!
//! let chart = Chart::new("Error", Axis::linear("step"), Axis::log("MSE"))
//!     .with(Series::line("nag", [(1.0, 0.5), (2.0, 0.02)]));
//! let html = Page::new("A run").paragraph("Two steps of `nag`.").charts([chart]).html();
//! assert!(html.contains("<svg") && html.contains("<code>nag</code>"));
//! ```

mod axis;
mod chart;
mod labels;
mod page;
mod text;

pub use axis::Axis;
pub use chart::{Chart, Series};
pub use page::Page;
pub use text::{escaped, escaped_for_latex, visible};
