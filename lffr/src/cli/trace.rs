//! `lffr fit --trace`.

use std::sync::OnceLock;

use ckks::{Fault, Trace, TraceStep};
use serde_json::{Value, json};

use super::Console;
use crate::Progress;

/// Passes everything on to the console, and keeps the run's trace if one is wanted.
pub(super) struct TraceKeeper<'a> {
    console: &'a Console,
    is_wanted: bool,
    trace: OnceLock<Trace>,
}

impl<'a> TraceKeeper<'a> {
    pub fn new(console: &'a Console, is_wanted: bool) -> Self {
        Self { console, is_wanted, trace: OnceLock::new() }
    }

    pub fn text(&self) -> Option<String> {
        self.trace.get().map(Trace::to_string)
    }

    pub fn json(&self) -> Option<Value> {
        let row = |step: &TraceStep| {
            json!({
                "text": step.name(), "level": step.level, "log_modulus": step.log_modulus, "log_scale": step.log_scale,
                "magnitude": step.magnitude, "error": step.error, "correct_bits": step.correct_bits(),
                "fault": step.fault.map(Fault::name),
            })
        };
        self.trace.get().map(|trace| trace.steps().iter().map(row).collect())
    }
}

impl Progress for TraceKeeper<'_> {
    fn phase(&self, name: &str, steps: usize) {
        self.console.phase(name, steps);
    }

    fn step(&self) {
        self.console.step();
    }

    fn notice(&self, text: &str) {
        self.console.notice(text);
    }

    fn wants_trace(&self) -> bool {
        self.is_wanted
    }

    fn trace(&self, trace: &Trace) {
        self.trace.get_or_init(|| trace.clone());
    }
}
