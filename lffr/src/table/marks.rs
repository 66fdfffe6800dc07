//! Settling whether each column's numbers have a decimal point or a decimal comma.

use super::{
    column::{Cell, Column, Content},
    delimited::Delimiter,
    number::evident_mark,
};
use crate::Decimal;

/// Gives each column the mark that its own cells show, or else the one that all other columns agree on.
pub(super) fn settle(columns: &mut [Column], delimiter: Option<Delimiter>, notices: &mut Vec<String>) {
    let evident: Vec<Option<Decimal>> = columns.iter().map(evidence).collect();
    let shown = |mark| evident.contains(&Some(mark));
    let agreed = match (shown(Decimal::Point), shown(Decimal::Comma)) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        _ => None,
    };
    for (column, evident) in columns.iter_mut().zip(&evident) {
        column.decimal = evident.or(agreed).or_else(|| customary(column, delimiter));
    }
    if shown(Decimal::Comma) {
        notices.push("read numbers with a decimal comma".into());
    }
}

fn texts(column: &Column) -> impl Iterator<Item = &str> {
    column.cells().filter_map(|cell| if let Cell::Text(text) = cell { Some(text) } else { None })
}

fn evidence(column: &Column) -> Option<Decimal> {
    let (mut points, mut commas) = (0_usize, 0_usize);
    for mark in texts(column).filter_map(evident_mark) {
        *if mark == Decimal::Point { &mut points } else { &mut commas } += 1;
    }
    let mark = if commas > points { Decimal::Comma } else { Decimal::Point };
    (points + commas > 0 && column.content() == Content::Numbers).then_some(mark)
}

/// The mark for a column of numbers such as 1.234 or 1,234, where custom leaves no real doubt.
fn customary(column: &Column, delimiter: Option<Delimiter>) -> Option<Decimal> {
    let point = match delimiter {
        Some(Delimiter::Byte(b',')) => texts(column).any(|text| !text.contains(',')),
        Some(Delimiter::Byte(b';')) => false,
        _ => texts(column).all(|text| text.contains('.')),
    };
    point.then_some(Decimal::Point)
}
