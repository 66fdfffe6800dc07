//! The party that computes. It has evaluation keys and ciphertexts, and no way to decrypt.

use std::{
    cell::Cell,
    fmt,
    path::{Path, PathBuf},
    sync::OnceLock,
};

use ckks::{Ciphertext, Context, EvaluationKeys, Evaluator, SlotArithmetic};

use super::{
    checkpoint::Checkpoint,
    file::{Binding, Input, Output},
    label::Kind,
    rows_file::{CachedUpload, RowsFile},
};
use crate::{
    Error, Progress, Result,
    encrypted::{
        Alone, Circuit, Communicator, Erased, Session, Snapshot, Upload, Value,
        scoring::{self, Scorer},
    },
    vocabulary::{ENCRYPT, WARM_START},
};

/// Trains on owners' files, and scores new rows.
pub struct Server {
    key_path: PathBuf,
    pub(super) binding: Binding,
    pub(super) context: Context,
    /// Read only once the other files have passed their checks, since they can take gigabytes.
    keys: OnceLock<EvaluationKeys>,
    checkpoint: Option<PathBuf>,
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.binding.debug("Server", f)
    }
}

impl Server {
    /// Opens a job's evaluation keys, which say all that the server needs to know of it.
    ///
    /// # Errors
    /// The file is damaged, or is no evaluation key.
    pub fn open(evaluation_key: impl AsRef<Path>) -> Result<Self> {
        let Input { binding, path, .. } = Input::open(evaluation_key.as_ref(), &[Kind::EvaluationKey])?;
        let context = Context::new(binding.params.clone())?;
        Ok(Self { key_path: path, binding, context, keys: OnceLock::new(), checkpoint: None })
    }

    /// Saves training's progress to `path` as it goes, and goes on from there if the file exists.
    #[must_use]
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    /// Trains on the rows of all `inputs` together, and writes the encrypted weights to `out`.
    ///
    /// # Errors
    /// An input is damaged, repeated or under another key; there are more rows than the job was planned for; a
    /// checkpoint does not fit; or `out` cannot be written.
    pub fn train(&self, inputs: &[impl AsRef<Path>], out: impl AsRef<Path>, progress: &dyn Progress) -> Result<()> {
        self.train_in(&Alone, inputs, out.as_ref(), progress)
    }

    /// Trains as one of `ranks`. Only the first writes files.
    pub(super) fn train_in(
        &self,
        ranks: &dyn Communicator<Ciphertext>,
        inputs: &[impl AsRef<Path>],
        out: &Path,
        progress: &dyn Progress,
    ) -> Result<()> {
        let (Self { binding, context, .. }, leads) = (self, ranks.rank() == 0);
        let circuit = binding.circuit()?;
        let files = self.open_rows(inputs, &circuit)?;
        let hashes: Vec<_> = files.iter().map(|file| file.hash.clone()).collect();
        let checkpoint = self.checkpoint.as_deref().map(|path| Checkpoint { path, key: binding, inputs: &hashes });
        let resume = checkpoint.as_ref().map(|checkpoint| checkpoint.load(context)).transpose()?.flatten();
        // A path that cannot be written must fail now. The file itself comes last, so that a kill leaves none of it.
        let create = |path| Output::create(path, Kind::Weights, binding, &binding.label());
        for path in std::iter::once(out).chain(self.checkpoint.as_deref()).filter(|_| leads) {
            create(path)?;
        }
        binding.warn_if_insecure(progress);
        if let Some(Snapshot { steps, .. }) = resume {
            let of = binding.task.training.iterations;
            progress.notice(&format!("going on from the checkpoint, with {steps} of {of} steps done"));
        }

        let reached = resume.as_ref().map(|snapshot| (snapshot.blocks, snapshot.rounds, snapshot.steps));
        if !ranks.agree(&format!("{hashes:?} {reached:?}"))? {
            return Err(Error::input("it sees other files, or another checkpoint, than rank 0")
                .with_help("give every rank the same paths, on a file system that they share"));
        }

        let eval = self.evaluator(progress)?;
        let room = Cell::new(circuit.bytes_worth_keeping());
        let kept: Vec<_> = files.iter().map(|file| CachedUpload::new(file, &room, context)).collect();
        let uploads: Vec<_> = kept.iter().map(|upload| upload as &dyn Upload<Ciphertext>).collect();
        let save = |snapshot: &_| checkpoint.iter().filter(|_| leads).try_for_each(|file| file.save(snapshot));
        let save = checkpoint.is_some().then_some(&save as _);
        let session = Session { task: &binding.task, eval: &eval, uploads: &uploads, ranks, progress, save };
        let trained = circuit.train(&session, resume)?;
        if !leads {
            return Ok(());
        }
        let mut output = create(out)?;
        trained.checks.iter().chain(&trained.weights).try_for_each(|item| output.write(item))?;
        output.finish()
    }

    /// Applies encrypted `weights` to encrypted `rows`, and writes the encrypted scores to `out`.
    ///
    /// # Errors
    /// An input is damaged, of the wrong kind or under another key, or `out` cannot be written.
    pub fn score(
        &self,
        weights: impl AsRef<Path>,
        rows: impl AsRef<Path>,
        out: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<()> {
        let Self { binding, context, .. } = self;
        let circuit = binding.circuit()?;
        let layout = circuit.scoring_layout(&binding.params);
        let trained = Input::open_for(weights.as_ref(), &[Kind::Weights], binding)?.trained(context, &circuit)?;
        let mut input = Input::open_for(rows.as_ref(), &[Kind::Features], binding)?;
        let contents = input.contents()?;
        let label = binding.label().with_contents(contents);
        let mut output = Output::create(out.as_ref(), Kind::Scores, binding, &label)?;
        binding.warn_if_insecure(progress);

        let eval = self.evaluator(progress)?;
        let erased = Erased::new(&eval);
        let scorer = |weights| Scorer::new(&erased, &layout, &Value::new(eval.lower(weights, scoring::DEPTH)?));
        let scorers = trained.weights.iter().map(scorer).collect::<Result<Vec<_>>>()?;
        trained.checks.iter().try_for_each(|check| output.write(check))?;
        let (row_packs, block_packs) = (layout.row_packs(contents.rows), layout.block_packs());
        progress.begin("score", layout.blocks(contents.rows))?;
        for first in (0..row_packs).step_by(block_packs) {
            let block = (first..row_packs.min(first + block_packs)).map(|_| input.read::<Ciphertext>(context));
            let block: Vec<Value> = block.map(|pack| pack.map(Value::new)).collect::<Result<_>>()?;
            for scorer in &scorers {
                let scores = scorer.scores(&|pack| Ok(block[pack].clone()), 0..block.len(), 1.0)?;
                output.write(scores.inner::<Ciphertext>())?;
            }
            progress.advance()?;
        }
        input.finish()?;
        output.finish()
    }

    pub(super) fn evaluator(&self, progress: &dyn Progress) -> Result<Evaluator> {
        if let Some(keys) = self.keys.get() {
            return Ok(Evaluator::new(keys));
        }
        progress.begin("read keys", 0)?;
        let mut input = Input::open_for(&self.key_path, &[Kind::EvaluationKey], &self.binding)?;
        let keys = input.read(&self.context)?;
        input.finish()?;
        Ok(Evaluator::new(self.keys.get_or_init(|| keys)))
    }

    /// The owners' files, in an order that does not depend on how they were listed.
    fn open_rows(&self, inputs: &[impl AsRef<Path>], circuit: &Circuit) -> Result<Vec<RowsFile<'_>>> {
        let task = &self.binding.task;
        let open = |path: &_| RowsFile::open(AsRef::as_ref(path), &self.binding, &self.context, circuit);
        let mut files = inputs.iter().map(open).collect::<Result<Vec<_>>>()?;
        files.sort_by_key(|file| (file.contents().rows, file.hash.clone()));
        if files.is_empty() {
            return Err(Error::usage("there are no rows to train on").with_help(format!("give a file from {ENCRYPT}")));
        }
        if let Some([first, second]) = files.windows(2).find(|pair| pair[0].hash == pair[1].hash) {
            let (first, second) = (first.path.display(), second.path.display());
            return Err(Error::input(format!("{first} and {second} are the same file, so its rows would count twice"))
                .with_help("give each owner's file once"));
        }
        task.admit_rows(files.iter().map(|file| file.contents().rows).sum())?;
        if task.warm_start.is_some() && !files.iter().any(|file| file.contents().warm_start) {
            return Err(Error::input("the job has a warm start, and none of these files carries it")
                .with_help(format!("have one owner run {ENCRYPT} with {WARM_START}")));
        }
        Ok(files)
    }
}
