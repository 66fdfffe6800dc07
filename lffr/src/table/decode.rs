//! From bytes to text, in whatever encoding and with whatever line endings they were saved.

use std::{borrow::Cow, fs, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::{Error, Result, vocabulary::ENCODING};

const SAMPLE_BYTES: usize = 4096;

/// Line endings of some old or rare systems. Elsewhere they turn up inside cells, pasted from other programs.
const RARE_ENDINGS: [char; 2] = ['\u{85}', '\u{2028}'];

/// The text of a file that a person may have edited, such as a job or a model. Its strings keep every character.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|error| Error::io("read", path, &error))?;
    let text = decode(&bytes, None, &mut Vec::new()).map_err(|error| error.within(path.display()))?;
    Ok(text.trim_start_matches('\u{feff}').into())
}

/// A table's text, without the byte-order marks of files that were joined, and with each letter written one way.
pub(super) fn tidied(mut text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() {
        return text;
    }
    if text.matches(RARE_ENDINGS).count() > text.matches('\n').count() {
        text = text.replace(RARE_ENDINGS, "\n").into();
    }
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "").into();
    }
    composed(text)
}

/// What version 0.1 made of a job's text, and so what it tied its keys to.
pub(crate) fn as_first_released(text: &str) -> String {
    tidied(text.replace(RARE_ENDINGS, "\n").into()).into_owned()
}

/// `bytes` as text whose lines end in `\n`. The encoding is detected unless a `label` names it.
pub(super) fn decode<'a>(bytes: &'a [u8], label: Option<&str>, notices: &mut Vec<String>) -> Result<Cow<'a, str>> {
    let text = match utf_32(bytes) {
        Some(text) => text.into(),
        None => {
            let encoding = label.map_or_else(|| Ok(detect(bytes, notices)), named)?;
            let (text, encoding, malformed) = encoding.decode(bytes);
            if malformed {
                let line = text.split('\u{fffd}').next().map_or(0, |before| before.matches('\n').count()) + 1;
                return Err(Error::input(format!("line {line} is not valid {}", encoding.name()))
                    .with_help(format!("save the file as UTF-8, or name a table's encoding with {ENCODING}")));
            }
            text
        }
    };
    // Old editors end a file with Ctrl-Z, and some pad it with zeros.
    let content = text.trim_end_matches(['\u{1a}', '\0']);
    if content.contains('\0') {
        return Err(
            Error::input("this is not a text file").with_help("check the path; unpack the file if it is packed")
        );
    }
    if content.len() == text.len() && !text.contains('\r') {
        return Ok(text);
    }
    Ok(content.replace("\r\n", "\n").replace('\r', "\n").into())
}

/// `text` with ö as one character, as most systems write it, and not as o and a mark, as macOS may.
pub(super) fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect::<String>().into() }
}

fn named(label: &str) -> Result<&'static Encoding> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label).or_else(|| known(&label.replace(['-', '_'], ""))).ok_or_else(|| {
        Error::usage(format!("there is no encoding `{label}`"))
            .with_help("use a name such as utf-8, utf-16le, windows-1252, shift_jis or gbk")
    })
}

fn detect(bytes: &[u8], notices: &mut Vec<String>) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    // In UTF-16, every digit and separator has a zero for one of its bytes.
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > sample.len() / 8 && odd > 4 * even => return UTF_16LE,
        (even, odd) if even > sample.len() / 8 && even > 4 * odd => return UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() || is_mostly_utf_8(bytes) => return UTF_8,
        _ => {}
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(bytes, true);
    let encoding = detector.guess(None, false);
    notices.push(format!("read the text as {}; if names look wrong, give {ENCODING}", encoding.name()));
    encoding
}

/// A few stray bytes are damage to report. Taking them for another encoding would garble all the other text.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        stray += chunk.invalid().len();
    }
    sound >= 4 * stray
}

/// UTF-32 with a byte-order mark, which `encoding_rs` leaves out.
fn utf_32(bytes: &[u8]) -> Option<String> {
    let (units, _) = bytes.as_chunks::<4>();
    let unit = match units.first()? {
        [0xff, 0xfe, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff] => u32::from_be_bytes,
        _ => return None,
    };
    units[1..].iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}
