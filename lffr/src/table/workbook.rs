//! Spreadsheets: xlsx, xls and ods.

use std::{fmt::Display, io::Cursor};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::{MOST_COLUMNS, check_cell_count, column::Cell, decode::composed, grid::Grid, names::folded};
use crate::{
    Error, Result,
    text::{listed, quoted},
};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Whether `bytes` are a zip archive or an OLE compound file, as every spreadsheet is.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn unreadable(cause: impl Display) -> Error {
    Error::input(format!("this is not a spreadsheet that can be read: {cause}"))
        .with_help("save it again as xlsx or CSV, without a password; unpack it if it is a zip archive")
}

/// The sheet of that name or number, or else the first visible one that holds a table.
pub(super) fn read(bytes: &[u8], sheet: Option<&str>, notices: &mut Vec<String>) -> Result<Grid> {
    // The spreadsheet reader indexes by numbers from the file, so a damaged one can make it panic.
    let read = std::panic::AssertUnwindSafe(|| read_unguarded(bytes, sheet, notices));
    std::panic::catch_unwind(read).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn read_unguarded(bytes: &[u8], sheet: Option<&str>, notices: &mut Vec<String>) -> Result<Grid> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(wanted) = sheet {
        let by_name = sheets.iter().find(|sheet| folded(&sheet.name) == folded(wanted));
        let by_number = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let found = by_name.or_else(by_number).ok_or_else(|| {
            Error::input(format!("there is no sheet {}", quoted(wanted)))
                .with_help(format!("the sheets are {}", listed(sheets.iter().map(|sheet| quoted(&sheet.name)))))
        })?;
        return grid(&mut workbook, &found.name);
    }
    let mut chosen: Option<(&str, Grid)> = None;
    let mut others = Vec::new();
    for sheet in
        sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
    {
        let grid = grid(&mut workbook, &sheet.name)?;
        match &chosen {
            _ if grid.is_empty() => {}
            Some((_, best)) if has_numbers(best) || !has_numbers(&grid) => others.push(quoted(&sheet.name)),
            _ => others.extend(chosen.replace((&sheet.name, grid)).map(|(name, _)| quoted(name))),
        }
    }
    let (name, grid) = chosen.unwrap_or_default();
    if !others.is_empty() {
        notices.push(format!("read the sheet {}, not {}; `--sheet` picks another", quoted(name), listed(others)));
    }
    Ok(grid)
}

/// Tells a sheet of data from a cover sheet.
fn has_numbers(grid: &Grid) -> bool {
    grid.rows().filter(|row| row.cells().filter(|cell| cell.is_number()).count() > 1).nth(1).is_some()
}

fn grid(workbook: &mut Workbook, sheet: &str) -> Result<Grid> {
    let mut cells: Vec<((u32, u32), Data)> = Vec::new();
    if let Sheets::Xlsx(xlsx) = workbook {
        // Cell by cell, since one stray cell in a far corner would make the whole range billions of cells.
        let mut reader = xlsx.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while let Some(cell) = reader.next_cell().map_err(unreadable)? {
            let value = Data::from(cell.get_value().clone());
            cells.extend((value != Data::Empty).then(|| (cell.get_position(), value)));
        }
    } else {
        let range = workbook.worksheet_range(sheet).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        let placed =
            |(row, column, value): (usize, usize, &Data)| ((top + row as u32, left + column as u32), value.clone());
        cells.extend(range.used_cells().map(placed));
    }
    cells.sort_by_key(|&(position, _)| position);
    cells.iter_mut().for_each(|(_, value)| spell_out(value));

    let rows = || cells.chunk_by(|(left, _), (right, _)| left.0 == right.0);
    let (count, reach) = (rows().count(), rows().map(|row| row[row.len() - 1].0.1 as usize + 1).sum::<usize>());
    check_cell_count(count, reach / count.max(1))?;
    let mut grid = Grid::default();
    for row in rows() {
        let mut slots = Vec::new();
        for ((_, column), value) in row {
            slots.resize((*column as usize).min(MOST_COLUMNS), Cell::Missing);
            slots.push(match value {
                Data::Float(value) => Cell::Number(*value),
                Data::Int(value) => Cell::Number(*value as f64),
                Data::String(text) => Cell::Text(text),
                _ => Cell::Missing,
            });
        }
        grid.push(row[0].0.0 as usize + 1, slots)?;
    }
    Ok(grid)
}

/// Turns dates, truth values and errors into the text that a CSV export would have.
fn spell_out(value: &mut Data) {
    *value = Data::String(match &*value {
        Data::Empty | Data::Float(_) | Data::Int(_) => return,
        Data::String(text) => composed(text.into()).into_owned(),
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        Data::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        other => other.to_string(),
    });
}
