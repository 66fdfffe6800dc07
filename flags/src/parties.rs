//! The commands of a job with separate parties, in the order in which they are run.

use std::{num::NonZeroUsize, path::PathBuf};

use crate::{ColumnArgs, ParamsArgs, ReadArgs, TrainingArgs};

const PLAN_EXAMPLES: &str = "\
Examples:
  lffr plan north.csv --targets price --round-ranges --out north.toml
  lffr plan --merge north.toml south.toml --out job.toml
  lffr plan --merge north.toml south.toml --holders 2 --out job.toml";

/// Write the job that the owners agree on: columns, ranges and training settings
#[derive(clap::Args)]
#[command(after_help = PLAN_EXAMPLES)]
pub struct PlanArgs {
    /// An owner's table, or a sample of it
    #[arg(required_unless_present = "merge")]
    pub data: Option<PathBuf>,
    /// Unite the owners' own plans, in place of reading a table
    #[arg(long, value_name = "PLAN", num_args = 1..)]
    #[arg(conflicts_with_all = ["data", "ColumnArgs", "TrainingArgs", "ParamsArgs", "ReadArgs"])]
    pub merge: Vec<PathBuf>,
    /// Write the job to this TOML file
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// The most rows of all owners together [default: 100 times the table's, or the sum of the plans']
    #[arg(long, value_name = "N")]
    pub max_rows: Option<NonZeroUsize>,
    /// Widen the ranges to round numbers, since a minimum or maximum is some record's real value
    #[arg(long)]
    pub round_ranges: bool,
    /// Share the key among this many holders, 2 to 16, so that none can decrypt alone
    #[arg(long, value_name = "N", help_heading = "Joint key")]
    pub holders: Option<usize>,
    /// The statistical security of the noise that holders add to what they unlock [default: 30]
    #[arg(long, value_name = "BITS", help_heading = "Joint key")]
    pub flooding: Option<u32>,
    /// The most files of weights or scores that will be unlocked [default: 4]
    #[arg(long, value_name = "K", help_heading = "Joint key")]
    pub unlocks: Option<usize>,
    #[command(flatten)]
    pub columns: ColumnArgs,
    #[command(flatten)]
    pub training: TrainingArgs,
    #[command(flatten)]
    pub params: ParamsArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

const KEYGEN_EXAMPLES: &str = "\
Examples:
  lffr keygen job.toml --out keys";

/// Make a job's keys: one to keep, one for the owners and one for the server
#[derive(clap::Args)]
#[command(after_help = KEYGEN_EXAMPLES)]
pub struct KeygenArgs {
    /// The job, from `plan`
    pub job: PathBuf,
    /// The folder for secret.key, public.key and evaluation.key
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

const JOINT_EXAMPLES: &str = "\
Examples:
  lffr joint start job.toml --holder 1 --out keys
  lffr joint keys job.toml keys/offer.share ben.offer --key keys/secret.key --out keys
  lffr joint combine ada.share ben.share --out evaluation.key
  lffr joint unlock job.toml weights.enc --key keys/secret.key --out 1.share
  lffr decrypt job.toml weights.enc --shares 1.share,2.share --model model.json

The job comes from `lffr plan --holders N`. `encrypt`, `train` and `score` are as under one key.";

/// Make and use a key that several holders have a part of, and that none can use alone
#[derive(clap::Args)]
#[command(after_help = JOINT_EXAMPLES)]
pub struct JointArgs {
    #[command(subcommand)]
    pub step: JointStep,
}

#[derive(clap::Subcommand)]
pub enum JointStep {
    /// Draw your secret, and make your offer for the other holders
    Start {
        /// The job, from `plan --holders`
        job: PathBuf,
        /// Your number among the holders, from 1
        #[arg(long, value_name = "I")]
        holder: usize,
        /// The folder for secret.key and offer.share
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// From all offers, make the public key and your share of the server's keys
    Keys {
        /// The job, from `plan --holders`
        job: PathBuf,
        /// Every holder's offer.share, yours too
        #[arg(required = true, value_name = "OFFER")]
        offers: Vec<PathBuf>,
        /// Your secret.key. A ledger is written beside it, and must stay there
        #[arg(long, value_name = "FILE")]
        key: PathBuf,
        /// The folder for public.key and evaluation.share
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Add up the holders' shares into the evaluation keys, as the server
    Combine {
        /// Every holder's evaluation.share
        #[arg(required = true, value_name = "SHARE")]
        shares: Vec<PathBuf>,
        /// Write the evaluation keys to this file
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
    /// Make your share in decrypting weights or scores
    Unlock {
        /// The job, from `plan --holders`
        job: PathBuf,
        /// Weights from `train`, or scores from `score`
        file: PathBuf,
        /// Your secret.key
        #[arg(long, value_name = "FILE")]
        key: PathBuf,
        /// Write the share to this file
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
}

const ENCRYPT_EXAMPLES: &str = "\
Examples:
  lffr encrypt job.toml north.csv --key public.key --out north.enc
  lffr encrypt job.toml south.csv --key public.key --summary --out south.enc
  lffr encrypt job.toml new.csv --key public.key --features-only --out rows.enc";

/// Encrypt an owner's table for the server
#[derive(clap::Args)]
#[command(after_help = ENCRYPT_EXAMPLES)]
pub struct EncryptArgs {
    /// The job, from `plan`
    pub job: PathBuf,
    /// The table, or - for standard input. Columns are matched by name
    pub data: PathBuf,
    /// The job's public.key
    #[arg(long, value_name = "FILE")]
    pub key: PathBuf,
    /// Write the ciphertexts to this file
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Send only XᵀX and XᵀT, whose size does not grow with the rows. Not for `lffr`
    #[arg(long)]
    pub summary: bool,
    /// Send rows to be scored, without targets
    #[arg(long, conflicts_with_all = ["summary", "warm_start"])]
    pub features_only: bool,
    /// Clamp numbers to the job's ranges, in place of refusing them
    #[arg(long)]
    pub clip: bool,
    /// Also send the weights of the model that the job was planned to start from
    #[arg(long, value_name = "MODEL")]
    pub warm_start: Option<PathBuf>,
    #[command(flatten)]
    pub read: ReadArgs,
}

const TRAIN_EXAMPLES: &str = "\
Examples:
  lffr train north.enc south.enc --key evaluation.key --out weights.enc
  lffr train north.enc --key evaluation.key --checkpoint run.checkpoint --out weights.enc
  mpirun -n 8 lffr train north.enc south.enc --key evaluation.key --out weights.enc";

/// Train on the owners' encrypted files, as the server
#[derive(clap::Args)]
#[command(after_help = TRAIN_EXAMPLES)]
pub struct TrainArgs {
    /// Each owner's file, from `encrypt`
    #[arg(required = true, value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
    /// The job's evaluation.key
    #[arg(long, value_name = "FILE")]
    pub key: PathBuf,
    /// Write the encrypted weights to this file
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Save progress to this file, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
}

const SCORE_EXAMPLES: &str = "\
Examples:
  lffr score weights.enc rows.enc --key evaluation.key --out scores.enc";

/// Apply encrypted weights to encrypted rows, as the server
#[derive(clap::Args)]
#[command(after_help = SCORE_EXAMPLES)]
pub struct ScoreArgs {
    /// The weights, from `train`
    pub weights: PathBuf,
    /// The rows, from `encrypt --features-only`
    pub rows: PathBuf,
    /// The job's evaluation.key
    #[arg(long, value_name = "FILE")]
    pub key: PathBuf,
    /// Write the encrypted scores to this file
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
}

const DECRYPT_EXAMPLES: &str = "\
Examples:
  lffr decrypt job.toml weights.enc --key keys/secret.key --model model.json
  lffr decrypt job.toml scores.enc --key keys/secret.key > predictions.csv
  lffr decrypt job.toml weights.enc --shares 1.share,2.share,3.share --model model.json";

/// Decrypt weights into a model, or scores into CSV, with the key or with the holders' shares
#[derive(clap::Args)]
#[command(after_help = DECRYPT_EXAMPLES)]
pub struct DecryptArgs {
    /// The job, from `plan`
    pub job: PathBuf,
    /// Weights from `train`, or scores from `score`
    pub file: PathBuf,
    /// The job's secret.key
    #[arg(long, value_name = "FILE", required_unless_present = "shares")]
    pub key: Option<PathBuf>,
    /// Under a joint key: every holder's share of this file, from `joint unlock`
    #[arg(long, value_name = "FILE,…", value_delimiter = ',', conflicts_with = "key")]
    pub shares: Vec<PathBuf>,
    /// Write the model to this JSON file [default: standard output]
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
}
