//! The party with the secret key. It sees no rows, only the weights and scores that it is sent.

use std::{fmt, fs, path::Path};

use ckks::{Ciphertext, Context, EvaluationKeys, KeyPlan, Params, PublicKey, SecretKey};
use ndarray::{Array2, Axis};
use rand::CryptoRng;

use super::{
    Job,
    file::{Binding, Input, Output},
    label::Kind,
};
use crate::{
    Error, Model, Progress, Result,
    encrypted::{Circuit, Task, Trained, Verdict, planner, rounding_step},
};

/// Makes a job's keys, and decrypts what the server sends back.
pub struct KeyHolder {
    job: Job,
    secret: Secret,
}

/// A secret key and the task that it serves. It knows nothing of columns or files.
pub(super) struct Secret {
    pub binding: Binding,
    pub context: Context,
    pub key: SecretKey,
}

/// What a file from the server held.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Decrypted {
    /// Trained weights, which passed their health check.
    Model(Model),
    /// Predictions in the targets' own units: a row for each row that was scored, and a column for each target.
    Predictions(Array2<f64>),
}

impl fmt::Debug for KeyHolder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.secret.binding.debug("KeyHolder", f)
    }
}

impl KeyHolder {
    /// Writes `secret.key`, `public.key` and `evaluation.key` into `folder`. It never replaces a secret key.
    pub fn generate(job: &Job, folder: impl AsRef<Path>, progress: &dyn Progress) -> Result<Self> {
        let (folder, task, mut rng) = (folder.as_ref(), job.task(), ckks::secure_rng()?);
        let (secret, plan) = Secret::generate(&task, job.params.clone(), &mut rng, progress)?;
        fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, &error))?;
        let create = |name, kind, job| {
            Output::create(&folder.join(name), kind, &secret.binding, &secret.binding.label().with_job(job))
        };
        let mut secret_file = create("secret.key", Kind::SecretKey, Some(job.fingerprint()))?;
        let mut public_file = create("public.key", Kind::PublicKey, Some(job.fingerprint()))?;
        let mut evaluation_file = create("evaluation.key", Kind::EvaluationKey, None)?;
        let (public_key, evaluation_keys) = secret.keys_to_hand_out(&plan, &mut rng)?;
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
    pub fn open(job: &Job, secret_key: impl AsRef<Path>) -> Result<Self> {
        let mut input = Input::open_key(secret_key.as_ref(), Kind::SecretKey, job)?;
        let (binding, context) = (input.binding.clone(), Context::new(input.binding.params.clone())?);
        let key = input.read(&context)?;
        input.finish()?;
        Ok(Self { job: job.clone(), secret: Secret { binding, context, key } })
    }

    /// Decrypts weights or scores, and rounds their noisy bits away. A run that blew up is an error. One that has
    /// not converged still gives its result, and `progress` hears a notice with those words.
    pub fn decrypt(&self, path: impl AsRef<Path>, progress: &dyn Progress) -> Result<Decrypted> {
        let Self { job, secret } = self;
        let mut input = Input::open_for(path.as_ref(), &[Kind::Weights, Kind::Scores], &secret.binding)?;
        secret.binding.warn_if_insecure(progress);
        let (circuit, conditioning) = (secret.binding.circuit()?, job.conditioning());
        let (decrypted, verdict) = if input.kind == Kind::Weights {
            let (weights, verdict) = secret.weights(&circuit, &input.trained(&secret.context, &circuit)?)?;
            let weights = conditioning.restore_weights(weights.view());
            (Decrypted::Model(Model::new(job.schema.clone(), job.training.scaling, weights)?), verdict)
        } else {
            let (z, verdict) = secret.scores(&mut input, &circuit, progress)?;
            input.finish()?;
            let z = conditioning.restore_scores(z);
            (Decrypted::Predictions(job.schema.predictions(job.training.scaling, z)), verdict)
        };
        if verdict == Verdict::StoppedShort {
            progress
                .notice(&job.training.not_converged("the checks that came with the weights show them still moving"));
        }
        Ok(decrypted)
    }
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
        progress.notice(&choice.forecast.to_string());
        progress.phase("keygen", 0);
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
    pub fn weights(&self, circuit: &Circuit, trained: &Trained<Ciphertext>) -> Result<(Array2<f64>, Verdict)> {
        circuit.read(trained, &|value, slots| self.rounded(value, slots))
    }

    /// XW for the rows that were scored. The checks of the weights come with them.
    fn scores(&self, input: &mut Input, circuit: &Circuit, progress: &dyn Progress) -> Result<(Array2<f64>, Verdict)> {
        let (rows, layout) = (input.contents()?.rows, circuit.scoring_layout(&self.binding.params));
        let (checks, unseen) = (input.checks(&self.context, circuit)?, Array2::zeros((layout.columns, layout.targets)));
        let verdict = circuit.judge(&checks, unseen.view(), &|value, slots| self.rounded(value, slots))?;
        progress.phase("decrypt", layout.blocks(rows));
        // It grows as the file gives rows, since the label may claim any number.
        let mut z = Array2::zeros((0, layout.targets));
        for block in 0..layout.blocks(rows) {
            let mut scores = Array2::zeros((layout.rows_of_block(block, rows).len(), layout.targets));
            for group in 0..layout.groups() {
                let slots = self.rounded(&input.read(&self.context)?, layout.tile_slots())?;
                layout.unpack_targets(&slots, group, scores.view_mut());
            }
            z.append(Axis(0), scores.view()).expect("every block has the same columns");
            progress.step();
        }
        if z.iter().all(|score| score.is_finite()) {
            return Ok((z, verdict));
        }
        Err(Error::input("the scores have outgrown the parameters").with_help("encrypt the rows with `--clip`"))
    }

    /// The only place that decrypts, apart from a trace. Values that have outgrown the modulus come back as NaN.
    fn rounded(&self, ciphertext: &Ciphertext, slots: usize) -> Result<Vec<f64>> {
        let step = rounding_step(&self.binding.params);
        let values = match self.key.decrypt(ciphertext) {
            Err(ckks::Error::Overflow) => vec![f64::NAN],
            values => values?,
        };
        // Adding zero turns −0 into 0, whose sign would be a bit of the noise.
        Ok(values.iter().cycle().take(slots).map(|value| (value / step).round() * step + 0.0).collect())
    }
}
