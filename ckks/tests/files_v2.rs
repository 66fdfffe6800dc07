//! What format 2 of the container added. Every later release must open these files: add here; never change.

use ckks::Result;
use ckks::circuits::Matrix;
use ckks::file::{Header, Reader, Stored};
use ckks::prelude::*;

/// These files belong with the secret key of format 1.
#[test]
fn the_files_of_format_2_still_open() -> Result<()> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
    let context = Context::new(Header::load(folder.join("v2/short.enc"))?.params().clone())?;
    let secret = SecretKey::load(folder.join("v1/secret.key"), &context)?;
    let eval = Evaluator::new(&EvaluationKeys::load(folder.join("v1/evaluation.key"), &context)?);
    assert_eq!(Reader::new(std::fs::File::open(folder.join("v2/short.enc")).unwrap())?.version(), 2);

    let short = Ciphertext::load(folder.join("v2/short.enc"), &context)?;
    assert_eq!((short.slots(), eval.padding(&short)), (4, Some(5.0.into())));
    let matrix = secret.decrypt_matrix(&Matrix::load(folder.join("v2/matrix.enc"), &context)?)?;
    assert_eq!((matrix.len(), matrix[0].len()), (2, 9));
    let found = [secret.decrypt(&short)?, matrix.concat()].concat();
    let expected = [6.0, 7.0, 8.0, 5.0].into_iter().chain((0..18).map(f64::from));
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{found:?}");
    Ok(())
}
