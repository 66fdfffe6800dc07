//! Small pieces of wording for messages.
//!
//! Those that take any iterator hand it on as a `dyn`, so that they are compiled once and not for each caller.

const LONGEST_LIST: usize = 8;
const LONGEST_QUOTE: usize = 60;

/// "1 row", "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few items with commas between them, and how many more there are.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    list_of(&mut items.into_iter())
}

fn list_of(items: &mut dyn Iterator<Item = String>) -> String {
    let shown = items.take(LONGEST_LIST).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// "line 7", "lines 1 to 30, 38, 39". The numbers must rise.
pub(crate) fn lines(numbers: impl IntoIterator<Item = usize>) -> String {
    runs_of(&mut numbers.into_iter())
}

fn runs_of(numbers: &mut dyn Iterator<Item = usize>) -> String {
    let numbers: Vec<usize> = numbers.collect();
    let runs = numbers.chunk_by(|before, after| before + 1 == *after).flat_map(|run| match run {
        [first, _, _, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(usize::to_string).collect(),
    });
    format!("line{} {}", if numbers.len() == 1 { "" } else { "s" }, listed(runs))
}

/// The notice for lines that are `what`, and not rows, if there are any.
pub(crate) fn skipped(numbers: impl IntoIterator<Item = usize>, what: &str) -> Option<String> {
    let mut numbers = numbers.into_iter().peekable();
    numbers.peek().is_some().then(|| format!("skipped {}: {what}", lines(numbers)))
}

/// A user's text in backticks, on one line and cut to a length that a message can carry.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(LONGEST_QUOTE).collect();
    format!("`{}{}`", printable(&start), if start.len() < text.len() { "…" } else { "" })
}

/// `text` with whatever would steer a terminal spelled out: escapes, line breaks and changes of direction.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}

/// A number to five significant digits, and a dash for one that is not defined.
pub(crate) fn figure(value: f64) -> String {
    match value.abs() {
        _ if value.is_nan() => "-".into(),
        0.0 => "0".into(),
        size @ 1e-3..1e7 => format!("{value:.*}", (4.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.4e}"),
    }
}

/// "512 B", "3.4 MiB".
pub(crate) fn size(bytes: u64) -> String {
    match bytes.checked_ilog(1024).unwrap_or(0).min(4) {
        0 => format!("{bytes} B"),
        power => {
            let unit = ["KiB", "MiB", "GiB", "TiB"][power as usize - 1];
            format!("{:.1} {unit}", bytes as f64 / 1024_f64.powi(power as i32))
        }
    }
}
