//! The party with the secret key. It sees no rows, only the weights and scores that it is sent.

use std::{cell::Cell, fmt, fs, path::Path};

use ckks::{Ciphertext, Context, EvaluationKeys, KeyPlan, Params, PublicKey, SecretKey};
use ndarray::Array2;
use rand::CryptoRng;
use zeroize::Zeroizing;

use super::{
    Decrypted, Job,
    file::{Binding, Input, Output},
    label::Kind,
    results::{self, RESULTS},
};
use crate::{
    Error, ErrorKind, Progress, Result,
    encrypted::{Circuit, Content, Joint, Rounding, Task, Trained, planner},
    output::OutputFile,
    vocabulary::{JOINT_DECRYPT, JOINT_START, JOINT_UNLOCK, RIDGE, SHARES},
};

fn noisy_weights() -> String {
    format!(
        "some weights keep noisy digits, as those of collinear columns do: predictions do not feel that noise, and \
         rounding it away would spoil them. Keep this model from whoever saw the encrypted weights, or train with {RIDGE}"
    )
}

/// Makes a job's keys, and decrypts what the server sends back.
pub struct KeyHolder {
    job: Job,
    secret: Secret,
}

/// A secret key and the task that it serves. It knows nothing of columns or files.
pub(crate) struct Secret {
    pub(super) binding: Binding,
    pub context: Context,
    pub key: SecretKey,
}

impl fmt::Debug for KeyHolder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.secret.binding.debug("KeyHolder", f)
    }
}

impl KeyHolder {
    /// Writes `secret.key`, `public.key` and `evaluation.key` into `folder`. It never replaces a secret key.
    ///
    /// # Errors
    /// The job has a joint key, no parameters or no memory here can carry it, the folder has a secret key, or a file
    /// cannot be written.
    pub fn generate(job: &Job, folder: impl AsRef<Path>, progress: &dyn Progress) -> Result<Self> {
        check_single(job, format!("have each holder run {JOINT_START}"))?;
        let (folder, task, mut rng) = (folder.as_ref(), job.task(), ckks::secure_rng()?);
        let (secret, plan) = Secret::generate(&task, job.params.clone(), &mut rng, progress)?;
        fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, &error))?;
        let paths = ["secret.key", "public.key", "evaluation.key"].map(|name| folder.join(name));
        // The files are tried before the long work, and written after it. So an interruption seldom finds one open.
        OutputFile::create_secret(&paths[0])?;
        paths[1..].iter().try_for_each(|path| OutputFile::create(path).map(drop))?;
        let (public_key, evaluation_keys) = secret.keys_to_hand_out(&plan, &mut rng)?;
        progress.go_on()?;
        let create =
            |path: &Path, kind, job| Output::create(path, kind, &secret.binding, &secret.binding.label().with_job(job));
        let mut secret_file = create(&paths[0], Kind::SecretKey, Some(job.fingerprint()))?;
        let mut public_file = create(&paths[1], Kind::PublicKey, Some(job.fingerprint()))?;
        let mut evaluation_file = create(&paths[2], Kind::EvaluationKey, None)?;
        secret_file.write(&secret.key)?;
        public_file.write(&public_key)?;
        evaluation_file.write(&evaluation_keys)?;
        // All is written before any is named, and the secret key comes first: a public key is no use without it.
        for file in [secret_file.close()?, public_file.close()?, evaluation_file.close()?] {
            file.finish()?;
        }
        Ok(Self { job: job.clone(), secret })
    }

    /// Reads the secret key that was made for `job`.
    ///
    /// # Errors
    /// The file is damaged, is no secret key, or was made for another job.
    pub fn open(job: &Job, secret_key: impl AsRef<Path>) -> Result<Self> {
        let remedy = format!("have each holder run {JOINT_UNLOCK}, and give {JOINT_DECRYPT} their {SHARES}");
        check_single(job, remedy)
            .map_err(|error| error.of_kind(ErrorKind::Input).within(secret_key.as_ref().display()))?;
        let mut input = Input::open_key(secret_key.as_ref(), Kind::SecretKey, job)?;
        let (binding, context) = (input.binding.clone(), Context::new(input.binding.params.clone())?);
        let key = input.read(&context)?;
        input.finish()?;
        Ok(Self { job: job.clone(), secret: Secret { binding, context, key } })
    }

    /// Decrypts weights or scores, and rounds their noisy bits away. A run that blew up is an error. One that has
    /// not converged still gives its result, and `progress` hears a notice with those words.
    ///
    /// # Errors
    /// That, and a file that is damaged or belongs to another key.
    pub fn decrypt(&self, path: impl AsRef<Path>, progress: &dyn Progress) -> Result<Decrypted> {
        let Self { job, secret } = self;
        let input = Input::open_for(path.as_ref(), RESULTS, &secret.binding)?;
        let (circuit, is_noisy) = (secret.binding.circuit()?, Cell::new(false));
        let note_noise = |_: &_| {
            if is_noisy.get() {
                progress.warning(&noisy_weights());
            }
        };
        results::read(job, (input, &secret.context), &mut secret.opener(&circuit, &is_noisy), note_noise, progress)
    }
}

/// An error for a job that has a joint key.
fn check_single(job: &Job, remedy: String) -> Result<()> {
    let Ok(Joint { holders, .. }) = job.joint_settings() else { return Ok(()) };
    Err(Error::usage(format!(
        "this job has a joint key, and no one key opens it: each of {holders} holders has a part"
    ))
    .with_help(remedy))
}

impl Secret {
    /// Settles the parameters, says what they will cost, and only then makes a key.
    pub fn generate(
        task: &Task,
        params: Option<Params>,
        rng: &mut dyn CryptoRng,
        progress: &dyn Progress,
    ) -> Result<(Self, KeyPlan)> {
        let choice = planner::choose(task, params)?;
        progress.notice(&choice.forecast.with_time()?);
        progress.begin("keygen", 0)?;
        let context = Context::new(choice.params.clone())?;
        let key = SecretKey::generate(&context, rng);
        let binding =
            Binding { task: task.clone(), params: choice.params, design: Some(choice.design), key_id: key.key_id() };
        binding.warn_if_insecure(progress);
        Ok((Self { binding, context, key }, choice.keys))
    }

    pub fn keys_to_hand_out(&self, plan: &KeyPlan, rng: &mut dyn CryptoRng) -> Result<(PublicKey, EvaluationKeys)> {
        Ok((self.key.public_key(rng), self.key.evaluation_keys(plan, rng)?))
    }

    /// The (1 + d) × c weights, if they pass their health check.
    pub fn weights(&self, circuit: &Circuit, trained: &Trained<Ciphertext>) -> Result<Array2<f64>> {
        Ok(results::weights(circuit, trained, &mut self.opener(circuit, &Cell::new(false)))?.0)
    }

    /// Decrypts each kind of result with its own rounding. `is_noisy` is set if that leaves a weight noisy digits.
    fn opener<'a>(
        &'a self,
        circuit: &'a Circuit,
        is_noisy: &'a Cell<bool>,
    ) -> impl FnMut(&Ciphertext, Content) -> Result<Vec<f64>> + 'a {
        let Binding { task, params, .. } = &self.binding;
        move |ciphertext, content| {
            let rounding = match content {
                Content::Check => Rounding::least(params),
                Content::Weights => Rounding::of_weights(task, params, circuit.planned_noise()),
                Content::Scores { .. } => Rounding::of_scores(params),
            };
            let (values, error) = self.rounded(ciphertext, rounding)?;
            is_noisy.set(is_noisy.get() || content == Content::Weights && rounding.leaves_noise(error));
            Ok(values)
        }
    }

    /// All slots, and the error that they had before rounding. Values that have outgrown the modulus come back as NaN.
    /// This is the only place that decrypts with a key, apart from a trace.
    fn rounded(&self, ciphertext: &Ciphertext, rounding: Rounding) -> Result<(Vec<f64>, f64)> {
        let (values, error) = match self.key.decrypt_measured(ciphertext) {
            Ok(measured) => (Zeroizing::new(measured.values), measured.error),
            Err(ckks::Error::Overflow) => return Ok((vec![f64::NAN; ciphertext.slots()], 0.0)),
            Err(error) => return Err(error.into()),
        };
        let step = rounding.step(error);
        // Adding zero turns −0 into 0, whose sign would be a bit of the noise.
        let slot = |slot: usize| values.get(slot).map_or(0.0, |value| (value / step).round() * step + 0.0);
        Ok(((0..ciphertext.slots()).map(slot).collect(), error))
    }
}
