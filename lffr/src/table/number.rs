//! Numbers as people write them: 1,234.5 and 1.234,5, 12%, $5, (3.50), −1e−3.

use super::fault::Fault;
use crate::Decimal;

const CURRENCY_SIGNS: &str = "$€£¥￥₹₽₩₺₪₫฿₴₦₱¢";
/// Letters that stand beside an amount. Longer ones come first, where one begins another.
const CURRENCY_WORDS: &[&str] = &[
    "US$", "CA$", "AU$", "NZ$", "HK$", "R$", "C$", "A$", "USD", "EUR", "GBP", "JPY", "CHF", "CNY", "INR", "CAD", "AUD",
    "SEK", "NOK", "DKK", "PLN", "BRL", "zł", "Kč", "kr.", "kr",
];
/// The most ASCII letters in a number: three of a currency, and the e of an exponent.
const MOST_LETTERS: usize = 4;
/// Thousands separators that are never a decimal mark.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
/// ASCII as East Asian keyboards type it.
const FULL_WIDTH: std::ops::RangeInclusive<char> = '！'..='～';
const MINUS_SIGNS: [char; 6] = ['-', '−', '–', '‐', '‑', '﹣'];

/// The number in `text`. Without a `decimal` mark, it must be the same number with either.
pub(super) fn read(text: &str, decimal: Option<Decimal>) -> Result<f64, Fault> {
    if let Some(mark) = decimal {
        return parse(text, mark).ok_or_else(|| if is_number(text) { Fault::OtherMark(mark) } else { Fault::Word });
    }
    if !text.contains(['.', ',']) && text.is_ascii() {
        return parse(text, Decimal::Point).ok_or(Fault::Word);
    }
    match (parse(text, Decimal::Point), parse(text, Decimal::Comma)) {
        (Some(point), Some(comma)) if point != comma => Err(Fault::Ambiguous),
        (point, comma) => point.or(comma).ok_or(Fault::Word),
    }
}

pub(super) fn is_number(text: &str) -> bool {
    parse(text, Decimal::Point).is_some() || parse(text, Decimal::Comma).is_some()
}

/// The decimal mark that `text` must have, if it is a number with only one of them.
pub(super) fn evident_mark(text: &str) -> Option<Decimal> {
    let at = text.bytes().position(|byte| matches!(byte, b'.' | b','))?;
    // Most cells are as plain as 12.5, and need not be parsed twice. A group of thousands would have three digits.
    let (whole, fraction) = (&text[usize::from(text.starts_with('-'))..at], &text[at + 1..]);
    if !matches!(fraction.len(), 0 | 3) && all_digits(whole) && all_digits(fraction) {
        return Some(if text.as_bytes()[at] == b'.' { Decimal::Point } else { Decimal::Comma });
    }
    match (parse(text, Decimal::Point), parse(text, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let is_plain = |byte| matches!(byte, b'0'..=b'9' | b'-' | b'e') || (byte == b'.' && decimal == Decimal::Point);
    if text.bytes().all(is_plain)
        && let Ok(value) = text.parse()
    {
        return Some(value);
    }
    // Names and ids are told quickly, since a table may have millions.
    let starts_as_a_word = text.starts_with(|first: char| first.is_ascii_alphabetic())
        && !CURRENCY_WORDS.iter().any(|word| word.as_bytes()[0] == text.as_bytes()[0] && text.starts_with(word));
    let has_many_letters = || text.bytes().filter(u8::is_ascii_alphabetic).count() > MOST_LETTERS;
    if starts_as_a_word || has_many_letters() || !text.contains(char::is_numeric) {
        return None;
    }
    if text.contains(|character| FULL_WIDTH.contains(&character)) {
        return parse(&text.chars().map(narrowed).collect::<String>(), decimal);
    }
    let Affixes { digits, negative, percent } = Affixes::strip(text)?;
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let exponent: i32 = exponent.replace(MINUS_SIGNS, "-").parse().ok()?;
    let (mark, group) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    if !all_digits(fraction) || (whole.is_empty() && fraction.is_empty()) {
        return None;
    }
    // Moving the exponent makes 12.3% the very same double as 0.123.
    let exponent = exponent.saturating_sub(if percent { 2 } else { 0 });
    format!("{}0{}.{fraction}e{exponent}", if negative { "-" } else { "" }, ungrouped(whole, group)?).parse().ok()
}

fn narrowed(character: char) -> char {
    let offset = (character as u32).wrapping_sub(*FULL_WIDTH.start() as u32);
    if FULL_WIDTH.contains(&character) { char::from(b'!' + offset as u8) } else { character }
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole part that is grouped in threes, in the Indian way (12,34,567), or not at all.
fn ungrouped(whole: &str, group: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|character| !character.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let sized = |size: usize| (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size);
    let well_formed = (separator == group || GROUP_MARKS.contains(&separator))
        && groups.iter().all(|group| all_digits(group))
        && !first.starts_with('0')
        && last.len() == 3
        && (sized(3) || (separator == ',' && sized(2)));
    well_formed.then(|| groups.concat())
}

/// A number's digits, and what stood around them.
struct Affixes<'a> {
    digits: &'a str,
    negative: bool,
    percent: bool,
}

impl<'a> Affixes<'a> {
    fn strip(text: &'a str) -> Option<Self> {
        // A spreadsheet keeps a number as text by writing ="12" or '12.
        let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        let mut digits = text.strip_prefix('\'').unwrap_or(text);
        let (mut sign, mut unit) = (None, None);
        loop {
            digits = digits.trim();
            let bracketed = || digits.strip_prefix('(')?.strip_suffix(')');
            let minus = || digits.strip_prefix(MINUS_SIGNS).or_else(|| digits.strip_suffix(MINUS_SIGNS));
            let percent = || digits.strip_suffix('%').or_else(|| digits.strip_prefix('%'));
            let (rest, slot, value) = if let Some(rest) = bracketed().or_else(minus) {
                (rest, &mut sign, true)
            } else if let Some(rest) = digits.strip_prefix('+') {
                (rest, &mut sign, false)
            } else if let Some(rest) = percent() {
                (rest, &mut unit, true)
            } else if let Some(rest) = without_currency(digits) {
                (rest, &mut unit, false)
            } else {
                return Some(Self { digits, negative: sign == Some(true), percent: unit == Some(true) });
            };
            if slot.replace(value).is_some() {
                return None;
            }
            digits = rest;
        }
    }
}

fn without_currency(text: &str) -> Option<&str> {
    if text.starts_with(|first: char| first.is_ascii_digit()) && text.ends_with(|last: char| last.is_ascii_digit()) {
        return None;
    }
    let is_sign = |character| CURRENCY_SIGNS.contains(character);
    let word = CURRENCY_WORDS.iter().find_map(|word| text.strip_prefix(word).or_else(|| text.strip_suffix(word)));
    word.or_else(|| text.strip_prefix(is_sign)).or_else(|| text.strip_suffix(is_sign))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_spellings_give_the_same_double_as_the_plain_one() {
        #[rustfmt::skip]
        let spellings = [
            ("1234.5", 1234.5), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1'234.5", 1234.5),
            ("1\u{202f}234,5", 1234.5), ("12,34,567", 1234567.0), ("1.234.567", 1234567.0), ("0,123", 0.123),
            ("12.3%", 0.123), ("12,3 %", 0.123), ("$5", 5.0), ("-$5.25", -5.25), ("$-5.25", -5.25), ("5,25 €", 5.25),
            ("($1,200.00)", -1200.0), ("$ (3.5)", -3.5), ("EUR 7", 7.0), ("−2", -2.0), ("3.5-", -3.5), ("+4", 4.0),
            ("1.5E+03", 1500.0), ("1,5e−3", 0.0015), (".5", 0.5), ("3504.", 3504.0), ("=\"12\"", 12.0), ("007", 7.0),
            ("－４４．５", -44.5), ("2e3 USD", 2000.0),
        ];
        for (text, value) in spellings {
            assert_eq!(read(text, None), Ok(value), "{text}");
        }
    }

    #[test]
    fn dates_versions_and_words_are_not_numbers() {
        let words = "2024-01-05|01.02.2024|1.2.3|12:30|1/2|inf|nan|e|-|.|$|%|--1|1e|1 2|5kg|1,23,4|0x10|(1|$5%|1e5e5";
        for text in words.split('|') {
            assert_eq!(read(text, None), Err(Fault::Word), "{text}");
        }
    }

    #[test]
    fn three_digits_after_one_mark_are_ambiguous_until_the_mark_is_known() {
        assert_eq!(read("1,234", None), Err(Fault::Ambiguous));
        assert_eq!(read("1,234", Some(Decimal::Point)), Ok(1234.0));
        assert_eq!(read("1,234", Some(Decimal::Comma)), Ok(1.234));
        assert_eq!(read("1,5", Some(Decimal::Point)), Err(Fault::OtherMark(Decimal::Point)));
    }
}
