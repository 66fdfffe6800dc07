//! `lffr predict`.

use lffr_flags::PredictArgs;

use super::{Console, read_args::read_with};
use crate::{Model, Result};

pub(super) fn run(args: PredictArgs, console: &Console) -> Result<()> {
    let model = Model::load(&args.model)?;
    let mut notices = Vec::new();
    let table = read_with(&args.read, model.reader(), &args.data, console)?;
    let predictions = model.predict_noting(&table, &mut notices)?;
    console.notices(&notices);
    console.csv(&model.targets(), predictions.view())
}
