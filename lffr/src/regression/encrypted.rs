//! Playing every party in one process.

use ckks::Params;
use ndarray::Array2;
use rand::CryptoRng;

use super::Problem;
use crate::{Error, Progress, Result};

/// How a run was encrypted.
pub(crate) struct Encryption {
    pub params: Params,
    pub backend: String,
    pub refreshes: usize,
}

/// The weights that come of training `problem` on ciphertexts. Without `params`, they are chosen for the job.
pub(crate) fn train(
    _problem: &Problem,
    _params: Option<&Params>,
    _rng: &mut dyn CryptoRng,
    _progress: &dyn Progress,
) -> Result<(Array2<f64>, Encryption)> {
    Err(Error::usage("this build trains in the clear only").with_help("add `--clear`"))
}
