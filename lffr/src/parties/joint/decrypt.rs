//! The last step: the holders' shares open a file. It takes no secret.

use std::path::Path;

use ckks::{Ciphertext, Context};
use ndarray::{Array2, Axis};

use super::roll::open_one_of_each;
use crate::{
    Error, ErrorKind, Progress, Result,
    encrypted::{Circuit, Content, Floods, Task},
    parties::{
        Decrypted, Job,
        file::{Input, blame},
        label::Kind,
        results::{self, RESULTS},
    },
    text::quoted,
    vocabulary::{JOINT_UNLOCK, RIDGE},
};

/// Opens weights or scores with one share from each holder. They have the holders' flooding noise in place of rounding.
///
/// A run that has not converged still gives its result, and `progress` hears a notice with those words.
///
/// # Errors
/// A share is missing, repeated or damaged, or was made for another job, key or file. The run blew up.
pub fn decrypt(
    job: &Job,
    path: impl AsRef<Path>,
    shares: &[impl AsRef<Path>],
    progress: &dyn Progress,
) -> Result<Decrypted> {
    let path = path.as_ref();
    job.joint_settings()?;
    let (hash, input) = (Input::open(path, RESULTS)?.verify()?, Input::open(path, RESULTS)?);
    if input.binding.task != job.task() {
        let error = Error::input("it was made for another job").with_help("give the job that the holders started from");
        return Err(error.within(path.display()));
    }
    let mut shares = open_one_of_each(shares, Kind::DecryptionShare, &mut |share| {
        let again = format!("have its holder run {JOINT_UNLOCK} on {}", path.display());
        if share.label.job != Some(job.fingerprint()) {
            let help = "give the job that the holders started from, and the shares that they made for it";
            Err(Error::input("this share was made for another job, or the job has been edited since").with_help(help))
        } else if share.binding != input.binding {
            let (key_id, other) = (share.binding.key_id, input.binding.key_id);
            Err(Error::input(format!("this share is under key {key_id}, and {} under {other}", path.display()))
                .with_help(again))
        } else if share.label.opens.as_ref() != Some(&hash) {
            Err(Error::input(format!("this share opens another ciphertext file than {}", path.display()))
                .with_help(again))
        } else {
            Ok(())
        }
    })?;
    // Damage anywhere in a share shows before any result does.
    shares.iter().try_for_each(|share| Input::open(&share.path, &[Kind::DecryptionShare])?.verify().map(drop))?;

    let context = Context::new(input.binding.params.clone())?;
    let mut open = |ciphertext: &Ciphertext, _| {
        let shares = shares.iter_mut().map(|share| share.read(&context)).collect::<Result<Vec<_>>>()?;
        match ckks::joint::decrypt(ciphertext, &shares) {
            Err(ckks::Error::Overflow) => Ok(vec![f64::NAN; ciphertext.slots()]),
            values => values.map_err(blame(path)),
        }
    };
    let check_length = |weights: &_| overlong(&job.task(), weights).iter().for_each(|text| progress.warning(text));
    let of_scores = noise_in_scores(job, &input)?;
    let decrypted = results::read(job, (input, &context), &mut open, check_length, progress).map_err(with_warning)?;
    shares.into_iter().try_for_each(|share| share.finish().map(drop))?;
    of_scores.iter().for_each(|notice| progress.notice(notice));
    Ok(decrypted)
}

/// A run that blew up has an error that no flooding was planned for.
fn with_warning(error: Error) -> Error {
    if error.kind() != ErrorKind::Diverged {
        return error;
    }
    let remedy = error.help().unwrap_or_default().to_owned();
    error.with_help(format!("{remedy}. These shares may tell of the key: delete them, and make new keys"))
}

/// For a file of scores, the notice of their noise. It grows as the root of their number, so no plan can bound it.
fn noise_in_scores(job: &Job, input: &Input) -> Result<Option<String>> {
    let circuit = input.binding.circuit()?;
    let floods = Floods::new(&input.binding.task, &input.binding.params, &circuit);
    let first = results::contents(input, &circuit)?.find(|content| matches!(content, Content::Scores { .. }));
    Ok(floods.zip(first).map(|(floods, content)| {
        let z = Array2::from_shape_fn((2, job.schema.targets.len()), |(row, _)| row as f64 * floods.noise(content));
        let y = job.schema.predictions(job.training.scaling, job.conditioning().restore_scores(z));
        let (noise, target) = ((y[[1, 0]] - y[[0, 0]]).abs(), quoted(&job.targets()[0]));
        format!("flooding leaves noise of about {noise:.1e} in each score of {target}; a file with fewer rows has less")
    }))
}

/// The notice for `weights` that are larger than the flooding was planned for. Their error grows with them.
fn overlong(task: &Task, weights: &Array2<f64>) -> Option<String> {
    let length = weights.pow2().sum_axis(Axis(0)).fold(0.0, |longest: f64, squares| longest.max(squares + 1.0)).sqrt();
    let (excess, planned) = (length / Circuit::amplification(task)?.weight_length, task.joint?.flooding);
    let left = (f64::from(planned) - 2.0 * excess.log2()).max(0.0).floor();
    (excess > 1.0).then(|| {
        format!(
            "the weights are {excess:.1} times as large as was planned, so the flooding gave about {left} bits of \
             security, not {planned}; keep the shares and this model from the server, and next time plan with {RIDGE}"
        )
    })
}
