//! Choosing P, the extra modulus of key switching.

use super::chain::{PrimeSupply, log2_product};
use super::gadget::{self, Gadget, MARGIN_BITS};
use super::{ParamsSpec, Security};
use crate::{Error, Result};

/// The primes of P, and the most bits that a digit may have.
pub(super) fn special_primes(spec: &ParamsSpec, q: &[u64], supply: PrimeSupply) -> Result<(Vec<u64>, f64)> {
    if let Some(given) = &spec.primes {
        let has = log2_product(&given.p);
        let needs = gadget::digit_bits(q, spec.digits.unwrap_or(q.len()));
        if has + 2.0 < needs {
            return Err(Error::InvalidParams(format!(
                "`p` has {has:.0} bits, less than a digit's {needs}; add a prime to it, or use more digits"
            )));
        }
        return Ok((given.p.clone(), if spec.digits.is_some() { needs } else { needs.max(has - MARGIN_BITS) }));
    }
    let cost = |(p, bits): &(Vec<u64>, f64)| Gadget::new(q, *bits, p.len()).cost(q, p);
    let cheapest = |candidates: Vec<(Vec<u64>, f64)>| candidates.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let with_digits = |digits| {
        let bits = gadget::digit_bits(q, digits);
        let candidates = supply.special_candidates((bits + MARGIN_BITS) as u32)?;
        Ok(cheapest(candidates.into_iter().map(|p| (p, bits)).collect()).expect("there is a candidate"))
    };
    if let Some(digits) = spec.digits {
        return with_digits(digits);
    }
    // Of the secure digit counts, the fastest. If none is secure, the one with the smallest P, for a truthful error.
    let room = Security::dense_limit(spec.log_n, spec.security_bits).map_or(0.0, f64::from) - log2_product(q);
    let secure = (1..=q.len()).filter(|&digits| gadget::digit_bits(q, digits) + MARGIN_BITS <= room);
    cheapest(secure.take(4).map(with_digits).collect::<Result<_>>()?).map_or_else(|| with_digits(q.len()), Ok)
}
