//! Which columns are targets, and which are left out.

use std::str::FromStr;

use crate::{Error, Result, table::Table};

/// The columns to predict.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Targets {
    First(usize),
    Last(usize),
    /// Lists of names, each with commas between them.
    Named(Vec<String>),
}

impl Default for Targets {
    fn default() -> Self {
        Self::Last(1)
    }
}

impl FromStr for Targets {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (end, count) = text.split_once(':').unwrap_or_default();
        let end: fn(usize) -> Self = match end.trim().to_ascii_lowercase().as_str() {
            "first" => Self::First,
            "last" => Self::Last,
            _ => return Ok(Self::Named(vec![text.into()])),
        };
        count.trim().parse().ok().filter(|&count| count > 0).map(end).ok_or_else(|| {
            Error::usage(format!("`{text}` gives no number of targets")).with_help("write `last:2`, `first:1` or names")
        })
    }
}

/// The user's word on each column's part. Names forgive letter case and spacing.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Selection {
    pub targets: Targets,
    pub drop: Vec<String>,
    /// Columns to take as categories, whatever their cells look like.
    pub categorical: Vec<String>,
}

/// A [`Selection`] as positions in one table.
pub(super) struct Roles {
    pub features: Vec<usize>,
    pub targets: Vec<usize>,
    pub categorical: Vec<usize>,
}

impl Selection {
    pub(super) fn roles(&self, table: &Table) -> Result<Roles> {
        let dropped = table.find_all(&self.drop)?;
        let kept: Vec<usize> = (0..table.columns().len()).filter(|column| !dropped.contains(column)).collect();
        let targets = match self.targets {
            Targets::First(count) | Targets::Last(count) if count > kept.len() => {
                return Err(Error::usage(format!("{count} targets are more than the {} columns", kept.len()))
                    .with_help("ask `--targets` for fewer")
                    .within(table.source()));
            }
            Targets::First(count) => kept[..count].to_vec(),
            Targets::Last(count) => kept[kept.len() - count..].to_vec(),
            Targets::Named(ref names) => table.find_all(names)?,
        };
        if targets.is_empty() {
            return Err(Error::usage("no target is named").with_help("give `--targets` a column's name, or `last:1`"));
        }
        if let Some(&both) = targets.iter().find(|target| dropped.contains(target)) {
            return Err(Error::usage(format!("`{}` is both a target and dropped", table.columns()[both].name))
                .with_help("take it out of `--targets` or out of `--drop`"));
        }
        let features = kept.into_iter().filter(|column| !targets.contains(column)).collect();
        Ok(Roles { features, targets, categorical: table.find_all(&self.categorical)? })
    }
}
