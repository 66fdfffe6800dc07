//! `ckks-lab explain`: what becomes of levels and precision in an expression.

mod circuit;
mod expression;
mod page;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use ckks::prelude::*;
use ckks::{Fault, Simulator, Trace, TraceStep, Tracer};
use expression::{Mistake, Node, Operation};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::console::{self, Usage};
use crate::{machine, params};

const HELP: &str = "\
An expression has + - *, powers such as x^3, numbers, and these functions:
  rotate(x, STEP)   conjugate(x)   sum(x)   bootstrap(x)   bootstrap(x, BOUND)
Each letter is a ciphertext of random values from -1 to 1.

Examples:
  ckks-lab explain \"(x*x + 0.5*x) * rotate(x, 1)\"
  ckks-lab explain \"(0.1*x)^8\" --params n13
  ckks-lab explain \"bootstrap(x^16 * y)^2\" --report trace.html";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Args {
    #[arg(allow_hyphen_values = true)]
    expression: String,
    /// The parameters [default: n14, or insecure-toy if the expression bootstraps]
    #[arg(long, value_name = "PRESET|FILE.toml")]
    params: Option<String>,
    /// The values in each ciphertext, a power of two [default: N/2]
    #[arg(long, value_name = "S")]
    slots: Option<usize>,
    /// The level to encrypt at [default: the top, or if the expression bootstraps, what a bootstrap leaves]
    #[arg(long, value_name = "L")]
    level: Option<usize>,
    /// Draw the trace as a page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Accept a parameter file that fails the security check
    #[arg(long)]
    allow_insecure: bool,
}

/// An expression, and the ciphertexts that it is to run on.
struct Question<'a> {
    text: &'a str,
    nodes: Vec<Node>,
    params: Params,
    slots: usize,
    level: usize,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let text = self.expression.as_str();
        let nodes = expression::parse(text).map_err(|mistake| pointed(&mistake, text))?;
        let bootstraps = nodes.iter().any(|node| matches!(node.operation, Operation::Bootstrap(_)));
        let name = self.params.as_deref().unwrap_or(if bootstraps { "insecure-toy" } else { "n14" });
        let params = params::load(name, self.allow_insecure)?;
        // From the very top, a bootstrap would seem to take levels and not to give them.
        let level = self.level.or(params.levels_after_bootstrap().filter(|_| bootstraps)).unwrap_or(params.levels());
        if level > params.levels() {
            return Err(Usage(format!("there is no level {level}; use 0 to {}", params.levels())).into());
        }
        let question = Question { text, nodes, slots: self.slots.unwrap_or(params.slots()), level, params };
        let plan = question.keys()?;
        let report = self.report.as_deref().map(|path| draft(path, name.as_ref())).transpose()?;

        let trace = question.trace(&plan)?;
        if let Some((mut file, path)) = report.zip(self.report.as_deref()) {
            let written = file.write_all(page::html(&question, &trace).as_bytes());
            written
                .and_then(|()| Ok(file.persist(path)?))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        if self.json {
            return console::json(&question.json(&trace));
        }
        console::print(format!("{}\n\n{trace}", question.setting()))
    }
}

impl Question<'_> {
    fn variables(&self) -> BTreeSet<char> {
        let letter = |node: &Node| if let Operation::Variable(letter) = node.operation { Some(letter) } else { None };
        self.nodes.iter().filter_map(letter).collect()
    }

    /// A dry run, which finds missing levels before any key is made.
    fn keys(&self) -> Result<KeyPlan> {
        let simulator = Simulator::shapes_only(self.params.clone());
        let input = simulator.zeros(self.slots, self.level)?;
        let inputs = self.variables().into_iter().map(|letter| (letter, input.clone())).collect();
        circuit::run(&simulator, self.text, &self.nodes, &inputs).map_err(|mistake| pointed(&mistake, self.text))?;
        // In memory a key has both halves, and residues fill whole words.
        let bytes = 3 * self.params.forecast().evaluation_key_bytes(&simulator.key_plan())? + simulator.peak_bytes();
        ensure!(
            machine::available_bytes().is_none_or(|free| bytes < free),
            "this takes about {} of memory, more than is free; use fewer rotations, or smaller parameters",
            console::size(bytes)
        );
        Ok(simulator.key_plan())
    }

    fn trace(&self, plan: &KeyPlan) -> Result<Trace> {
        let (context, mut rng) = (Context::new(self.params.clone())?, ckks::secure_rng()?);
        let secret = SecretKey::generate(&context, &mut rng);
        let (public, eval) = (secret.public_key(&mut rng), Evaluator::new(&secret.evaluation_keys(plan, &mut rng)?));
        let tracer = Tracer::new(&eval, &secret)?;
        let mut inputs = BTreeMap::new();
        for letter in self.variables() {
            // A letter has the same values in every run, so that two expressions can be compared.
            let mut source = StdRng::seed_from_u64(letter.into());
            let values: Vec<f64> = (0..self.slots).map(|_| source.random_range(-1.0..=1.0)).collect();
            let plaintext = Plaintext::encode(&context, &values, Encoding::new().slots(self.slots).level(self.level))?;
            inputs.insert(letter, tracer.track(&public.encrypt_plaintext(&plaintext, &mut rng)?, &values)?);
        }
        circuit::run(&tracer, self.text, &self.nodes, &inputs).map_err(|mistake| pointed(&mistake, self.text))?;
        Ok(tracer.trace())
    }

    fn setting(&self) -> String {
        let Self { params, slots, .. } = self;
        let (name, log_n, levels, security) = (params.name(), params.log_n(), params.levels(), params.security());
        format!(
            "{name}: N = 2^{log_n}, {levels} levels, {security}.\nEach letter is {slots} random value(s) from -1 to 1."
        )
    }

    fn json(&self, trace: &Trace) -> Value {
        let step = |step: &TraceStep| {
            json!({
                "operation": step.operation, "text": step.label, "operands": step.operands, "level": step.level,
                "log_modulus": step.log_modulus, "log_scale": step.log_scale, "magnitude": step.magnitude,
                "error": step.error, "correct_bits": step.correct_bits(), "precision_bits": -step.mean_error.log2(),
                "fault": step.fault.map(Fault::name),
            })
        };
        json!({
            "expression": self.text, "params": self.params.name(), "security_bits": self.params.security().bits().unwrap_or(0),
            "slots": self.slots, "steps": trace.steps().iter().map(step).collect::<Value>(),
            "first_fault": trace.first_fault().map(|step| step.index),
        })
    }
}

fn pointed(mistake: &Mistake, text: &str) -> Usage {
    Usage(mistake.pointing_into(text))
}

/// The file that will become `path`. It is made before the work, so that a wrong path fails at once.
fn draft(path: &Path, params: &Path) -> Result<NamedTempFile> {
    if path.is_dir() || path.canonicalize().is_ok_and(|path| params.canonicalize().is_ok_and(|input| input == path)) {
        return Err(Usage(format!("the report would replace {}; give it a name of its own", path.display())).into());
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
    let file = builder.tempfile_in(folder).map_err(|error| std::io::Error::from(error.kind()));
    file.with_context(|| format!("cannot write {}", path.display()))
}
