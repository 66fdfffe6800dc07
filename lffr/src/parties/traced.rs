//! Training with the plain values carried alongside. It takes the secret key, so only a run in one process can do it.

use std::cell::RefCell;

use ckks::{Ciphertext, Evaluator, Fault, SecretKey, Trace, TraceStep, Traced, Tracer};
use ndarray::Array2;

use crate::{
    Result,
    encrypted::{Alone, Bounded, Circuit, OnDemand, Session, Slots, Snapshot, Stopwatch, Trained},
    method::Conditioning,
};

/// Runs `session`, whose one upload `packer` packed, and shows its listener the trace even if the run fails.
/// Gives the weights, and the seconds that the refreshes took.
pub(super) fn train(
    session: &Session<Stopwatch<Evaluator>>,
    circuit: &Circuit,
    packer: &dyn Fn(usize) -> Slots,
    conditioning: &Conditioning,
    secret: &SecretKey,
) -> Result<(Trained<Ciphertext>, f64)> {
    let (&Session { task, progress, .. }, sealed) = (session, session.uploads[0]);
    let eval = Stopwatch::new(Tracer::new(&session.eval.inner, secret)?);
    let tracer = &eval.inner;
    let upload = OnDemand(sealed.contents(), |index| Ok(tracer.track(&sealed.item(index)?, &packer(index).numbers())?));
    let upload = Bounded(upload, sealed.bounds());
    let unit = task.training.optimizer.rules().iterations.noun();
    let states = RefCell::new(Vec::new());
    let save = |snapshot: &Snapshot<Traced>| {
        let label = match (snapshot.rounds, snapshot.steps) {
            (0, 0) => return Ok(()),
            (rounds, 0) => format!("round {rounds}"),
            (_, steps) => format!("{unit} {steps}"),
        };
        states.borrow_mut().extend(as_one(&snapshot.values, label));
        Ok(())
    };
    let session = Session { task, eval: &eval, uploads: &[&upload], ranks: &Alone, progress, save: Some(&save) };
    let trained = circuit.train(&session, None);
    let mut states = states.take();
    states.extend(trained.iter().filter_map(|trained| weights_row(circuit, trained, conditioning, secret)));
    progress.trace(&outline(&tracer.trace(), states));
    let Trained { weights, checks } = trained?;
    let untraced = |values: Vec<Traced>| values.iter().map(|x| x.ciphertext().clone()).collect();
    Ok((Trained { weights: untraced(weights), checks: untraced(checks) }, eval.into_seconds()))
}

/// The row for the result. Its sizes are those of the model's weights, and not of the slots that carry them.
fn weights_row(
    circuit: &Circuit,
    trained: &Trained<Traced>,
    conditioning: &Conditioning,
    secret: &SecretKey,
) -> Option<TraceStep> {
    let mut row = as_one(&trained.weights, "weights".into())?;
    let read = |slots_of: &dyn Fn(&Traced) -> Result<Vec<f64>>| -> Result<Array2<f64>> {
        let decrypt = |x: &Traced, count| Ok(slots_of(x)?.into_iter().cycle().take(count).collect());
        let weights = circuit.read_weights(&trained.weights, &decrypt)?;
        circuit.judge(&trained.checks, weights.view(), &decrypt)?;
        Ok(conditioning.restore_weights(weights.view()))
    };
    let expected = read(&|x| Ok(x.expected().iter().map(|z| z.re).collect()));
    // A run that blew up has no weights to read, and keeps the sizes of its slots.
    if let (Ok(expected), Ok(found)) = (expected, read(&|x| Ok(secret.decrypt(x.ciphertext())?))) {
        let errors = (found - &expected).abs();
        let largest = |values: &Array2<f64>| values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
        (row.magnitude, row.error, row.mean_error) = (largest(&expected), largest(&errors), errors.mean()?);
    }
    Some(row)
}

/// Several ciphertexts as one row: the lowest level, the largest value and the largest error.
fn as_one(values: &[Traced], label: String) -> Option<TraceStep> {
    let steps = || values.iter().map(Traced::step);
    let largest = |size: fn(&TraceStep) -> f64| steps().map(size).fold(0.0, f64::max);
    let mut row = steps().min_by_key(|step| step.level)?.clone();
    row.index = steps().map(|step| step.index).max()?;
    (row.magnitude, row.error) = (largest(|step| step.magnitude), largest(|step| step.error));
    row.mean_error = largest(|step| step.mean_error);
    let is_lost = row.magnitude > 0.0 && row.error >= row.magnitude;
    row.fault = steps().find(|step| is_grave(step)).map_or(is_lost.then_some(Fault::SignalLost), |step| step.fault);
    row.label = Some(label);
    Some(row)
}

/// A gradient sinks into the noise as a run converges, so inside a step a lost signal is no fault.
fn is_grave(step: &TraceStep) -> bool {
    step.fault.is_some_and(|fault| fault != Fault::SignalLost)
}

/// The `states` between steps, and of all operations only the refreshes and the first that went wrong.
fn outline(operations: &Trace, states: Vec<TraceStep>) -> Trace {
    let first_fault = operations.steps().iter().position(is_grave);
    let shown =
        operations.steps().iter().filter(|step| step.operation == "bootstrap" || Some(step.index) == first_fault);
    let named = |step: &TraceStep| {
        let mut row = step.clone();
        row.label = Some(if step.operation == "bootstrap" { "refresh".into() } else { step.operation.clone() });
        row.fault = step.fault.filter(|_| is_grave(step));
        row
    };
    let mut rows: Vec<TraceStep> = shown.map(named).chain(states).collect();
    rows.sort_by_cached_key(|row| row.index);
    rows.into_iter().collect()
}
