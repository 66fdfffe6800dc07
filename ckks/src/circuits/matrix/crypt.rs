//! From plain rows to a [`Matrix`], and back.

use rand::CryptoRng;

use super::{Matrix, shape_of, side_of_tiles};
use crate::{Ciphertext, Context, Encoding, Params, Plaintext, PublicKey, Result, SecretKey};

impl<V> Matrix<V> {
    /// The matrix with these `rows`, where `encrypt` turns the slots of a tile into a value with that many.
    pub(crate) fn pack(
        rows: &[impl AsRef<[f64]>],
        params: &Params,
        mut encrypt: impl FnMut(&[f64]) -> Result<V>,
    ) -> Result<Self> {
        let tiling = Self::tiling_of(shape_of(rows, params)?, side_of_tiles(params), params)?;
        Self::from_fn(tiling, |tile| encrypt(&tiling.pack(tile, |row, column| rows[row].as_ref()[column])))
    }

    /// Its rows, where `decrypt` gives the slots of a tile.
    pub(crate) fn unpack(&self, mut decrypt: impl FnMut(&V) -> Result<Vec<f64>>) -> Result<Vec<Vec<f64>>> {
        let tiles = self.map(|tile| decrypt(tile).map(zeroize::Zeroizing::new))?.tiles;
        tiles.iter().try_for_each(|slots| self.check_slots(slots.len()))?;
        let entry = |row, column| {
            let (tile, slot) = self.tiling.locate(row, column);
            tiles[tile][slot]
        };
        let (rows, columns) = self.shape();
        Ok((0..rows).map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect())
    }
}

fn encrypt_tiles(
    rows: &[impl AsRef<[f64]>],
    context: &Context,
    mut encrypt: impl FnMut(&Plaintext) -> Result<Ciphertext>,
) -> Result<Matrix<Ciphertext>> {
    let encode = |tile: &[f64]| Plaintext::encode(context, tile, Encoding::new().slots(tile.len()));
    Matrix::pack(rows, context.params(), |tile| encrypt(&encode(tile)?))
}

impl PublicKey {
    /// Encrypts the matrix with these `rows`, at the top level.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`](crate::Error::InvalidArgument) if it is empty or ragged, and
    /// [`Error::ValueOutOfRange`](crate::Error::ValueOutOfRange), whose index counts row after row.
    pub fn encrypt_matrix(
        &self,
        rows: &[impl AsRef<[f64]>],
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Matrix<Ciphertext>> {
        encrypt_tiles(rows, &self.context, |tile| self.encrypt_plaintext(tile, rng))
    }
}

impl SecretKey {
    /// Encrypts the matrix with these `rows`, at the top level.
    ///
    /// # Errors
    /// Those of [`PublicKey::encrypt_matrix`].
    pub fn encrypt_matrix(
        &self,
        rows: &[impl AsRef<[f64]>],
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Matrix<Ciphertext>> {
        encrypt_tiles(rows, &self.context, |tile| self.encrypt_plaintext(tile, rng))
    }

    /// The rows of a matrix. The warning of [`Self::decrypt`] holds here too.
    ///
    /// # Errors
    /// Those of [`Self::decrypt`].
    pub fn decrypt_matrix(&self, matrix: &Matrix<Ciphertext>) -> Result<Vec<Vec<f64>>> {
        matrix.unpack(|tile| self.decrypt(tile))
    }
}
