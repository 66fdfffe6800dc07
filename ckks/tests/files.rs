//! Keys, plaintexts and ciphertexts in files.

use std::fs;

use ckks::file::{FileError, Header, Reader, Stored, Writer};
use ckks::prelude::*;
use ckks::{Backend, Error, ParamsSpec, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha20Rng;

const VALUES: [f64; 4] = [0.5, -1.25, 2.0, 0.0];
const KINDS: [&str; 5] = ["secret.key", "public.key", "evaluation.key", "values.plain", "values.enc"];

/// A small ring with a prime for each kind of lane.
fn context(backend: Backend) -> Context {
    let spec = "name = 'insecure-stored'\nlog_n = 10\nscale_bits = 30\nbase_bits = 45\nlevels = 2\ndigits = 2";
    Context::with_backend(Params::new_insecure(ParamsSpec::from_toml(spec).unwrap()).unwrap(), backend).unwrap()
}

fn bytes(item: &impl Stored) -> Vec<u8> {
    let mut bytes = Vec::new();
    item.write_to(&mut bytes).unwrap();
    bytes
}

/// One file of each of `KINDS`.
fn files(context: &Context) -> [Vec<u8>; 5] {
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    let secret = SecretKey::generate(context, &mut rng);
    let public = secret.public_key(&mut rng);
    let keys = secret.evaluation_keys(&KeyPlan::new().rotations_at(1, [1]).conjugation_at(0), &mut rng).unwrap();
    let plaintext = Plaintext::encode(context, &VALUES, Encoding::new().slots(4)).unwrap();
    let ciphertext = public.encrypt_plaintext(&plaintext, &mut rng).unwrap();
    [bytes(&secret), bytes(&public), bytes(&keys), bytes(&plaintext), bytes(&ciphertext)]
}

/// The conjugate of the rotation of x·x, where one x is the stored ciphertext and the other is encrypted anew.
fn compute_with([secret, public, keys, plaintext, ciphertext]: &[Vec<u8>; 5], context: &Context) -> Result<Vec<f64>> {
    let eval = Evaluator::new(&EvaluationKeys::read_from(&keys[..], context)?);
    let plaintext = Plaintext::read_from(&plaintext[..], context)?;
    let x = PublicKey::read_from(&public[..], context)?.encrypt_plaintext(&plaintext, &mut ckks::secure_rng()?)?;
    let square = eval.mul(&x, &Ciphertext::read_from(&ciphertext[..], context)?)?;
    let result = eval.conjugate(&eval.lower(&eval.rotate(&square, 1)?, 0)?)?;
    SecretKey::read_from(&secret[..], context)?.decrypt(&result)
}

fn assert_computes(files: &[Vec<u8>; 5], context: &Context) {
    let values = compute_with(files, context).unwrap();
    assert_eq!(values.len(), 4);
    assert!(
        values.iter().zip([1.5625, 4.0, 0.0, 0.25]).all(|(value, right)| (value - right).abs() < 1e-5),
        "{values:?}"
    );
}

/// Where each block's data lies, read as `docs/formats.md` says.
fn blocks(file: &[u8]) -> Vec<std::ops::Range<usize>> {
    let data = |head: usize| {
        let length = u64::from_le_bytes(file.get(head + 2..head + 10)?.try_into().unwrap());
        Some(head + 16..head + 16 + length as usize)
    };
    std::iter::successors(data(12), |last| data(last.end + 32)).collect()
}

/// Makes the checksums right again, as a forger would.
fn reseal(file: &mut [u8]) {
    let mut checksum = blake3::hash(&file[..12]);
    for data in blocks(file) {
        checksum = blake3::keyed_hash(checksum.as_bytes(), &file[data.start - 16..data.end]);
        file[data.end..data.end + 32].copy_from_slice(checksum.as_bytes());
    }
}

#[test]
fn every_back_end_writes_the_same_bytes_and_computes_with_them() {
    let portable = files(&context(Backend::Portable));
    for context in Backend::available().into_iter().map(context) {
        assert!(files(&context) == portable);
        assert_computes(&portable, &context);
    }
}

#[test]
fn the_files_of_format_1_still_open() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v1");
    let params = Header::load(folder.join(KINDS[0])).unwrap().params().clone();
    assert_computes(&KINDS.map(|name| fs::read(folder.join(name)).unwrap()), &Context::new(params).unwrap());
}

#[test]
fn stored_keys_bootstrap_and_hoist() {
    let (context, mut rng) =
        (Context::new(Params::preset("insecure-toy").unwrap()).unwrap(), ChaCha20Rng::seed_from_u64(5));
    let secret = SecretKey::generate(&context, &mut rng);
    let plan = KeyPlan::empty().bootstrap(4).rotations([1]).rotations_at(2, [2]);
    let file = bytes(&secret.evaluation_keys(&plan, &mut rng).unwrap());
    let keys = EvaluationKeys::read_from(&file[..], &context).unwrap();
    assert!(bytes(&keys) == file);

    let (eval, plaintext) =
        (Evaluator::new(&keys), Plaintext::encode(&context, &VALUES, Encoding::new().slots(4)).unwrap());
    let x = eval.bootstrap(&secret.encrypt_plaintext(&plaintext, &mut rng).unwrap(), 2.0).unwrap();
    for (step, rotated) in (1..).zip(eval.rotations(&eval.lower(&x, 2).unwrap(), &[1, 2]).unwrap()) {
        assert!((secret.decrypt(&rotated).unwrap()[0] - VALUES[step]).abs() < 1e-4);
    }
}

#[test]
fn a_cut_or_a_flipped_bit_is_always_an_error() {
    let (context, mut rng) = (context(Backend::Portable), ChaCha20Rng::seed_from_u64(2));
    let whole = files(&context);
    for round in 0..400 {
        let (mut files, kind) = (whole.clone(), round % 5);
        let at = rng.random_range(0..files[kind].len());
        if round % 2 == 0 {
            files[kind].truncate(at)
        } else {
            files[kind][at] ^= 1 << rng.random_range(0..8)
        }
        assert!(matches!(compute_with(&files, &context), Err(Error::File(_))), "{} at {at}", KINDS[kind]);
    }
}

#[test]
fn forged_content_with_right_checksums_never_panics() {
    let context = context(Backend::detect().unwrap());
    let whole = files(&context);
    let forge = |kind: usize, at: usize, forged: &[u8]| {
        let mut files = whole.clone();
        let start = blocks(&files[kind])[1].start + at;
        files[kind][start..start + forged.len()].copy_from_slice(forged);
        reseal(&mut files[kind]);
        compute_with(&files, &context)
    };
    assert!(forge(0, 0, &[]).is_ok());
    for (kind, name) in KINDS.iter().enumerate() {
        for at in (0..80).step_by(8) {
            (0..5u64).for_each(|number| drop(forge(kind, at, &number.to_le_bytes())));
        }
        let all_ones = forge(kind, 200, &[0xff; 16]);
        assert!(matches!(all_ones, Err(Error::File(FileError::Malformed(_)))), "{name}");
    }
    let many_keys = forge(2, 0, &u64::from(u32::MAX).to_le_bytes());
    assert!(matches!(many_keys, Err(Error::File(FileError::Malformed(_)))));
}

#[test]
fn the_wrong_kind_parameters_or_key_is_refused() {
    let (context, mut rng) = (context(Backend::Portable), ChaCha20Rng::seed_from_u64(3));
    let [_, public, _, _, ciphertext] = files(&context);
    assert!(matches!(SecretKey::read_from(&public[..], &context), Err(Error::File(FileError::WrongKind { .. }))));
    let other = Context::new(Params::preset("n13").unwrap()).unwrap();
    assert!(matches!(PublicKey::read_from(&public[..], &other), Err(Error::ParamsMismatch)));

    let (stranger, x) =
        (SecretKey::generate(&context, &mut rng), Ciphertext::read_from(&ciphertext[..], &context).unwrap());
    assert!(matches!(stranger.decrypt(&x), Err(Error::KeyMismatch { .. })));
    let header = Header::new("test/rows", context.params(), Some(stranger.key_id())).unwrap();
    let mut writer = Writer::new(Vec::new(), &header).unwrap();
    assert!(matches!(writer.write(&x), Err(Error::KeyMismatch { .. })));

    writer.write(&stranger.public_key(&mut rng)).unwrap();
    let file = writer.finish().unwrap();
    let wrong_item = Reader::new(&file[..]).unwrap().read::<Ciphertext>(&context);
    assert!(matches!(wrong_item, Err(Error::File(FileError::Malformed(_)))));
}

#[test]
fn a_secret_key_is_private_and_never_overwrites() {
    let (context, mut rng) = (context(Backend::Portable), ChaCha20Rng::seed_from_u64(4));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("secret.key");
    let [first, second] = [(); 2].map(|()| SecretKey::generate(&context, &mut rng));
    first.save(&path).unwrap();
    assert!(matches!(second.save(&path), Err(Error::File(FileError::Exists))));
    assert_eq!(SecretKey::load(&path, &context).unwrap().key_id(), first.key_id());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::PermissionsExt::mode(&fs::metadata(&path).unwrap().permissions()) & 0o777, 0o600);
}
