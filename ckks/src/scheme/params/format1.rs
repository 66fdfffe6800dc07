//! How the first release cut Q into digits. Frozen.
//!
//! It compared sums of logarithms. That differs from today's whole numbers only where primes that were given outright
//! multiply to within about 10⁻¹³ of a digit's limit. A file under such parameters opens through this.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Checked, Gadget, Params, log2_product};

impl Params {
    /// The same primes, which the spec must spell out, with the digits and the hash that the first release gave them.
    pub(crate) fn with_format1_digits(&self) -> Self {
        let Checked { spec, q, p, .. } = &*self.0;
        let count = spec.digits.unwrap_or(q.len());
        let widest = q.iter().map(|prime| prime.ilog2() + 1).max().unwrap_or(0);
        let mut sizes = (widest.max((log2_product(q) / count as f64) as u32)..).map(f64::from);
        let least = sizes.find(|&bits| digits(q, bits).len() <= count).expect("one digit of all the bits fits");
        let bits = if spec.digits.is_some() { least } else { least.max(log2_product(p) - 4.0) };
        let gadget = Gadget { digits: digits(q, bits), special_primes: p.len() };
        let mut checked =
            Checked { gadget, gadgets: vec![OnceLock::new(); self.0.gadgets.len()], ..Checked::clone(&self.0) };
        checked.hash = checked.fingerprint();
        Self(Arc::new(checked))
    }
}

fn digits(q: &[u64], bits: f64) -> Vec<Range<usize>> {
    let mut digits: Vec<Range<usize>> = Vec::new();
    for end in 1..=q.len() {
        match digits.last_mut() {
            Some(digit) if log2_product(&q[digit.start..end]) <= bits => digit.end = end,
            _ => digits.push(end - 1..end),
        }
    }
    digits
}

#[cfg(test)]
mod tests {
    use crate::{Params, ParamsSpec};

    #[test]
    fn whole_numbers_give_the_hashes_of_the_first_release() {
        let presets = ParamsSpec::preset_names().map(|name| ParamsSpec::preset(name).unwrap());
        let sizes = [25, 30, 40, 50, 59].into_iter().flat_map(|bits| [1, 4, 9, 20].map(|levels| (bits, levels)));
        for spec in presets.chain(sizes.map(|(bits, levels)| ParamsSpec::new(12, bits, levels))) {
            let mut spec = Params::new_insecure(spec).unwrap().spec_with_primes();
            for digits in [spec.digits, None] {
                spec.digits = digits;
                let params = Params::new_insecure(spec.clone()).unwrap();
                assert_eq!(params.with_format1_digits().hash(), params.hash(), "{spec:?}");
            }
        }
    }
}
