//! Which cells stand for no value.

use super::{column::Cell, number};
use crate::Decimal;

const USUAL: [&str; 9] = ["?", "NA", "N/A", "NaN", "-NaN", "#N/A", "<NA>", "null", "\\N"];

/// The usual words for a missing cell, with those that the user adds and takes away.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Missing {
    pub added: Vec<String>,
    /// Values after all, such as the region `NA`. Letter case counts, so that sodium's `Na` can stand beside `NA`.
    pub kept: Vec<String>,
    /// The added words that are numbers: -999 also stands for -999.0, and for the number in a spreadsheet.
    codes: Vec<f64>,
}

#[inline]
pub(super) fn is_usual(text: &str) -> bool {
    // Nearly all cells are numbers, and no such word ends in a digit.
    !text.ends_with(|last: char| last.is_ascii_digit()) && USUAL.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn code(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| number::read(word, None).ok())
}

fn are_alike(left: &str, right: &str) -> bool {
    left.eq_ignore_ascii_case(right) || code(left).is_some_and(|value| code(right) == Some(value))
}

impl Missing {
    pub fn add(&mut self, word: &str) {
        let word = word.trim();
        self.kept.retain(|kept| !are_alike(kept, word));
        if !self.added.iter().any(|added| added == word) {
            self.codes.extend(code(word).filter(|code| !code.is_nan()));
            self.added.push(word.into());
        }
    }

    pub fn keep(&mut self, word: &str) {
        let word = word.trim();
        self.added.retain(|added| !are_alike(added, word));
        self.codes.retain(|&known| code(word) != Some(known));
        if !self.kept.iter().any(|kept| kept == word) {
            self.kept.push(word.into());
        }
    }

    /// These rules, amended by later ones.
    pub fn amended(mut self, added: &[String], kept: &[String]) -> Self {
        added.iter().for_each(|word| self.add(word));
        kept.iter().for_each(|word| self.keep(word));
        self
    }

    pub fn has_codes(&self) -> bool {
        !self.codes.is_empty()
    }

    /// Whether `cell` stands for no value, in a column with this `decimal` mark.
    pub fn covers(&self, cell: Cell, decimal: Option<Decimal>) -> bool {
        match cell {
            Cell::Missing => true,
            Cell::Number(value) => self.codes.contains(&value),
            Cell::Text(text) => {
                let is_code = || {
                    let value = number::read(text, decimal).or_else(|_| number::read(text, None));
                    value.is_ok_and(|value| self.codes.contains(&value))
                };
                let is_added = || self.added.iter().any(|word| word.eq_ignore_ascii_case(text));
                (is_usual(text) || is_added() || (self.has_codes() && is_code()))
                    && !self.kept.iter().any(|word| word == text)
            }
        }
    }

    /// Whether `cell` is text that is neither a number nor a way to say that there is none.
    pub fn is_word(&self, cell: Cell) -> bool {
        cell.is_word() && !self.covers(cell, None) && !matches!(cell, Cell::Text(text) if is_usual(text))
    }
}
