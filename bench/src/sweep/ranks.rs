//! Sharing a sweep's points among MPI ranks. Only the first rank reads the grid and writes files.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Programs;
use super::grid::Point;
use super::record::Record;
use super::run::run;

/// Points to run, and the memory that each may take.
#[derive(Serialize, Deserialize)]
pub struct Work {
    pub points: Vec<Point>,
    pub max_bytes: Option<u64>,
}

/// Takes each record as it comes.
pub type Keep<'a> = &'a mut dyn FnMut(Record) -> Result<()>;
/// Has the work done, by whichever processes there are.
pub type Workers<'a> = &'a mut dyn FnMut(Work, Keep<'_>) -> Result<()>;

/// Calls `lead` once: in this process if it is alone, or else on the first rank.
pub fn share(programs: &Programs, lead: impl FnOnce(Workers<'_>) -> Result<()>) -> Result<()> {
    match lffr_machine::rank_and_size() {
        Some((_, ranks)) => among(ranks, programs, lead),
        None => {
            lead(&mut |work, keep| work.points.iter().try_for_each(|point| keep(run(point, work.max_bytes, programs))))
        }
    }
}

#[cfg(not(feature = "mpi"))]
fn among(ranks: usize, _: &Programs, _: impl FnOnce(Workers<'_>) -> Result<()>) -> Result<()> {
    anyhow::bail!("this build has no MPI, so each of {ranks} ranks would run every point; build it with --features mpi")
}

#[cfg(feature = "mpi")]
fn among(ranks: usize, programs: &Programs, lead: impl FnOnce(Workers<'_>) -> Result<()>) -> Result<()> {
    use anyhow::{Context, ensure};
    use mpi::traits::*;

    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).context("MPI did not start")?;
    let world = universe.world();
    ensure!(world.size() as usize == ranks, "the ranks cannot see each other; use the launcher of this build's MPI");

    let follow = || -> Result<()> {
        let first = world.process_at_rank(0);
        let work: Work = serde_json::from_slice(&first.receive_vec::<u8>().0)?;
        for point in &work.points {
            first
                .send(&serde_json::to_vec(&Record { rank: world.rank(), ..run(point, work.max_bytes, programs) })?[..]);
        }
        Ok(())
    };
    let mut deal = |work: Work, keep: Keep<'_>| -> Result<()> {
        let hand = |rank| Vec::from_iter(work.points.iter().skip(rank).step_by(ranks).cloned());
        for rank in 1..ranks {
            let share = Work { points: hand(rank), max_bytes: work.max_bytes };
            world.process_at_rank(rank as i32).send(&serde_json::to_vec(&share)?[..]);
        }
        let mut own = hand(0).into_iter();
        for _ in &work.points {
            // The others' records come first, so that an interruption loses as few as it can.
            let waiting = world.any_process().immediate_probe().is_some();
            keep(match (!waiting).then(|| own.next()).flatten() {
                Some(point) => run(&point, work.max_bytes, programs),
                None => serde_json::from_slice(&world.any_process().receive_vec::<u8>().0)?,
            })?;
        }
        Ok(())
    };
    if let Err(error) = if world.rank() == 0 { lead(&mut deal) } else { follow() } {
        // The other ranks would wait for ever.
        crate::console::fail(&error);
        world.abort(1);
    }
    Ok(())
}
