//! Training on several processes that `mpirun` or `srun` has started. See `docs/parties.md`.

#[cfg(feature = "mpi")]
mod ranks;

use std::path::Path;

use super::Server;
use crate::{Progress, Result};

/// This process as one of several.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Launch {
    rank: usize,
    size: usize,
}

impl Launch {
    /// `None` for a process on its own, which then has no need of MPI.
    pub fn detect() -> Option<Self> {
        lffr_machine::rank_and_size().map(|(rank, size)| Self { rank, size })
    }

    /// Whether this is rank 0.
    pub fn leads(self) -> bool {
        self.rank == 0
    }

    /// Trains together with the other ranks. Only rank 0 writes, reports progress, and returns any rank's error.
    #[cfg(feature = "mpi")]
    pub fn train(
        self,
        open: impl FnOnce() -> Result<Server>,
        inputs: &[impl AsRef<Path>],
        out: &Path,
        progress: &dyn Progress,
    ) -> Result<()> {
        let progress = if self.leads() { progress } else { &() };
        ranks::run(self, |world| {
            let server = open()?;
            server.train_in(&ranks::Ranks::new(world, &server, progress), inputs, out, progress)
        })
    }

    /// Says, once, that this build cannot share the work.
    #[cfg(not(feature = "mpi"))]
    pub fn train(
        self,
        _open: impl FnOnce() -> Result<Server>,
        _inputs: &[impl AsRef<Path>],
        _out: &Path,
        _progress: &dyn Progress,
    ) -> Result<()> {
        if !self.leads() {
            return Ok(());
        }
        let cause = format!("this build has no MPI, so each of the {} ranks would do the whole job", self.size);
        Err(crate::Error::usage(cause).with_help("build `lffr` with `--features mpi`, or start one process"))
    }
}
