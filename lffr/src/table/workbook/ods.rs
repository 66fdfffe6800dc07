//! What the spreadsheet reader leaves out of an ods file: merged cells, and which times are durations.

use std::{collections::HashSet, io::BufReader};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::{archive, cells::Value, sheet::Sheet, unreadable};
use crate::{Result, table::MOST_COLUMNS};

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let attribute = element.try_get_attribute(name).ok()??;
    Some(quick_xml::escape::unescape(&attribute.value).ok()?.into_owned())
}

fn count(element: &BytesStart, name: &str) -> u32 {
    attribute(element, name).and_then(|count| count.parse().ok()).unwrap_or(1).max(1)
}

/// The state of a pass through the file's styles and content.
#[derive(Default)]
struct Scan {
    /// The number formats that count hours past a day, and the cell styles that have one.
    duration_styles: HashSet<String>,
    is_in_sheet: bool,
    /// Whether each column's own style is among those.
    column_styles: Vec<bool>,
    duration_columns: HashSet<u32>,
    row: u32,
    next_row: u32,
    column: u32,
}

/// Adds to the `sheet` of that `name` what its values do not tell.
pub(super) fn complete(sheet: &mut Sheet, bytes: &[u8], name: &str) -> Result<()> {
    let mut archive = archive::open(bytes)?;
    let mut scan = Scan::default();
    let mut buffer = Vec::new();
    for part in ["styles.xml", "content.xml"] {
        let Ok(part) = archive.by_name(part) else { continue };
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
        loop {
            match reader.read_event_into(&mut buffer).map_err(unreadable)? {
                Event::Start(element) | Event::Empty(element) => scan.see(&element, name, sheet)?,
                Event::Eof => break,
                _ => {}
            }
            buffer.clear();
        }
    }
    sheet.duration_columns = scan.duration_columns;
    Ok(())
}

impl Scan {
    fn has_duration_style(&self, element: &BytesStart, name: &str) -> Option<bool> {
        attribute(element, name).map(|style| self.duration_styles.contains(&style))
    }

    fn see(&mut self, element: &BytesStart, name: &str, sheet: &mut Sheet) -> Result<()> {
        match element.name().as_ref() {
            "number:time-style" if attribute(element, "number:truncate-on-overflow").as_deref() == Some("false") => {
                self.duration_styles.extend(attribute(element, "style:name"));
            }
            "style:style" if self.has_duration_style(element, "style:data-style-name") == Some(true) => {
                self.duration_styles.extend(attribute(element, "style:name"));
            }
            "table:table" => self.is_in_sheet = attribute(element, "table:name").as_deref() == Some(name),
            _ if !self.is_in_sheet => {}
            "table:table-column" => {
                let is_duration = self.has_duration_style(element, "table:default-cell-style-name") == Some(true);
                let end = self.column_styles.len() + count(element, "table:number-columns-repeated") as usize;
                self.column_styles.resize(end.min(MOST_COLUMNS), is_duration);
            }
            "table:table-row" => {
                (self.row, self.column) = (self.next_row, 0);
                self.next_row = self.row.saturating_add(count(element, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" => self.see_cell(element, sheet)?,
            _ => {}
        }
        Ok(())
    }

    fn see_cell(&mut self, cell: &BytesStart, sheet: &mut Sheet) -> Result<()> {
        let (row, first) = (self.row, self.column);
        self.column = first.saturating_add(count(cell, "table:number-columns-repeated"));
        let last_row = row.saturating_add(count(cell, "table:number-rows-spanned") - 1);
        if last_row > row {
            sheet.merged.push(Dimensions { start: (row, first), end: (last_row, first) });
        }
        let kind = attribute(cell, "office:value-type");
        if kind.as_deref() == Some("time") {
            let own_style = self.has_duration_style(cell, "table:style-name");
            let is_duration =
                |column: &u32| own_style.or(self.column_styles.get(*column as usize).copied()) == Some(true);
            let columns: Vec<u32> = (first..self.column.min(MOST_COLUMNS as u32)).filter(is_duration).collect();
            self.duration_columns.extend(columns);
        }
        if kind.is_none() && attribute(cell, "table:formula").is_some() {
            sheet.add((row, first), Value::Formula)?;
        }
        Ok(())
    }
}
