//! `lffr evaluate`.

use lffr_flags::EvaluateArgs;
use serde::Serialize;

use super::{Console, format::aligned, read_args::read_with};
use crate::{
    Model, Result,
    pages::tables::by_target,
    schema::Outside,
    study::{Errors, Rows},
    text::{counted, figure},
};

#[derive(Serialize)]
struct Evaluation {
    targets: Vec<String>,
    #[serde(flatten)]
    errors: Errors,
}

pub(super) fn run(args: EvaluateArgs, console: &Console) -> Result<()> {
    let model = Model::load(&args.model)?;
    let table = read_with(&args.read, model.schema().reader(), &args.data, console)?;
    let rows = Rows::of(&table, model.schema(), model.scaling(), Outside::Allow, console)?;
    let (targets, errors) = (model.targets(), rows.errors(&model));
    if args.json {
        return console.json(&Evaluation { targets, errors });
    }
    let columns = [("MSE", &errors.mse), ("R²", &errors.r2), ("RRMSE", &errors.rrmse)];
    let table = aligned(&by_target(&targets, columns), 1);
    console.print(format!("{table}\n\naRRMSE {} on {}", figure(errors.arrmse), counted(errors.rows, "row")))
}
