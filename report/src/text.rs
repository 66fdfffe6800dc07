//! Keeping text as text.

/// `text` with control characters and changes of direction spelled out, which XML would refuse, and a browser or a
/// terminal obey.
pub fn visible(text: &str) -> String {
    let hidden = |c: char| {
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if hidden(c) { c.escape_default().to_string() } else { c.into() }).collect()
}

/// `text` as it must stand in HTML or SVG, in an element or an attribute.
pub fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(visible(text), |text, (character, entity)| text.replace(character, entity))
}

/// `text` as it must stand in LaTeX. What its usual fonts lack becomes a question mark.
pub fn escaped_for_latex(text: &str) -> String {
    let spell = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        // After the end of a table's row, these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '<' | '>' | '|' => format!("${c}$"),
        'µ' => "$\\mu$".to_owned(),
        '±' => "$\\pm$".to_owned(),
        '×' => "$\\times$".to_owned(),
        '★' => "$\\star$".to_owned(),
        ' '..='~' => c.to_string(),
        _ => "?".to_owned(),
    };
    text.chars().map(spell).collect()
}

/// At most `most` characters of `text`, for a place where it cannot wrap.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let text = visible(text);
    if text.chars().count() <= most { text } else { text.chars().take(most - 1).chain(['…']).collect() }
}
