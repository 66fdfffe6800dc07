//! The keys, work and memory of a task, from running its circuit on shapes.
//!
//! Work is counted in the units of [`ckks::Forecast::key_switch_cost`], and takes in the keys, the owners' encryption
//! and the training. The weights below are rough: they rank the candidates, and give the time's order.

use ckks::{KeyPlan, Operation, Params, Simulator};

use crate::{
    Result,
    encrypted::{Circuit, Contents, Doubling, Task, scoring},
};

/// Making a MiB of keys, and encrypting a MiB.
const KEYGEN_WORK: f64 = 14.0;
const ENCRYPTION_WORK: f64 = 20.0;
/// A bootstrap of few slots in key switches at the top level, and what each doubling of the slots adds.
const BOOTSTRAP_SWITCHES: f64 = 14.0;
const SWITCHES_FOR_A_DOUBLING: f64 = 1.5;
/// Tables, encoded matrices and the scratch space of a key switch, in ciphertexts at the top level.
const OVERHEAD_CIPHERTEXTS: u64 = 10;

#[derive(Debug)]
pub(super) struct Cost {
    pub keys: KeyPlan,
    pub refreshes: usize,
    pub work: f64,
    /// The server's peak memory.
    pub bytes: u64,
}

impl Cost {
    /// An error if `params` cannot carry the task. A job far over `memory` gets only a lower bound on its bytes.
    pub fn of(task: &Task, params: &Params, memory: u64) -> Result<Self> {
        let (circuit, simulator) = (Circuit::new(task, params)?, Simulator::shapes_only(params.clone()));
        let (refreshes, top) = (circuit.refreshes(), bytes_in_memory(params, params.levels()));
        let contents = Contents { rows: task.max_rows, summary: false, warm_start: false };
        let upload = circuit.part_count(contents) as f64 * top as f64;
        let training = match &circuit {
            Circuit::Descent(descent) => descent.rehearse(&simulator)? * work(params, &simulator),
            Circuit::Doubling(doubling) => match top.saturating_mul(doubling.tiling().tiles() as u64) {
                // Even to rehearse such a job would take long.
                bytes if bytes > memory => return Ok(Self { keys: KeyPlan::empty(), refreshes, work: 0.0, bytes }),
                _ => work_of_doubling(doubling, task.max_rows, params, &simulator)?,
            },
        };
        if task.scoring {
            scoring::rehearse(task, &simulator)?;
        }
        let keys = simulator.key_plan();
        // A file holds half of a key, packed as a ciphertext is.
        let unpacking = top as f64 / params.forecast().ciphertext_bytes(params.levels()) as f64;
        let key_bytes = 2.0 * unpacking * params.forecast().evaluation_key_bytes(&keys)? as f64;
        let kept = (upload as u64).min(circuit.bytes_worth_keeping());
        Ok(Self {
            keys,
            refreshes,
            work: training + (key_bytes * KEYGEN_WORK + upload * ENCRYPTION_WORK) / f64::from(1 << 20),
            bytes: key_bytes as u64 + simulator.peak_bytes() + kept + OVERHEAD_CIPHERTEXTS * top,
        })
    }
}

/// Only the blocks depend on the rows, so a run with one block and a run with two tell the work of any number.
fn work_of_doubling(doubling: &Doubling, rows: usize, params: &Params, simulator: &Simulator) -> Result<f64> {
    doubling.rehearse(simulator, 1)?;
    let with_one = work(params, simulator);
    if doubling.blocks(rows) == 1 {
        return Ok(with_one);
    }
    doubling.rehearse(simulator, 2)?;
    let block = work(params, simulator) - 2.0 * with_one;
    Ok(with_one + (doubling.blocks(rows) - 1) as f64 * block)
}

/// The work of all that `simulator` has done.
fn work(params: &Params, simulator: &Simulator) -> f64 {
    let of_one = |operation: Operation, level: usize| {
        let switch = params.forecast().key_switch_cost(level);
        let mebibytes = bytes_in_memory(params, level) as f64 / f64::from(1 << 20);
        match operation {
            Operation::Relinearize => switch,
            Operation::Decompose | Operation::Rotate => switch / 2.0,
            Operation::Bootstrap(slots) => {
                let switches = BOOTSTRAP_SWITCHES + SWITCHES_FOR_A_DOUBLING * f64::from(slots.ilog2());
                switches * params.forecast().key_switch_cost(params.levels())
            }
            Operation::Rescale => 4.0 * mebibytes,
            Operation::Tensor | Operation::PlainVector => 3.0 * mebibytes,
            _ => mebibytes,
        }
    };
    simulator.tally().iter().map(|(operation, level, count)| count as f64 * of_one(operation, level)).sum()
}

/// What a ciphertext at `level` takes in memory.
fn bytes_in_memory(params: &Params, level: usize) -> u64 {
    let simulator = Simulator::shapes_only(params.clone());
    simulator.zeros(1, level).map_or(0, |_| simulator.peak_bytes())
}
