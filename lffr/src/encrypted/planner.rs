//! Choosing the parameters for a task, and finding its keys.

use ckks::{KeyPlan, Params, Simulator};

use super::{Circuit, Task, scoring};
use crate::Result;

pub(crate) struct Choice {
    pub params: Params,
    pub keys: KeyPlan,
    pub forecast: String,
}

pub(crate) fn choose(task: &Task, params: Option<Params>) -> Result<Choice> {
    let params = params.map_or_else(|| Params::preset("paper"), Ok)?;
    let simulator = Simulator::shapes_only(params.clone());
    let Circuit::Descent(descent) = Circuit::new(task, &params)?;
    descent.rehearse(&simulator)?;
    if task.scoring {
        scoring::rehearse(task, &simulator)?;
    }
    Ok(Choice { forecast: format!("the parameters are `{}`", params.name()), params, keys: simulator.key_plan() })
}
