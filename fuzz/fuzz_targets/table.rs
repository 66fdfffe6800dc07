//! Telling a text's encoding, delimiter, header and numbers.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Spreadsheets go to another crate's parser.
    if !bytes.starts_with(b"PK") && !bytes.starts_with(b"\xd0\xcf") {
        lffr_fuzz::read_and_fit(bytes);
    }
});
