//! The party with the secret key. It sees no rows, only the weights and scores that it is sent.

use std::{fmt, fs, path::Path};

use ckks::{Ciphertext, Context, EvaluationKeys, KeyPlan, Params, PublicKey, SecretKey};
use ndarray::{Array2, Axis};
use rand::CryptoRng;

use super::{
    Job,
    file::{Binding, Input, Output},
    label::{Kind, Label},
};
use crate::{
    Error, Model, Progress, Result,
    encrypted::{Circuit, Layout, Task, Trained, planner, rounding_step},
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
            Output::create(&folder.join(name), kind, &secret.binding, &Label::new(&task).with_job(job))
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

    /// Decrypts weights or scores, and rounds their noisy bits away. A run that blew up is an error.
    pub fn decrypt(&self, path: impl AsRef<Path>, progress: &dyn Progress) -> Result<Decrypted> {
        let Self { job, secret } = self;
        let mut input = Input::open_for(path.as_ref(), &[Kind::Weights, Kind::Scores], &secret.binding)?;
        secret.binding.warn_if_insecure(progress);
        let layout = Layout::new(&secret.binding.task, &secret.binding.params)?;
        if input.kind == Kind::Weights {
            let weights = secret.weights(&input.trained(&secret.context, &layout)?)?;
            return Ok(Decrypted::Model(Model::new(job.schema.clone(), job.training.scaling, weights)?));
        }
        let z = secret.scores(&mut input, &layout, progress)?;
        input.finish()?;
        Ok(Decrypted::Predictions(job.schema.predictions(job.training.scaling, z)))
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
        let binding = Binding { task: task.clone(), params: choice.params, key_id: key.key_id() };
        binding.warn_if_insecure(progress);
        Ok((Self { binding, context, key }, choice.keys))
    }

    pub fn keys_to_hand_out(&self, plan: &KeyPlan, rng: &mut dyn CryptoRng) -> Result<(PublicKey, EvaluationKeys)> {
        Ok((self.key.public_key(rng), self.key.evaluation_keys(plan, rng)?))
    }

    /// The (1 + d) × c weights, if they pass their health check.
    pub fn weights(&self, trained: &Trained<Ciphertext>) -> Result<Array2<f64>> {
        let layout = Layout::new(&self.binding.task, &self.binding.params)?;
        let groups = trained.weights.iter().map(|group| self.rounded(group, layout.period()));
        let weights = layout.unpack_weights(&groups.collect::<Result<Vec<_>>>()?);
        self.judge(&trained.health, &weights)?;
        Ok(weights)
    }

    /// XW for the rows that were scored. The health check of the weights comes with them.
    fn scores(&self, input: &mut Input, layout: &Layout, progress: &dyn Progress) -> Result<Array2<f64>> {
        let rows = input.contents()?.rows;
        self.judge(&input.read(&self.context)?, &Array2::zeros((layout.columns, layout.targets)))?;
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
            return Ok(z);
        }
        Err(Error::input("the scores have outgrown the parameters").with_help("encrypt the rows with `--clip`"))
    }

    fn judge(&self, health: &Ciphertext, weights: &Array2<f64>) -> Result<()> {
        Circuit::new(&self.binding.task, &self.binding.params)?.check(self.rounded(health, 1)?[0], weights.view())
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
