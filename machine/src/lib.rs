//! What a process's surroundings give it: a limit on its memory, and a place among MPI ranks.
//!
//! This crate serves the `lffr` and `ckks-lab` commands, and makes no promise to other users.

mod launcher;
mod memory;

pub use launcher::{hide_launcher, rank_and_size};
pub use memory::cgroup_memory_limit;
