//! Runs one point, in processes of its own: that gives its peak memory, and a crash takes no other point with it.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use ckks::Params;
use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Programs;
use super::grid::{Job, Point};
use super::record::{JobResult, Record, Status};
use crate::machine::{self, Machine};
use crate::words::size;

/// The record of `point`, whatever becomes of it.
pub fn run(point: &Point, max_bytes: Option<u64>, programs: &Programs) -> Record {
    let mut record = Record {
        point: point.clone(),
        status: Status::Ok,
        note: None,
        log_q: None,
        log_qp: None,
        digits: None,
        security_bits: None,
        ops: Default::default(),
        job: None,
        machine: Machine::this(),
        rank: 0,
    };
    if let Err(error) = fill(&mut record, point, max_bytes, programs) {
        (record.status, record.note) = (Status::Failed, Some(format!("{error:#}")));
    }
    record
}

fn fill(record: &mut Record, point: &Point, max_bytes: Option<u64>, programs: &Programs) -> Result<()> {
    let params = Params::new_insecure(point.params.clone())?;
    (record.log_q, record.log_qp, record.digits) = (Some(params.log_q()), Some(params.log_qp()), Some(params.digits()));
    record.security_bits = params.security().bits();
    if record.security_bits.is_none() {
        (record.status, record.note) = (Status::Insecure, Some(params.security().to_string()));
    }
    let slots = point.slots.unwrap_or(params.slots());
    let needed = memory_forecast(&params, point, slots)?;
    if let Some(limit) = max_bytes.or_else(machine::available_bytes).filter(|&limit| needed > limit) {
        record.status = Status::Oversized;
        record.note = Some(format!("it needs about {}, and may take {}", size(needed), size(limit)));
        return Ok(());
    }

    let mut file = tempfile::Builder::new().suffix(".toml").tempfile()?;
    file.write_all(point.params.to_toml()?.as_bytes())?;
    let mut measure = Command::new(&programs.lab);
    measure.arg("measure").arg(file.path()).args(["--ops", &point.ops.iter().join(","), "--slots", &slots.to_string()]);
    measure.args(point.runs.map(|runs| format!("--runs={runs}")));
    record.ops = json_of(measure, point)?;
    record.job =
        point.job.as_ref().map(|job| fit(job, file.path(), point, programs).context("lffr fit")).transpose()?;
    Ok(())
}

/// Roughly the peak of the hungriest operation. In memory a key has both halves, and residues fill whole words.
fn memory_forecast(params: &Params, point: &Point, slots: usize) -> Result<u64> {
    const PER_KEY_BYTE: u64 = 4;
    const CIPHERTEXTS: u64 = 24;
    let mut key_bytes = 0;
    for operation in &point.ops {
        operation.check(params, slots, params.levels())?;
        key_bytes = key_bytes.max(params.forecast().evaluation_key_bytes(&operation.keys(slots, params.levels()))?);
    }
    Ok(PER_KEY_BYTE * key_bytes + CIPHERTEXTS * params.forecast().ciphertext_bytes(params.levels()))
}

/// Refuses a job that would fail at every point, by running it once in the clear.
pub fn check_job(job: &Job, programs: &Programs) -> Result<()> {
    let mut command = Command::new(&programs.lffr);
    command.arg("fit").arg(&job.data).args(&job.flags).arg("--clear");
    output_of(command).map(drop).context("the grid's job")
}

fn fit(job: &Job, params: &Path, point: &Point, programs: &Programs) -> Result<JobResult> {
    let mut command = Command::new(&programs.lffr);
    command.arg("fit").arg(&job.data).args(&job.flags).arg("--params").arg(params);
    let result: Value = json_of(command, point)?;
    let numbers = |key: &str| -> Result<Vec<f64>> {
        match &result[key] {
            Value::Array(values) => Ok(values.iter().filter_map(Value::as_f64).collect()),
            Value::Object(values) => Ok(values.values().filter_map(Value::as_f64).collect()),
            _ => bail!("its result has no `{key}`; leave --clear out of the job's flags"),
        }
    };
    let mean = |key| numbers(key).map(|values| values.iter().sum::<f64>() / values.len() as f64);
    Ok(JobResult { seconds: numbers("seconds")?.iter().sum(), mse: mean("mse")?, clear_mse: mean("clear_mse")? })
}

fn json_of<T: DeserializeOwned>(mut command: Command, point: &Point) -> Result<T> {
    command.args(["--json", "--allow-insecure", "--threads", &point.threads.to_string()]);
    command.env("CKKS_BACKEND", &point.backend);
    Ok(serde_json::from_slice(&output_of(command)?)?)
}

fn output_of(mut command: Command) -> Result<Vec<u8>> {
    lffr_machine::hide_launcher(&mut command);
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}; install it beside ckks-lab"))?;
    match String::from_utf8_lossy(&output.stderr).split_once("error: ") {
        _ if output.status.success() => Ok(output.stdout),
        Some((_, message)) => bail!("{}", message.trim().replace("\nhelp: ", "; ").replace('\n', " ")),
        None => bail!("it ended with {}; it may have run out of memory", output.status),
    }
}
