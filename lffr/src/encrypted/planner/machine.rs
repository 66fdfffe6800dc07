//! How much memory this machine has, and how fast it is.

use std::{env, ops::RangeInclusive, time::Instant};

use ckks::{Context, Params, ParamsSpec};
use sysinfo::System;

use crate::{Error, Result, text::quoted};

/// States the memory, in GiB, when keys are made on one machine and used on another.
pub(super) const MEMORY_VARIABLE: &str = "LFFR_MEMORY";
/// A unit of work among others, which waits for memory, over a bare NTT of a 30-bit prime, which runs from the cache.
const UNIT_OVER_NTT: f64 = 1.7;
/// The fastest pair of NTTs counts. A neighbour on a shared core can slow them all for a few tenths of a second, so a
/// longer job takes more of them: one pair for this many units of its work, within these limits.
const WORK_FOR_A_TRIAL: f64 = 200.0;
const TRIALS: RangeInclusive<usize> = 64..=4096;
/// The share of the work that more threads do not shorten.
const SERIAL_SHARE: f64 = 0.1;

/// The bytes that a job may take: those of the machine, or the limit of its container, service or Slurm job.
pub(super) fn memory() -> Result<u64> {
    if let Some(text) = env::var_os(MEMORY_VARIABLE) {
        let text = text.to_string_lossy();
        return match text.trim().parse::<f64>() {
            Ok(gibibytes) if gibibytes > 0.0 => Ok((gibibytes * f64::from(1 << 30)) as u64),
            _ => Err(Error::usage(format!("{MEMORY_VARIABLE} is {}", quoted(&text)))
                .with_help("set it to a number of GiB, such as 64, or unset it")),
        };
    }
    let mut system = System::new();
    system.refresh_memory();
    // A system that does not say reports 0.
    let limits = lffr_machine::cgroup_memory_limit().into_iter().chain([system.total_memory()]);
    Ok(limits.filter(|&bytes| bytes > 0).min().unwrap_or(u64::MAX))
}

/// The time of `work` on `threads` threads, from a few NTTs on the back end in use.
pub(super) fn seconds(work: f64, threads: usize) -> Result<f64> {
    let mut spec = ParamsSpec::new(16, 28, 0);
    spec.base_bits = 30;
    let ring = Context::new(Params::new(spec)?)?.ring(0);
    let (mut poly, mut fastest) = (ring.poly(&vec![1; ring.degree()])?, f64::INFINITY);
    for _ in 0..((work / WORK_FOR_A_TRIAL) as usize).clamp(*TRIALS.start(), *TRIALS.end()) {
        let start = Instant::now();
        poly = poly.into_ntt().into_coefficients();
        fastest = fastest.min(start.elapsed().as_secs_f64() / 2.0);
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    Ok(work * UNIT_OVER_NTT * fastest * (SERIAL_SHARE + (1.0 - SERIAL_SHARE) / threads.min(cores) as f64))
}
