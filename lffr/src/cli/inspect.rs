//! `lffr inspect`.

use std::{fs, io::Read};

use lffr_flags::InspectArgs;
use serde_json::{Map, Value, json};

use super::{Console, fit::JsonParams, format::aligned};
use crate::{
    Error, Model, Result,
    encrypted::{Task, scoring},
    parties::{Inspection, Job, inspect},
    text::size,
};

/// Named facts, in the order in which they are shown.
type Facts = Vec<(String, Value)>;

pub(super) fn run(args: InspectArgs, console: &Console) -> Result<()> {
    let unreadable = |error| Error::io("read", &args.file, &error);
    let (file, mut start) = (fs::File::open(&args.file).map_err(unreadable)?, Vec::new());
    let bytes = file.metadata().map_err(unreadable)?.len();
    file.take(1024).read_to_end(&mut start).map_err(unreadable)?;
    let is_text = !start.is_empty() && !start.contains(&0);
    let mut facts = match start.iter().find(|byte| byte.is_ascii_graphic()) {
        Some(b'{') if is_text => of_model(&Model::load(&args.file)?),
        _ if is_text && start.iter().any(|byte| b"=#".contains(byte)) => of_job(&Job::load(&args.file)?),
        _ => of_container(&inspect(&args.file)?),
    };
    facts.insert(1, ("bytes".into(), bytes.into()));
    facts.retain(|(_, value)| !value.is_null());
    if args.json {
        return console.json(&facts.into_iter().collect::<Map<_, _>>());
    }
    let lines: Vec<_> = facts.iter().map(|(name, value)| vec![name.replace('_', " "), shown(name, value)]).collect();
    console.print(aligned(&lines, 2))
}

fn facts<const N: usize>(pairs: [(&str, Value); N]) -> Facts {
    pairs.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

fn of_model(model: &Model) -> Facts {
    facts([
        ("kind", "lffr/model".into()),
        ("features", model.features().len().into()),
        ("targets", model.targets().len().into()),
        ("algorithm", model.algorithm().name().into()),
    ])
}

fn of_job(job: &Job) -> Facts {
    let params = json!(job.params.as_ref().map(JsonParams::new));
    [facts([("kind", "lffr/job".into()), ("params", params)]), of_task(&job.task())].concat()
}

fn of_container(file: &Inspection) -> Facts {
    let mut all = facts([
        ("kind", file.kind.as_str().into()),
        ("format", file.format.into()),
        ("hash", file.hash.as_str().into()),
        ("key_id", json!(file.key_id.map(|id| id.to_string()))),
        ("params", json!(JsonParams::new(&file.params))),
        ("security", file.params.security().to_string().into()),
        ("rows", json!(file.contents.map(|contents| contents.rows))),
        ("summary", json!(file.contents.map(|contents| contents.summary))),
        ("warm_start", json!(file.contents.map(|contents| contents.warm_start))),
        ("bounds", json!(file.bounds)),
        ("steps_done", json!(file.steps_done)),
        ("holder", json!(file.holder)),
        ("opens", json!(file.opens)),
        ("unlocked", json!(file.unlocked)),
    ]);
    if let Some(task) = &file.task {
        all.extend(of_task(task));
        all.extend(facts([
            ("scoring_margin", scoring::margin(task, &file.params).into()),
            ("layout", json!(file.design)),
        ]));
    }
    all
}

fn of_task(task: &Task) -> Facts {
    let mut all = facts([
        ("features", (task.columns - 1).into()),
        ("targets", task.targets.into()),
        ("max_rows", task.max_rows.into()),
        ("warm_start_bound", json!(task.warm_start)),
        ("holders", json!(task.joint.map(|joint| joint.holders))),
        ("flooding", json!(task.joint.map(|joint| joint.flooding))),
        ("unlocks", json!(task.joint.map(|joint| joint.unlocks))),
    ]);
    if let Value::Object(settings) = json!(task.training) {
        all.extend(settings);
    }
    all
}

fn shown(name: &str, value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(bytes) if name == "bytes" => format!("{bytes} ({})", size(bytes.as_u64().unwrap_or_default())),
        Value::Object(params) if name == "params" => {
            let bits = |key: &str| params[key].as_f64().unwrap_or_default().round();
            let name = shown("", &params["name"]);
            format!("{name}: logN {}, logQ {}, logQP {}", bits("log_n"), bits("log_q"), bits("log_qp"))
        }
        other => other.to_string(),
    }
}
