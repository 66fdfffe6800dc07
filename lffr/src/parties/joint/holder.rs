//! A party with one part of a joint key. It can decrypt nothing by itself.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
};

use ckks::{Ciphertext, Context, joint::Committee};

use super::{
    ledger::{Entries, Ledger},
    roll::open_one_of_each,
};
use crate::{
    Error, Progress, Result,
    encrypted::{Floods, planner},
    output::{OutputFile, check_outputs},
    parties::{
        Job,
        file::{Binding, Input, Output, blame},
        label::{Kind, Label},
        results::{self, RESULTS},
    },
    vocabulary::{HOLDER, JOINT_START},
};

/// Makes one holder's shares of a job's keys, and of the decryptions of its results.
pub struct Holder {
    job: Job,
    key_path: PathBuf,
    /// Its key id is that of this holder's own secret.
    binding: Binding,
    secret: ckks::joint::Holder,
}

impl fmt::Debug for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.binding.debug("Holder", f)
    }
}

impl Holder {
    /// The first round, for holder `number`, from 1. It writes `secret.key` and `offer.share` into `folder`.
    ///
    /// If the folder has this holder's secret for this job already, it writes the same offer again.
    ///
    /// # Errors
    /// The job has no such holder, no parameters or no memory here can carry it, the folder has another secret key, or
    /// a file cannot be written.
    pub fn start(job: &Job, number: usize, folder: impl AsRef<Path>, progress: &dyn Progress) -> Result<Self> {
        let (folder, holders) = (folder.as_ref(), job.joint_settings()?.holders);
        if !(1..=holders).contains(&number) {
            return Err(Error::usage(format!("the job has {holders} holders, and none has the number {number}"))
                .with_help(format!("give {HOLDER} a number from 1 to {holders}, another for each holder")));
        }
        let key_path = folder.join("secret.key");
        let earlier = Self::open(job, &key_path).ok().filter(|earlier| earlier.secret.number() == number);
        let (holder, secret_file) = match earlier {
            Some(earlier) => (earlier, None),
            None => Self::generate(job, number, key_path, progress).map(|(holder, file)| (holder, Some(file)))?,
        };
        holder.binding.warn_if_insecure(progress);
        let mut offer = Output::create(&folder.join("offer.share"), Kind::Offer, &holder.binding, &holder.own_label())?;
        offer.write(&holder.secret.offer())?;
        // All is written before any is named, and the secret comes first: an offer is no use without it.
        secret_file.into_iter().chain([offer.close()?]).try_for_each(OutputFile::finish)?;
        Ok(holder)
    }

    /// A new secret, and its file, which has no name yet.
    fn generate(job: &Job, number: usize, key_path: PathBuf, progress: &dyn Progress) -> Result<(Self, OutputFile)> {
        let choice = planner::choose(&job.task(), job.params.clone())?;
        let folder = key_path.parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, &error))?;
        let (context, session) = (Context::new(choice.params.clone())?, job.fingerprint());
        let secret = ckks::joint::Holder::generate(&context, number, session.as_bytes(), &mut ckks::secure_rng()?)?;
        let binding =
            Binding { task: job.task(), params: choice.params, design: Some(choice.design), key_id: secret.key_id() };
        let holder = Self { job: job.clone(), key_path, binding, secret };
        let mut file = Output::create(&holder.key_path, Kind::HolderKey, &holder.binding, &holder.own_label())?;
        progress.notice(&choice.forecast.to_string());
        file.write(&holder.secret)?;
        Ok((holder, file.close()?))
    }

    /// Reads the secret that [`Self::start`] made for `job`.
    ///
    /// # Errors
    /// The file is damaged, is no holder's secret, or was made for another job.
    pub fn open(job: &Job, secret_key: impl AsRef<Path>) -> Result<Self> {
        job.joint_settings()?;
        let mut input = Input::open_key(secret_key.as_ref(), Kind::HolderKey, job)?;
        let (binding, key_path) = (input.binding.clone(), input.path.clone());
        let secret = input.read(&Context::new(binding.params.clone())?)?;
        input.finish()?;
        Ok(Self { job: job.clone(), key_path, binding, secret })
    }

    /// The second round, from the `offers` of all holders, this one's among them. It writes `public.key` and
    /// `evaluation.share` into `folder`, and a ledger beside the secret key, which must stay there.
    ///
    /// It gives the name of the joint key. Holders who compare that know that they saw the same offers.
    ///
    /// # Errors
    /// An offer is missing, repeated, damaged or for another job; this secret has gone into another joint key; or a
    /// file cannot be written.
    pub fn make_keys(
        &self,
        offers: &[impl AsRef<Path>],
        folder: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<ckks::KeyId> {
        let (folder, committee) = (folder.as_ref(), self.committee(offers)?);
        let binding = Binding { key_id: committee.key_id(), ..self.binding.clone() };
        let ledger = Ledger::beside(&self.key_path)?;
        let earlier = ledger.read(self.secret.context())?;
        if let Some(Entries { binding: other, .. }) = earlier.as_ref().filter(|earlier| earlier.binding != binding) {
            let (joined, now) = (other.key_id, binding.key_id);
            let error = Error::input(format!("it has gone into the joint key {joined}, and these offers make {now}"));
            let help =
                format!("give the same offers as before, or have every holder run {JOINT_START} in a new folder");
            return Err(error.with_help(help).within(self.key_path.display()));
        }
        fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, &error))?;
        let paths = ["public.key", "evaluation.share"].map(|name| folder.join(name));
        if earlier.is_none() && Input::open_for(&paths[0], &[Kind::PublicKey], &binding).is_ok() {
            // The ledger is written before the public key, so this step has run before.
            return Err(ledger.missing());
        }
        check_outputs(&paths, offers.iter().map(AsRef::as_ref).chain([&*self.key_path, ledger.path()]))?;
        binding.warn_if_insecure(progress);

        progress.begin("keygen", 0)?;
        let plan = planner::keys(&binding.task, &binding.params, binding.circuit()?)?;
        let of_public = binding.label().with_job(Some(self.job.fingerprint()));
        let mut public_file = Output::create(&paths[0], Kind::PublicKey, &binding, &of_public)?;
        public_file.write(&committee.public_key())?;
        let of_share = Label { holder: Some(self.secret.number()), ..binding.label() };
        let mut share_file = Output::create(&paths[1], Kind::EvaluationShare, &binding, &of_share)?;
        share_file.write_evaluation_share(&self.secret, &committee, &plan)?;
        progress.go_on()?;
        let files = [public_file.close()?, share_file.close()?];
        if earlier.is_none() {
            ledger.write(&Entries { binding, membership: self.secret.join(&committee)?, unlocked: Vec::new() })?;
            progress
                .notice(&format!("began {}, with no unlocks: keep it beside the secret key", ledger.path().display()));
        }
        files.into_iter().try_for_each(OutputFile::finish)?;
        Ok(committee.key_id())
    }

    fn committee(&self, offers: &[impl AsRef<Path>]) -> Result<Committee> {
        let inputs = open_one_of_each(offers, Kind::Offer, &mut |offer| {
            let (cause, help) = if offer.label.job != Some(self.job.fingerprint()) {
                ("this offer was made for another job", "have all holders start from one and the same job.toml".into())
            } else if (Binding { key_id: self.binding.key_id, ..offer.binding.clone() }) != self.binding {
                (
                    "this offer has other parameters or another layout",
                    "have all holders use the same release of lffr".into(),
                )
            } else if offer.label.holder == Some(self.secret.number()) && offer.binding != self.binding {
                let cause = "this offer has your holder's number, and was made with another secret key than yours";
                (
                    cause,
                    format!(
                        "give the offer.share of your own {JOINT_START}, and see that no other holder has your number"
                    ),
                )
            } else {
                return Ok(());
            };
            Err(Error::input(cause).with_help(help))
        })?;
        let read = |mut input: Input| {
            let offer = input.read(self.secret.context())?;
            input.finish().map(|_| offer)
        };
        Ok(Committee::new(inputs.into_iter().map(read).collect::<Result<_>>()?)?)
    }

    /// Writes this holder's share in decrypting the weights or the scores at `path`, and counts that in the ledger.
    /// The same file again gives the same share, and is not counted twice.
    ///
    /// It gives the number of unlocks that are left.
    ///
    /// # Errors
    /// The file is damaged, holds neither weights nor scores, or is under another key; the job's unlocks are used up;
    /// the ledger is missing; or `out` cannot be written.
    pub fn unlock(&self, path: impl AsRef<Path>, out: impl AsRef<Path>, progress: &dyn Progress) -> Result<usize> {
        let (path, context, planned) = (path.as_ref(), self.secret.context(), self.job.joint_settings()?.unlocks);
        let ledger = Ledger::beside(&self.key_path)?;
        check_outputs([out.as_ref()], [path, &self.key_path, ledger.path()])?;
        let mut entries = ledger.read(context)?.ok_or_else(|| ledger.missing())?;
        let binding = entries.binding.clone();
        if (Binding { key_id: self.binding.key_id, ..binding.clone() }) != self.binding {
            let error = Error::input("it is the ledger of another job").with_help("put this key's own ledger back");
            return Err(error.within(ledger.path().display()));
        }
        let hash = Input::open_for(path, RESULTS, &binding)?.verify()?;
        entries.count(&hash, planned)?;
        // The count is on the disk before any of the share is made, since `out` may be a pipe.
        ledger.write(&entries)?;
        binding.warn_if_insecure(progress);

        let label = Label { opens: Some(hash.clone()), ..self.own_label() };
        let mut output = Output::create(out.as_ref(), Kind::DecryptionShare, &binding, &label)?;
        let (mut input, circuit) = (Input::open_for(path, RESULTS, &binding)?, binding.circuit()?);
        let floods = Floods::new(&binding.task, &binding.params, &circuit).expect("the job has a joint key");
        for content in results::contents(&input, &circuit)? {
            let (ciphertext, (flooding, error)): (Ciphertext, _) = (input.read(context)?, floods.of(content));
            if ciphertext.slots() > floods.most_slots(content) {
                return Err(input.fault("a ciphertext has more slots than the job's results do"));
            }
            let share = self.secret.decryption_share(&entries.membership, &ciphertext, flooding, error);
            output.write(&share.map_err(blame(path))?)?;
        }
        if input.finish()? != hash {
            return Err(Error::input("it changed while it was read").with_help("try again").within(path.display()));
        }
        output.finish()?;
        Ok(planned.saturating_sub(entries.unlocked.len()))
    }

    /// The label of a file that stays among those who have the job.
    fn own_label(&self) -> Label {
        Label { holder: Some(self.secret.number()), ..self.binding.label().with_job(Some(self.job.fingerprint())) }
    }
}
