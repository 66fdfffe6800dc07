//! Results on standard output; notices and errors on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};
use serde::Serialize;

use crate::usage::Usage;

/// Prints a result for people to read.
pub fn print(text: impl Display) -> Result<()> {
    verbatim(visible(text))
}

/// Prints what a program will read, such as TOML. A reader that has seen enough, as `head` has, is no failure.
pub fn verbatim(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{}", text.to_string().trim_end()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write the result"),
    }
}

pub fn json(value: &impl Serialize) -> Result<()> {
    verbatim(serde_json::to_string_pretty(value)?)
}

/// The lines of `text`, with whatever would steer the terminal spelled out, since it may come from a user's file.
fn visible(text: impl Display) -> String {
    Vec::from_iter(text.to_string().split('\n').map(lffr_report::visible)).join("\n")
}

/// Tells of progress.
pub fn notice(text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{}", visible(text));
}

/// Prints an error, whose remedy follows its first semicolon, and gives the exit status.
pub fn fail(error: &anyhow::Error) -> u8 {
    notice(format!("error: {error:#}").replacen("; ", "\nhelp: ", 1));
    let wrong_value = matches!(
        error.downcast_ref(),
        Some(ckks::Error::UnknownPreset { .. } | ckks::Error::InvalidArgument(_) | ckks::Error::InvalidSlots { .. })
    );
    if wrong_value || error.is::<Usage>() { 2 } else { 1 }
}

/// Lines whose cells are padded into columns.
pub fn columns<const WIDTH: usize>(rows: impl IntoIterator<Item = [String; WIDTH]>) -> String {
    let rows = Vec::from_iter(rows);
    let widths: [usize; WIDTH] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; WIDTH]| {
        let cells: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}
