//! The server's step: the holders' shares add up to the evaluation keys.

use std::path::Path;

use ckks::Context;

use super::roll::open_one_of_each;
use crate::{
    Error, Progress, Result,
    parties::{
        file::{Input, Output},
        label::Kind,
    },
    vocabulary::JOINT_KEYS,
};

/// Adds up each holder's `evaluation.share`, and writes the evaluation keys to `out`. It takes no secret.
///
/// # Errors
/// A share is missing, repeated, damaged or for another joint key, or `out` cannot be written.
pub fn combine(shares: &[impl AsRef<Path>], out: impl AsRef<Path>, progress: &dyn Progress) -> Result<()> {
    let mut first = None;
    let mut inputs = open_one_of_each(shares, Kind::EvaluationShare, &mut |Input { binding, path, .. }| {
        let (expected, its_path) = first.get_or_insert_with(|| (binding.clone(), path.clone()));
        if binding == expected {
            return Ok(());
        }
        let (key_id, other, its_path) = (binding.key_id, expected.key_id, its_path.display());
        let job = if binding.task == expected.task { "" } else { " for another job," };
        Err(Error::input(format!("it was made{job} under key {key_id}, and {its_path} under key {other}"))
            .with_help(format!("have all holders run {JOINT_KEYS} with the same job and the same offers")))
    })?;
    let binding = inputs[0].binding.clone();
    let mut output = Output::create(out.as_ref(), Kind::EvaluationKey, &binding, &binding.label())?;
    binding.warn_if_insecure(progress);

    progress.begin("combine", 0)?;
    output.write_sum_of_shares(&mut inputs, &Context::new(binding.params.clone())?)?;
    inputs.into_iter().try_for_each(|input| input.finish().map(drop))?;
    progress.go_on()?;
    output.finish()
}
