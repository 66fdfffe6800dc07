//! What `mpirun` and `srun` tell a process through its environment. A build without MPI can read that too.

use std::{env, process::Command};

/// The variables in which Open MPI, MPICH and Slurm give a process its rank, and the number of ranks.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];
/// How all the variables of those launchers begin.
const PREFIXES: [&str; 4] = ["OMPI_", "PMI_", "PMIX_", "SLURM_"];

/// This process's rank and the number of ranks. `None` for a process on its own, which has no need of MPI.
pub fn rank_and_size() -> Option<(usize, usize)> {
    let number = |name| env::var(name).ok()?.parse().ok();
    LAUNCHERS.iter().find_map(|(rank, size)| number(rank).zip(number(size))).filter(|&(_, size)| size > 1)
}

/// Keeps a child process from taking itself for one of the ranks.
pub fn hide_launcher(child: &mut Command) {
    for (name, _) in env::vars_os() {
        if PREFIXES.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            child.env_remove(name);
        }
    }
}
