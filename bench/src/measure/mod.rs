//! `ckks-lab measure`: the time and the precision of single operations.

mod operation;
mod timing;
mod workbench;

use std::collections::BTreeMap;
use std::num::NonZeroU16;

use anyhow::{Context, Result};
use ckks::Params;

use crate::console::{self, columns, counted, duration, size};
pub use operation::{Measurement, Operation};
use workbench::Workbench;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  ckks-lab measure n14
  ckks-lab measure paper --ops bootstrap --slots 256 --threads 1 --json")]
pub struct Args {
    #[arg(value_name = "PRESET|FILE.toml")]
    params: String,
    /// What to time [default: ntt,encode,encrypt,mul,rotate, and bootstrap if the set has it]
    #[arg(long, value_delimiter = ',')]
    ops: Vec<Operation>,
    /// Slots to fill, a power of two [default: all]
    #[arg(long, value_name = "S")]
    slots: Option<usize>,
    /// Timed runs of each operation, after a warm-up [default: as many as fit in a second, and at least 3]
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroU16>,
    /// Accept a file whose parameters are not known to be secure
    #[arg(long)]
    allow_insecure: bool,
    /// Print one JSON object that maps each operation to its figures
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let params = crate::params::load(&self.params, self.allow_insecure)?;
        let operations = if self.ops.is_empty() { Operation::defaults(&params) } else { self.ops };
        let slots = self.slots.unwrap_or(params.slots());
        operations.iter().try_for_each(|operation| operation.check(&params, slots))?;
        if params.security().bits().is_none() {
            console::notice(format!("warning: `{}` is {}", params.name(), params.security()));
        }
        let mut workbench = Workbench::new(&params, slots, self.runs)?;
        let mut results = BTreeMap::new();
        for operation in operations {
            console::notice(format!("timing {operation}"));
            results.insert(operation, workbench.measure(operation).with_context(|| operation.to_string())?);
        }
        if self.json { console::json(&results) } else { console::print(table(&params, &results)) }
    }
}

fn table(params: &Params, results: &BTreeMap<Operation, Measurement>) -> String {
    let bits = |bits: Option<f64>| bits.map(|bits| format!("{bits:.1} bits")).unwrap_or_default();
    let line = |(operation, result): (&Operation, &Measurement)| {
        [
            operation.to_string(),
            duration(result.seconds),
            format!("±{:.0}%", 100.0 * result.spread_seconds / result.seconds),
            bits(result.precision_bits),
            bits(result.worst_precision_bits),
            result.levels_left.map(|levels| levels.to_string()).unwrap_or_default(),
            result.key_bytes.map(size).unwrap_or_default(),
            result.setup_seconds.map(duration).unwrap_or_default(),
        ]
    };
    let head = ["op", "median", "spread", "precision", "worst slot", "levels left", "keys", "set-up"].map(String::from);
    let title = results.values().next().map(|Measurement { slots, backend, threads, .. }| {
        format!(
            "{}, {}: {}, {backend}, {}",
            params.name(),
            params.security(),
            counted(*slots, "slot"),
            counted(*threads, "thread")
        )
    });
    let peak = results.values().filter_map(|result| result.peak_bytes).max();
    let peak = peak.map(|bytes| format!("\npeak memory: {}", size(bytes))).unwrap_or_default();
    format!("{}\n\n{}{peak}", title.unwrap_or_default(), columns([head].into_iter().chain(results.iter().map(line))))
}
