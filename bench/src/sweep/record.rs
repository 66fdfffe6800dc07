//! What became of a point, and the folder that keeps it between runs.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::grid::Point;
use crate::machine::Machine;
use crate::measure::{Measurement, Operation};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Ok,
    /// Measured, but not known to be secure.
    Insecure,
    /// Not run, because it would not fit in memory.
    Oversized,
    /// The parameters make no sense, or a run failed.
    Failed,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Insecure => "insecure",
            Self::Oversized => "oversized",
            Self::Failed => "failed",
        }
    }
}

/// One point with its figures.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub point: Point,
    pub status: Status,
    /// Why the status is not `ok`.
    pub note: Option<String>,
    pub log_q: Option<f64>,
    pub log_qp: Option<f64>,
    pub digits: Option<usize>,
    pub security_bits: Option<u32>,
    pub ops: BTreeMap<Operation, Measurement>,
    pub job: Option<JobResult>,
    pub machine: Machine,
    /// The MPI rank that ran it; 0 without MPI.
    pub rank: i32,
}

/// The outcome of `lffr fit`. The errors are means over the targets.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct JobResult {
    pub seconds: f64,
    pub mse: f64,
    pub clear_mse: f64,
}

/// A sweep's output folder. One sweep at a time has it.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let lock = fs::create_dir_all(path.join("points")).and_then(|()| File::create(path.join("points/lock")));
        let lock = lock.with_context(|| format!("cannot write into {}", path.display()))?;
        // Some clusters' file systems have no locks. That is no reason to refuse.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            bail!("another sweep is writing into {}; wait for it, or use another folder", path.display());
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// The record of an earlier run, if that measured the point with this build.
    pub fn measured(&self, point: &Point, this: &Machine) -> Option<Record> {
        let record: Record = serde_json::from_slice(&fs::read(self.path.join(Self::name_of(point))).ok()?).ok()?;
        let same_build = (&record.machine.commit, &record.machine.compiler) == (&this.commit, &this.compiler);
        (same_build && record.point == *point && matches!(record.status, Status::Ok | Status::Insecure))
            .then_some(record)
    }

    pub fn keep(&self, record: &Record) -> Result<()> {
        self.write(&Self::name_of(&record.point), &serde_json::to_vec_pretty(record)?)
    }

    /// Writes a file whole or not at all.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let (draft, path) = (self.path.join("points/draft"), self.path.join(name));
        let written = fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, &path));
        written.with_context(|| format!("cannot write {}", path.display()))
    }

    fn name_of(point: &Point) -> String {
        format!("points/{}.json", point.id())
    }
}
