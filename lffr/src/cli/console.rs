//! Results to standard output; progress, notices and errors to standard error.

use std::{
    io::{self, BufWriter, Write},
    path::Path,
    sync::{Mutex, MutexGuard, PoisonError},
};

use ndarray::ArrayView2;
use serde::Serialize;

use super::{format::csv_text, meter::Meter};
use crate::{
    Error, Progress, Result,
    text::{printable, size},
};

pub(super) struct Console {
    meter: Mutex<Meter>,
    said: Mutex<Vec<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    pub fn new() -> Self {
        Self { meter: Mutex::default(), said: Mutex::default() }
    }

    /// Prints `text` and a line break. Any of the user's text in it must be [`printable`] already.
    pub fn print(&self, text: impl AsRef<str>) -> Result<()> {
        self.write(|out| writeln!(out, "{}", text.as_ref()))
    }

    pub fn json(&self, value: &impl Serialize) -> Result<()> {
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, value)?;
            writeln!(out)
        })
    }

    /// Prints a line of names, then a line for each row of `values`, with every digit.
    pub fn csv(&self, names: &[impl AsRef<str>], values: ArrayView2<f64>) -> Result<()> {
        self.csv_rows(names, values.rows().into_iter().map(|row| row.into_iter().copied()), None)
    }

    /// Each number has so many `decimals`, or else as many as tell it from all others.
    pub fn csv_rows(
        &self,
        names: &[impl AsRef<str>],
        rows: impl Iterator<Item = impl Iterator<Item = f64>>,
        decimals: Option<usize>,
    ) -> Result<()> {
        self.write(|out| {
            writeln!(out, "{}", names.iter().map(|name| csv_text(name.as_ref())).collect::<Vec<_>>().join(","))?;
            for row in rows {
                for (column, value) in row.enumerate() {
                    out.write_all(if column == 0 { b"" } else { b"," })?;
                    match decimals {
                        Some(decimals) => write!(out, "{value:.decimals$}")?,
                        None => write!(out, "{value:?}")?,
                    }
                }
                writeln!(out)?;
            }
            Ok(())
        })
    }

    fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        lock(&self.meter).finish();
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            // A reader such as `head` has all that it wanted.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::io("write", Path::new("standard output"), &error))
            }
            _ => Ok(()),
        }
    }

    pub fn notices(&self, notices: &[String]) {
        notices.iter().for_each(|notice| self.notice(notice));
    }

    /// Shows our own `text` on standard error, as it is.
    pub fn aside(&self, text: &str) {
        let mut meter = lock(&self.meter);
        meter.finish();
        meter.say(text);
    }

    /// The notices so far.
    pub fn said(&self) -> Vec<String> {
        lock(&self.said).clone()
    }

    /// Says that a file is there, with its size and what it is for.
    pub fn wrote(&self, path: &Path, purpose: &str) -> Result<()> {
        let mut meter = lock(&self.meter);
        meter.finish();
        let size = size(path.metadata().map_err(|error| Error::io("read", path, &error))?.len());
        meter.say(&format!("wrote {} ({size}): {purpose}", printable(&path.display().to_string())));
        Ok(())
    }

    pub fn error(&self, error: &Error) {
        let mut meter = lock(&self.meter);
        meter.finish();
        let lines = |text: &str| text.lines().map(printable).collect::<Vec<_>>().join("\n       ");
        meter.say(&format!("error: {}", lines(error.message())));
        error.help().into_iter().for_each(|help| meter.say(&format!("help: {}", lines(help))));
    }

    /// Begins a phase that is timed, but too short to show.
    pub fn quiet_phase(&self, name: &str) {
        lock(&self.meter).begin(name, None);
    }

    /// Ends the current phase, and gives the seconds spent in each, in the order that they began.
    pub fn seconds(&self) -> Vec<(String, f64)> {
        let mut meter = lock(&self.meter);
        meter.finish();
        meter.seconds.clone()
    }
}

impl Progress for Console {
    fn phase(&self, name: &str, steps: usize) {
        lock(&self.meter).begin(name, Some(steps as u64));
    }

    fn step(&self) {
        lock(&self.meter).step();
    }

    fn notice(&self, text: &str) {
        let mut said = lock(&self.said);
        if !said.iter().any(|known| known == text) {
            said.push(text.into());
            lock(&self.meter).say(&format!("note: {}", printable(text)));
        }
    }
}
