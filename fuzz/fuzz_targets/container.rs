//! The file container. Checksums are made right first, as a forger would, so that mutations reach the parsers.

#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use ckks::circuits::Matrix;
use ckks::file::{Reader, Stored};
use ckks::prelude::*;

const SECRET: &[u8] = include_bytes!("../../ckks/tests/stored/v1/secret.key");
const KEYS: &[u8] = include_bytes!("../../ckks/tests/stored/v1/evaluation.key");
const CIPHERTEXT: &[u8] = include_bytes!("../../ckks/tests/stored/v1/values.enc");

/// Sound items, for a forged one to meet.
static SOUND: LazyLock<(SecretKey, Evaluator, Ciphertext)> = LazyLock::new(|| {
    let context = Context::new(Reader::new(SECRET).unwrap().header().params().clone()).unwrap();
    let eval = Evaluator::new(&Stored::read_from(KEYS, &context).unwrap());
    (Stored::read_from(SECRET, &context).unwrap(), eval, Stored::read_from(CIPHERTEXT, &context).unwrap())
});

fn reseal(file: &mut [u8]) -> Option<()> {
    let (preamble, mut rest) = file.split_at_mut_checked(12)?;
    let mut checksum = blake3::hash(preamble);
    loop {
        let head = rest.get_mut(..16)?;
        let check = blake3::hash(&head[..10]);
        head[10..].copy_from_slice(&check.as_bytes()[..6]);
        let length = usize::try_from(u64::from_le_bytes(head[2..10].try_into().ok()?)).ok()?;
        let (block, after) = rest.split_at_mut_checked(length.checked_add(16)?)?;
        checksum = blake3::keyed_hash(checksum.as_bytes(), block);
        after.get_mut(..32)?.copy_from_slice(checksum.as_bytes());
        rest = &mut after[32..];
    }
}

/// Whatever opens can be written again, and that opens too.
fn open<T: Stored>(file: &[u8], context: &Context) -> ckks::Result<T> {
    let mut again = Vec::new();
    T::read_from(file, context)?.write_to(&mut again).expect("it can be written");
    Ok(T::read_from(&again[..], context).expect("it opens again"))
}

fn compute(secret: &SecretKey, eval: &Evaluator, x: &Ciphertext) -> ckks::Result<()> {
    let low = eval.lower(x, 0)?;
    let results = [eval.mul(x, x), eval.sum_of_rotations(&low, &[0, 1]), eval.rotate(x, 1), eval.conjugate(&low)];
    let results = results.into_iter().chain([eval.fill_padding(x, 1.0), eval.with_slots(x, 2)]);
    results.flatten().try_for_each(|result| secret.decrypt_measured(&result).map(drop))
}

/// Errors are fine. A panic, a hang or a huge allocation is a finding.
fn read(file: &[u8]) -> ckks::Result<()> {
    let (secret, eval, x) = &*SOUND;
    let (context, mut reader) = (secret.context(), Reader::new(Cursor::new(file))?);
    reader.header().params().security();
    match reader.header().kind() {
        "ckks/secret-key" => compute(&open(file, context)?, eval, x),
        "ckks/evaluation-keys" => compute(secret, &Evaluator::new(&open(file, context)?), x),
        "ckks/ciphertext" => compute(secret, eval, &open(file, context)?),
        "ckks/matrix" => secret.decrypt_matrix(&open::<Matrix<Ciphertext>>(file, context)?).map(drop),
        "ckks/public-key" => open::<PublicKey>(file, context).map(drop),
        "ckks/plaintext" => compute(secret, eval, &eval.add_plaintext(x, &open(file, context)?)?),
        _ => reader.skip().and_then(|()| reader.read_bytes()).and_then(|_| reader.finish()).map(drop),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = bytes.to_vec();
    reseal(&mut file);
    read(&file).ok();
});
