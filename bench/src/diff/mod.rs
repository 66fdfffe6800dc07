//! `ckks-lab diff`: what has changed between two sweeps, beyond the noise of each.

mod pairs;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use pairs::{Pairs, Row};
use serde::Serialize;

use crate::console::{self, columns};
use crate::words::duration;

/// A spread comes from runs a moment apart. Between two sweeps, even a quiet machine drifts by about this share.
const LEAST_NOISE: f64 = 0.03;
/// Fewer runs than this say nothing of their spread.
const LEAST_RUNS: usize = 3;

#[derive(clap::Args)]
#[command(after_help = "Example:
  ckks-lab sweep grid.toml --out before
  CKKS_BACKEND=portable ckks-lab sweep grid.toml --out after
  ckks-lab diff before after")]
pub struct Args {
    /// The folder of a sweep
    old: PathBuf,
    /// The folder of the sweep to hold against it
    new: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Diff {
    changes: Vec<Change>,
    only_old: Vec<String>,
    only_new: Vec<String>,
    /// The geometric mean of the ratios.
    mean_ratio: f64,
    old_machines: Vec<String>,
    new_machines: Vec<String>,
}

/// One operation at one point, in both sweeps.
#[derive(Serialize)]
struct Change {
    op: String,
    point: String,
    old_seconds: f64,
    old_spread_seconds: f64,
    new_seconds: f64,
    new_spread_seconds: f64,
    /// The new time over the old.
    ratio: f64,
    /// The factor, either way, that noise can account for.
    noise: f64,
    verdict: &'static str,
    old_precision_bits: Option<f64>,
    new_precision_bits: Option<f64>,
}

impl Change {
    fn new(point: String, old: &Row, new: &Row) -> Self {
        let ([old_seconds, old_spread_seconds], [new_seconds, new_spread_seconds]) = (old.time(), new.time());
        // A spread is half the distance between the quartiles, so twice that holds most runs.
        let noise = 1.0 + LEAST_NOISE.max(2.0 * (old_spread_seconds / old_seconds + new_spread_seconds / new_seconds));
        let ratio = new_seconds / old_seconds;
        // Sweeps of version 0.1 do not count their runs. There, no spread means a single one.
        let has_few_runs = |row: &Row| row.runs.map_or(row.time()[1] == 0.0, |runs| runs < LEAST_RUNS);
        let verdict = match ratio {
            _ if has_few_runs(old) || has_few_runs(new) => "too few runs",
            ratio if ratio > noise => "slower",
            ratio if ratio < noise.recip() => "faster",
            _ => "within noise",
        };
        Self {
            op: old.op.clone(),
            point,
            old_seconds,
            old_spread_seconds,
            new_seconds,
            new_spread_seconds,
            ratio,
            noise,
            verdict,
            old_precision_bits: old.precision_bits,
            new_precision_bits: new.precision_bits,
        }
    }

    fn cells(&self) -> [String; 8] {
        let time = |seconds: f64, spread: f64| format!("{} ±{:.0}%", duration(seconds), 100.0 * spread / seconds);
        let bits =
            self.old_precision_bits.zip(self.new_precision_bits).map(|(old, new)| format!("{old:.1} → {new:.1}"));
        [
            self.op.clone(),
            self.point.clone(),
            time(self.old_seconds, self.old_spread_seconds),
            time(self.new_seconds, self.new_spread_seconds),
            format!("{:.2}", self.ratio),
            format!("±{:.0}%", 100.0 * (self.noise - 1.0)),
            self.verdict.to_owned(),
            bits.unwrap_or_default(),
        ]
    }
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (old, new) = (read(&self.old)?, read(&self.new)?);
        let Pairs { both, only_old, only_new } = Pairs::new(&old, &new);
        ensure!(!both.is_empty(), "these sweeps have no measured point in common; run both on one grid");
        let changes = both.into_iter().map(|(point, old, new)| Change::new(point, old, new)).collect_vec();
        let mean_ratio = (changes.iter().map(|change| change.ratio.ln()).sum::<f64>() / changes.len() as f64).exp();
        let [old_machines, new_machines] = [old, new].map(|rows| rows.iter().map(Row::machine).unique().collect());
        let diff = Diff { changes, only_old, only_new, mean_ratio, old_machines, new_machines };
        if self.json { console::json(&diff) } else { console::print(diff.text()) }
    }
}

impl Diff {
    fn text(&self) -> String {
        let head = ["op", "point", "old", "new", "new/old", "noise", "verdict", "bits"].map(String::from);
        let table = columns([head].into_iter().chain(self.changes.iter().map(Change::cells)));
        let counts = self.changes.iter().counts_by(|change| change.verdict);
        let counts = counts.iter().sorted().map(|(verdict, count)| format!("{count} {verdict}")).join(", ");
        let lists = [
            ("only in the old", &self.only_old),
            ("only in the new", &self.only_new),
            ("old", &self.old_machines),
            ("new", &self.new_machines),
        ];
        let lines =
            lists.iter().flat_map(|(name, list)| list.iter().map(move |item| format!("{name}: {item}"))).join("\n");
        format!("{table}\n{counts}. On average the new takes {:.2} times as long.\n{lines}", self.mean_ratio)
    }
}

/// The rows of a sweep that have a time.
fn read(folder: &Path) -> Result<Vec<Row>> {
    let file = folder.join("results.json");
    let remedy = "give the folder that `ckks-lab sweep --out` wrote";
    let text = crate::params::read_text(&file).map_err(|error| anyhow::anyhow!("{error:#}; {remedy}"))?;
    let rows: Vec<Row> =
        serde_json::from_str(&text).with_context(|| format!("{} is no sweep; {remedy}", file.display()))?;
    Ok(rows.into_iter().filter(|row| row.time()[0] > 0.0).collect())
}
