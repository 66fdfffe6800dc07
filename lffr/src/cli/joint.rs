//! `lffr joint`.

use lffr_flags::{JointArgs, JointStep};

use super::Console;
use crate::{
    Result,
    output::check_outputs,
    parties::{
        Job,
        joint::{self, Holder},
    },
    text::counted,
};

pub(super) fn run(args: JointArgs, console: &Console) -> Result<()> {
    match args.step {
        JointStep::Start { job, holder, out } => {
            Holder::start(&Job::load(job)?, holder, &out, console)?;
            console.wrote(&out.join("secret.key"), "keep it to yourself")?;
            console.wrote(&out.join("offer.share"), "for the other holders")
        }
        JointStep::Keys { job, offers, key, out } => {
            let key_id = Holder::open(&Job::load(job)?, key)?.make_keys(&offers, &out, console)?;
            let purpose = format!("for the owners; every holder must see the key id {key_id}");
            console.wrote(&out.join("public.key"), &purpose)?;
            console.wrote(&out.join("evaluation.share"), "for the server")
        }
        JointStep::Combine { shares, out } => {
            check_outputs([&out], &shares)?;
            joint::combine(&shares, &out, console)?;
            console.wrote(&out, "for `train` and `score`")
        }
        JointStep::Unlock { job, file, key, out } => {
            check_outputs([&out], [&job])?;
            let left = Holder::open(&Job::load(job)?, key)?.unlock(file, &out, console)?;
            console.wrote(&out, &format!("for whoever is to see the result; {} left", counted(left, "unlock")))
        }
    }
}
