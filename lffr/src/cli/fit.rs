//! `lffr fit`.

use lffr_flags::FitArgs;
use serde::{Serialize, Serializer};

use super::{
    Console,
    args::{file_of, regression},
    format::aligned,
    read_args::read_with,
    trace::TraceKeeper,
};
use crate::{
    Progress, Result,
    output::{OutputFile, check_outputs},
    pages::fit_page,
    regression::encrypted::Encryption,
    study::{Assessed, Errors, Fit, hold_out},
    text::{counted, figure, printable},
};

pub(super) fn run(args: FitArgs, console: &Console) -> Result<()> {
    let regression = regression(&args.training, &args.columns, &args.params)?.clip(args.clip);
    let seed = regression.training(!args.clear)?.seed;
    if args.clear && regression.params.is_some() {
        console.notice("`--params` has no effect with `--clear`");
    }
    let inputs = [Some(args.data.as_path()), args.test.as_deref(), file_of(&args.params)].into_iter().flatten();
    check_outputs(args.model.iter().chain(&args.report), inputs)?;
    // Only the new model may take the place of the one that it goes on from.
    check_outputs(&args.report, &args.training.warm_start)?;

    console.quiet_phase("read");
    let table = read_with(&args.read, regression.reader(), &args.data, console)?;
    let (table, test) = match args.holdout {
        Some(fraction) => hold_out(&table, fraction, seed).map(|(seen, unseen)| (seen, Some(unseen)))?,
        None => {
            let test = args.test.as_ref().map(|path| read_with(&args.read, table.reader(), path, console));
            (table, test.transpose()?)
        }
    };
    console.quiet_phase("prepare");
    let keeper = TraceKeeper::new(console, args.trace);
    let fit = Fit::run(&regression, &table, test.as_ref(), !args.clear, &keeper)
        .inspect_err(|_| keeper.text().iter().for_each(|trace| console.aside(trace)))?;
    let seconds = console.seconds();

    args.model.iter().try_for_each(|path| fit.model.save(path))?;
    if let Some(path) = &args.report {
        OutputFile::create(path)?
            .finish_with(fit_page(&fit, table.file_name(), &seconds, &console.said()).as_bytes())?;
    }
    if args.json {
        return console.json(&Json { trace: keeper.json(), ..Json::new(&fit, &seconds) });
    }
    console.print(keeper.text().map_or(String::new(), |trace| trace + "\n\n") + &text(&args, &fit, &seconds))
}

fn text(args: &FitArgs, fit: &Fit, seconds: &[(String, f64)]) -> String {
    let targets = fit.model.targets();
    let mut parts = vec![fit.summary(), aligned(&fit.seen.table(&targets), 1)];
    parts.extend(fit.unseen.iter().map(|unseen| {
        let Errors { rows, arrmse, .. } = unseen.errors;
        format!(
            "On {}, aRRMSE is {}:\n{}",
            counted(rows, "unseen row"),
            figure(arrmse),
            aligned(&unseen.table(&targets), 1)
        )
    }));
    if let Some((Encryption { params, backend, refreshes, .. }, _)) = &fit.encrypted {
        let phases: Vec<String> = seconds.iter().map(|(phase, seconds)| format!("{phase} {seconds:.1} s")).collect();
        let (name, log_n, log_q) = (printable(params.name()), params.log_n(), params.log_q());
        parts.push(format!(
            "Parameters: `{name}`, logN {log_n}, logQ {log_q:.0}, {}.\nBack end: {backend}. Refreshes: {refreshes}.\nTime: {}.",
            params.security(),
            phases.join(", ")
        ));
    }
    parts.push(match &args.model {
        Some(path) => format!("The model is in {}.", printable(&path.display().to_string())),
        None => "`--model FILE` saves the model.".into(),
    });
    parts.join("\n\n")
}

#[derive(Serialize)]
struct Json<'a> {
    features: usize,
    targets: Vec<String>,
    algorithm: &'static str,
    optimizer: &'static str,
    iterations: usize,
    converged: bool,
    #[serde(flatten)]
    seen: JsonErrors<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    test: Option<JsonErrors<'a>>,
    encrypted: bool,
    refreshes: usize,
    #[serde(flatten)]
    encryption: Option<JsonEncryption<'a>>,
    #[serde(serialize_with = "as_map")]
    seconds: &'a [(String, f64)],
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<serde_json::Value>,
}

#[derive(Serialize)]
struct JsonErrors<'a> {
    #[serde(flatten)]
    errors: &'a Errors,
    #[serde(skip_serializing_if = "Option::is_none")]
    clear_mse: Option<&'a [f64]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clear_arrmse: Option<f64>,
    exact_mse: &'a [f64],
    least_squares_mse: &'a [f64],
}

#[derive(Serialize)]
struct JsonEncryption<'a> {
    clear_distance: Option<Vec<f64>>,
    params: JsonParams<'a>,
    backend: &'a str,
    ciphertexts: usize,
    refresh_seconds: f64,
}

#[derive(Serialize)]
pub(super) struct JsonParams<'a> {
    name: &'a str,
    log_n: u32,
    log_q: f64,
    log_qp: f64,
    security_bits: u32,
    insecure: bool,
}

fn as_map<S: Serializer>(seconds: &[(String, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(seconds.iter().map(|(phase, seconds)| (phase, seconds)))
}

impl<'a> JsonParams<'a> {
    pub fn new(params: &'a ckks::Params) -> Self {
        Self {
            name: params.name(),
            log_n: params.log_n(),
            log_q: params.log_q(),
            log_qp: params.log_qp(),
            security_bits: params.security().bits().unwrap_or(0),
            insecure: params.security().bits().is_none(),
        }
    }
}

impl<'a> Json<'a> {
    fn new(fit: &'a Fit, seconds: &'a [(String, f64)]) -> Self {
        let errors = |assessed: &'a Assessed| JsonErrors {
            errors: &assessed.errors,
            clear_mse: assessed.clear.as_ref().map(|clear| &clear.mse[..]),
            clear_arrmse: assessed.clear.as_ref().map(|clear| clear.arrmse),
            exact_mse: &assessed.exact.mse,
            least_squares_mse: &assessed.least_squares.mse,
        };
        let encryption = fit.encrypted.as_ref().map(|(encryption, _)| encryption);
        Self {
            features: fit.model.features().len(),
            targets: fit.model.targets(),
            algorithm: fit.training.algorithm().name(),
            optimizer: fit.training.optimizer.name(),
            iterations: fit.training.iterations,
            converged: fit.converged,
            seen: errors(&fit.seen),
            test: fit.unseen.as_ref().map(errors),
            encrypted: encryption.is_some(),
            refreshes: encryption.map_or(0, |encryption| encryption.refreshes),
            encryption: encryption.map(|encryption| JsonEncryption {
                clear_distance: fit.twin_distance(),
                params: JsonParams::new(&encryption.params),
                backend: &encryption.backend,
                ciphertexts: encryption.ciphertexts,
                refresh_seconds: encryption.refresh_seconds,
            }),
            seconds,
            trace: None,
        }
    }
}
