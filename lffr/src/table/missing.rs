//! Which cells stand for no value.

use super::{column::Cell, number};

const USUAL: [&str; 9] = ["?", "NA", "N/A", "NaN", "-NaN", "#N/A", "<NA>", "null", "\\N"];

/// The usual words for a missing cell, and the user's own.
#[derive(Debug, Clone, Default)]
pub(super) struct Missing {
    words: Vec<String>,
    /// A code such as -999 also stands for -999.0, and for the number in a spreadsheet.
    codes: Vec<f64>,
}

impl Missing {
    pub fn add(&mut self, word: &str) {
        self.codes.extend(word.trim().parse::<f64>());
        self.words.push(word.trim().into());
    }

    /// `cell`, or [`Cell::Missing`] if that is what it means.
    pub fn apply<'a>(&self, cell: Cell<'a>) -> Cell<'a> {
        let missing = match cell {
            Cell::Missing => true,
            Cell::Number(value) => self.codes.contains(&value),
            Cell::Text(text) => {
                let mut words = USUAL.into_iter().chain(self.words.iter().map(String::as_str));
                words.any(|word| word.eq_ignore_ascii_case(text))
                    || self.codes.iter().any(|&code| number::read(text, None) == Ok(code))
            }
        };
        if missing { Cell::Missing } else { cell }
    }
}
