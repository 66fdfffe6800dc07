//! From a table's rows to its named columns.

use std::collections::{HashMap, HashSet};

use super::{
    check_cell_count,
    column::Column,
    grid::{Grid, Row},
    index::{FirstColumn, is_index, is_unnamed},
    layout::Layout,
    sniff::commonest,
};
use crate::{
    Error, Result,
    text::{counted, listed, quoted},
    vocabulary::{COMMENT, DELIMITER, HEADER, SKIP},
};

/// The columns of `layout`, and what the first of them is.
///
/// In text, unlike in a spreadsheet, rows must be `equally_long`.
pub(super) fn columns(
    grid: &Grid,
    layout: &Layout,
    equally_long: bool,
    notices: &mut Vec<String>,
) -> Result<(Vec<Column>, FirstColumn)> {
    let Layout { heading, body, .. } = layout;
    let mut names = heading.as_ref().map(|heading| heading.names()).unwrap_or_default();
    let mut aliases = heading.as_ref().and_then(|heading| heading.aliases());
    if equally_long && check_lengths(layout, &names)? == Names::OneShort {
        names.insert(0, String::new());
        aliases.iter_mut().for_each(|aliases| aliases.insert(0, String::new()));
    }
    let width = body.iter().map(|row| row.reach()).chain([reach(&names)]).max().unwrap_or(0);
    names.resize(width, String::new());

    let rows = || body.iter().filter(|row| row.len() > 0);
    let count = rows().count();
    let mut filled = vec![0; width];
    body.iter().for_each(|row| row.count_filled(&mut filled));
    let mut used: Vec<usize> = (0..width).filter(|&column| filled[column] > 0 || !names[column].is_empty()).collect();
    if heading.is_some() {
        let remarks = used.extract_if(.., |&mut column| names[column].is_empty() && 2 * filled[column] < count);
        let remarks = remarks.count();
        notices.extend(
            (remarks > 0).then(|| format!("left out {}, unnamed and mostly empty", counted(remarks, "column"))),
        );
    } else if let [first, .., last] = used[..] {
        // Without names, only its place tells a column, so an empty one in the middle keeps its place.
        used = (first..=last).collect();
    }
    check_cell_count(body.len(), used.len())?;

    let first = match used[..] {
        [first, _, ..] if heading.is_some() && is_unnamed(&names[first]) => {
            if is_index(rows().map(|row| row.cell(first))) { FirstColumn::Index } else { FirstColumn::Unnamed }
        }
        _ => FirstColumn::Data,
    };
    let named_by = |names: &[String], notices: &mut Vec<String>| {
        let mut names = used.iter().map(|&column| names.get(column).cloned().unwrap_or_default());
        // An index does not count among the positions that name other columns without a name.
        let mut columns = named(names.by_ref().take(usize::from(first == FirstColumn::Index)), notices);
        columns.extend(named(names, notices));
        columns
    };
    let mut columns = named_by(&names, notices);
    for (column, alias) in columns.iter_mut().zip(aliases.iter().flat_map(|names| named_by(names, &mut Vec::new()))) {
        column.alias = Some(alias.name);
    }
    for (column, at) in columns.iter_mut().zip(&used) {
        column.declared = grid.declared.get(at).copied().unwrap_or_default();
    }
    for row in body {
        columns.iter_mut().zip(&used).for_each(|(column, &at)| column.push(row.cell(at)));
    }
    Ok((columns, first))
}

/// The number of names up to the last that is not blank.
fn reach(names: &[String]) -> usize {
    names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1)
}

#[derive(PartialEq)]
enum Names {
    Complete,
    /// R writes no name above its row names.
    OneShort,
}

/// A row with a cell too many or too few has its other cells in the wrong columns.
fn check_lengths(Layout { heading, body, .. }: &Layout, names: &[String]) -> Result<Names> {
    let rows = || body.iter().filter(|row| row.reach() > 0);
    let (mut width, mut needed) = (names.len(), reach(names));
    if heading.is_none() {
        (width, _) = commonest(rows().map(|row| row.len()));
        needed = rows().filter(|row| row.len() == width).map(|row| row.reach()).max().unwrap_or(0);
    }
    if heading.is_some()
        && rows().all(|row| row.len() == width + 1)
        && rows().any(|row| row.reach() > width)
        && is_index(rows().map(|row| row.cell(0)))
    {
        return Ok(Names::OneShort);
    }
    let Some(row): Option<&Row> = rows().find(|row| row.len() < needed || row.reach() > width) else {
        return Ok(Names::Complete);
    };
    let standard = heading
        .as_ref()
        .map_or("most lines have".into(), |heading| format!("the header on line {} has", heading.row.line));
    Err(Error::input(format!("line {} has {}, and {standard} {width}", row.line, counted(row.len(), "cell")))
        .with_help(format!(
            "mend the line, and quote any cell that holds the delimiter; or give {DELIMITER}, {HEADER}, {SKIP} or \
             {COMMENT}"
        )))
}

/// Empty columns with these names, made distinct: `x`, `x_2`, and `column_3` for a third that has none.
pub(super) fn named(names: impl Iterator<Item = String>, notices: &mut Vec<String>) -> Vec<Column> {
    let or_position =
        |(position, name): (usize, String)| if name.is_empty() { format!("column_{position}") } else { name };
    let names: Vec<String> = (1..).zip(names).map(or_position).collect();
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let (mut uses, mut renamed) = (HashMap::new(), Vec::new());
    let mut columns = Vec::new();
    for name in &names {
        let count = uses.entry(name).or_insert(0);
        *count += 1;
        let mut distinct = name.clone();
        if *count > 1 {
            distinct = format!("{name}_{count}");
            while !taken.insert(distinct.clone()) {
                *count += 1;
                distinct = format!("{name}_{count}");
            }
            renamed.push(quoted(&distinct));
        }
        columns.push(Column::of_numbers(distinct, Vec::new()));
    }
    notices.extend(
        (!renamed.is_empty())
            .then(|| format!("renamed {} of a repeated name: {}", counted(renamed.len(), "column"), listed(renamed))),
    );
    columns
}
