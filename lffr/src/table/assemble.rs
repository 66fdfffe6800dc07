//! From a table's rows to its named columns.

use std::collections::{HashMap, HashSet};

use super::{
    check_cell_count,
    column::{Cell, Column},
    grid::Row,
    layout::Layout,
    missing::Missing,
    sniff::commonest,
};
use crate::{
    Error, Result,
    text::{counted, listed, quoted},
};

/// The columns of `layout`. In text, unlike in a spreadsheet, rows must be `equally_long`.
pub(super) fn columns(
    layout: &Layout,
    equally_long: bool,
    missing: &Missing,
    notices: &mut Vec<String>,
) -> Result<Vec<Column>> {
    let Layout { header, body } = layout;
    let mut names: Vec<String> = header.iter().flat_map(|row| row.cells().map(name)).collect();
    if equally_long {
        check_lengths(layout, &mut names)?;
    }
    let width = body.iter().map(|row| row.reach()).chain(header.map(Row::reach)).max().unwrap_or(0);
    names.resize(width.max(names.len()), String::new());

    let mut filled = vec![0; width];
    body.iter().flat_map(|row| row.filled()).for_each(|(column, _)| filled[column] += 1);
    let mut used: Vec<usize> = (0..width).filter(|&column| filled[column] > 0 || !names[column].is_empty()).collect();
    if header.is_some() {
        if used.len() > 1 && is_unnamed(&names[used[0]]) && is_index(body, used[0]) {
            used.remove(0);
            notices.push("left out the first column, an index without a name".into());
        }
        let remarks = used.extract_if(.., |&mut column| names[column].is_empty() && 2 * filled[column] < body.len());
        let remarks = remarks.count();
        notices.extend(
            (remarks > 0).then(|| format!("left out {}, unnamed and mostly empty", counted(remarks, "column"))),
        );
    } else if let [first, .., last] = used[..] {
        // Without names, only its place tells a column, so an empty one in the middle keeps its place.
        used = (first..=last).collect();
    }

    check_cell_count(body.len(), used.len())?;
    let mut columns = named(used.iter().map(|&column| std::mem::take(&mut names[column])), notices);
    for row in body {
        columns.iter_mut().zip(&used).for_each(|(column, &at)| column.push(missing.apply(row.cell(at))));
    }
    Ok(columns)
}

/// A header's cell on one line, with single spaces.
fn name(cell: Cell) -> String {
    cell.text().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn is_unnamed(name: &str) -> bool {
    matches!(name, "" | "Unnamed: 0" | "...1")
}

/// Whether a column holds labels or whole numbers, none of them twice.
fn is_index(body: &[Row], column: usize) -> bool {
    let mut seen = HashSet::new();
    body.iter().map(|row| row.cell(column)).all(|cell| {
        cell.text().is_some_and(|text| (cell.is_word() || text.parse::<u64>().is_ok()) && seen.insert(text))
    })
}

/// A row with a cell too many or too few has its other cells in the wrong columns.
fn check_lengths(Layout { header, body }: &Layout, names: &mut Vec<String>) -> Result<()> {
    let (usual, _) = commonest(body.iter().map(|row| row.len()));
    let mut width = header.map_or(usual, Row::len);
    let mut needed = header.map_or_else(
        || body.iter().filter(|row| row.len() == usual).map(|row| row.reach()).max().unwrap_or(0),
        Row::reach,
    );
    // R writes no name above its row names.
    if header.is_some()
        && body.iter().all(|row| row.len() == width + 1)
        && body.iter().any(|row| row.reach() > width)
        && is_index(body, 0)
    {
        names.insert(0, String::new());
        (width, needed) = (width + 1, needed + 1);
    }
    match body.iter().find(|row| row.len() < needed || row.reach() > width) {
        None => Ok(()),
        Some(row) => {
            let standard =
                header.map_or("most lines have".into(), |row| format!("the header on line {} has", row.line));
            Err(Error::input(format!("line {} has {}, and {standard} {width}", row.line, counted(row.len(), "cell")))
                .with_help(
                    "mend the line, and quote any cell that holds the delimiter; or give `--delimiter` or `--header`",
                ))
        }
    }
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
