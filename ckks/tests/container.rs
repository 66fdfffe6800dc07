//! The file container, whatever its items.

use std::io::{self, Cursor, Write};

use ckks::file::{FileError, Header, Reader, Writer};
use ckks::{Error, Params, ParamsSpec, Result};

const PREAMBLE: usize = 12;

fn header() -> Header {
    Header::new("test/notes", &Params::preset("n13").unwrap(), None).unwrap()
}

fn file_of(header: &Header, items: &[&[u8]]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), header).unwrap();
    items.iter().for_each(|item| writer.write_bytes(item).unwrap());
    writer.finish().unwrap()
}

fn items_of(file: &[u8]) -> Result<Vec<Vec<u8>>> {
    let (mut reader, mut items) = (Reader::new(file)?, Vec::new());
    while !reader.at_end()? {
        items.push(reader.read_bytes()?);
    }
    reader.finish().map(|_| items)
}

fn fault<T>(result: Result<T>) -> FileError {
    match result.err() {
        Some(Error::File(fault)) => fault,
        other => panic!("not a fault of the file: {other:?}"),
    }
}

#[test]
fn items_of_any_length_come_back_and_can_be_skipped() {
    let items =
        [0, 1, (1 << 20) - 1, 1 << 20, (2 << 20) + 1, 7].map(|length| Vec::from_iter((0..length).map(|i| i as u8)));
    let file = file_of(&header(), &items.each_ref().map(Vec::as_slice));
    assert_eq!(items_of(&file).unwrap(), items);

    let mut reader = Reader::new(Cursor::new(&file)).unwrap();
    (0..5).for_each(|_| reader.skip().unwrap());
    assert_eq!(reader.read_bytes().unwrap(), items[5]);
    assert!(matches!(fault(reader.skip()), FileError::Malformed(_)));
    assert_eq!(reader.finish().unwrap(), Reader::new(&file[..]).unwrap().finish().unwrap());
}

#[test]
fn the_header_carries_every_preset() {
    for name in ParamsSpec::preset_names() {
        let params = Params::preset(name).unwrap();
        let header = Header::new("test/empty", &params, None).unwrap();
        let file = file_of(&header, &[]);
        let reader = Reader::new(&file[..]).unwrap();
        assert_eq!((reader.header(), reader.version()), (&header, 2));
        let read = reader.header().params();
        assert_eq!((read.name(), read.digits(), read.security()), (name, params.digits(), params.security()));
        let key_sizes = |params: &Params| Vec::from_iter((0..40).map(|at| params.forecast().switching_key_bytes(at)));
        assert_eq!(key_sizes(read), key_sizes(&params));
    }
}

#[test]
fn every_cut_is_truncated_and_every_flipped_bit_is_altered() {
    let file = file_of(&header(), &[b"one", b"two"]);
    for at in 0..file.len() {
        assert!(matches!(fault(items_of(&file[..at])), FileError::Truncated), "cut at {at}");
        let mut flipped = file.clone();
        flipped[at] ^= 1 << (at % 8);
        match fault(items_of(&flipped)) {
            FileError::NotAContainer if at < 8 => {}
            FileError::Altered if at >= 8 => {}
            other => panic!("byte {at}: {other}"),
        }
    }
    assert!(matches!(fault(items_of(&[&file[..], b"\n"].concat())), FileError::Malformed(_)));
}

#[test]
fn items_cannot_be_swapped_or_dropped() {
    let file = file_of(&header(), &[b"one", b"two"]);
    let (end, item) = (file.len() - 48, 48 + 3);
    let (start, one, two) = (&file[..end - 2 * item], &file[end - 2 * item..end - item], &file[end - item..end]);
    assert_eq!([start, one, two, &file[end..]].concat(), file);
    for items in [[two, one].concat(), one.to_vec(), two.to_vec()] {
        assert!(matches!(fault(items_of(&[start, &items, &file[end..]].concat())), FileError::Altered));
    }
}

#[test]
fn a_newer_format_a_wrong_kind_and_a_huge_size_each_have_their_error() {
    let mut file = file_of(&header(), &[]);
    assert!(matches!(fault(header().expect_kind("test/rows")), FileError::WrongKind { .. }));

    let mut head = [&[1, 1][..], &(1u64 << 60).to_le_bytes()].concat();
    head.extend_from_slice(&blake3::hash(&head).as_bytes()[..6]);
    file[PREAMBLE..PREAMBLE + 16].copy_from_slice(&head);
    assert!(fault(items_of(&file)).to_string().contains("claims 1152921504606846976 bytes"));

    file[8..PREAMBLE].copy_from_slice(&[3, 0, !3, !0]);
    assert!(matches!(fault(items_of(&file)), FileError::NewerFormat { found: 3, supported: 2 }));
}

#[test]
fn a_full_disk_is_named() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    assert!(matches!(fault(Writer::new(Full, &header())), FileError::DiskFull));
}
