//! A first pass through the zip archive of an xlsx or ods file, which keeps nothing and so can refuse cheaply.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::unreadable;
use crate::{
    Error, Result,
    table::{
        foreign,
        limits::{LARGEST_CELL, Unpacked},
    },
};

const CHUNK: u64 = 1 << 16;
/// Longer than any of the words that are looked for, so that none is lost between two chunks.
const OVERLAP: usize = 32;
/// XML may spell one character with as many as this.
const LONGEST_ESCAPE: usize = 10;

/// What a workbook may have. Each costs another pass through a sheet, so it pays to know.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Features {
    pub merged_cells: bool,
    pub formulas: bool,
    /// Whether a program wrote it that asks for every formula to be calculated on opening.
    pub awaits_calculation: bool,
}

pub(super) fn open(bytes: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)
}

pub(super) fn survey(bytes: &[u8]) -> Result<Features> {
    let mut archive = open(bytes)?;
    let has_part = |part: &str| archive.file_names().flatten().any(|name| name.to_lowercase().ends_with(part));
    if !["workbook.xml", "workbook.bin", "content.xml", "[content_types].xml"].into_iter().any(has_part) {
        return Err(foreign::zip_archive());
    }
    let (mut features, mut unpacked) = (Features::default(), Unpacked::default());
    for index in 0..archive.len() {
        // A picture that cannot be unpacked does no harm. If it is a sheet, reading that will say so.
        let Ok(mut part) = archive.by_index(index) else { continue };
        let is_xml = part.name().is_ok_and(|name| name.ends_with(".xml"));
        let (mut chunk, mut bytes_since_tag) = (Vec::new(), 0);
        while let Ok(length @ 1..) = part.by_ref().take(CHUNK).read_to_end(&mut chunk) {
            unpacked.add(length)?;
            bytes_since_tag = if is_xml && !chunk.contains(&b'<') { bytes_since_tag + length } else { 0 };
            if bytes_since_tag > LONGEST_ESCAPE * LARGEST_CELL {
                return Err(Error::input(format!("a cell has over {LARGEST_CELL} bytes, which is the limit"))
                    .with_help("shorten it, and save the file again"));
            }
            if is_xml {
                // The strict check is much the quicker, and seldom fails.
                let text = str::from_utf8(&chunk).map_or_else(|_| String::from_utf8_lossy(&chunk), Into::into);
                features.merged_cells |= text.contains("mergeCell");
                features.formulas |= text.contains("</f>") || text.contains(":f>");
                features.awaits_calculation |= text.contains("fullCalcOnLoad=\"1\"");
            }
            chunk.drain(..chunk.len().saturating_sub(OVERLAP));
        }
    }
    Ok(features)
}
