//! Arithmetic modulo one word-sized number. Nothing here branches on a residue.

/// A modulus below 2⁶¹, with the constant that replaces division by multiplication.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modulus {
    value: u64,
    one: Multiplier,
    two_to_64: Multiplier,
}

/// A constant factor w with ⌊w·2⁶⁴/p⌋, from which a product's quotient takes one multiplication (Shoup).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Multiplier {
    pub(super) value: u64,
    pub(super) quotient: u64,
}

impl Multiplier {
    fn new(value: u64, modulus: u64) -> Self {
        Self { value, quotient: ((u128::from(value) << 64) / u128::from(modulus)) as u64 }
    }
}

/// `x` modulo `bound`, for `x` below twice the bound.
#[inline(always)]
pub(crate) fn fold(x: u64, bound: u64) -> u64 {
    let difference = x.wrapping_sub(bound);
    std::hint::select_unpredictable(x < bound, x, difference)
}

impl Modulus {
    /// The widest modulus, in bits. Lazy reductions need four times the modulus to fit a word.
    pub const MAX_BITS: u32 = 61;

    /// Prepares `value`, or gives `None` if it is under 2 or wider than [`Self::MAX_BITS`].
    pub fn new(value: u64) -> Option<Self> {
        (2..1 << Self::MAX_BITS).contains(&value).then(|| Self {
            value,
            one: Multiplier::new(1, value),
            two_to_64: Multiplier::new(((1u128 << 64) % u128::from(value)) as u64, value),
        })
    }

    /// The modulus itself.
    #[inline]
    pub fn value(&self) -> u64 {
        self.value
    }

    /// The bits that a residue takes.
    pub fn bits(&self) -> u32 {
        u64::BITS - self.value.leading_zeros()
    }

    /// The sum of two residues.
    #[inline]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        fold(a.wrapping_add(b), self.value)
    }

    /// The difference of two residues.
    #[inline]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        fold(a.wrapping_add(self.value).wrapping_sub(b), self.value)
    }

    /// The product of two residues.
    #[inline]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// The residue of any double word.
    #[inline]
    pub fn reduce(&self, x: u128) -> u64 {
        self.add(self.mul_by((x >> 64) as u64, self.two_to_64), self.mul_by(x as u64, self.one))
    }

    /// The residue of a signed word.
    #[inline]
    pub fn reduce_signed(&self, x: i64) -> u64 {
        // Read as unsigned, a negative number is 2⁶⁴ too large.
        self.sub(self.mul_by(x as u64, self.one), self.two_to_64.value & (x >> 63) as u64)
    }

    /// The residue of the integer nearest to a finite `x`, however large.
    pub(crate) fn reduce_float(&self, x: f64) -> u64 {
        let shift = (x.abs().log2().ceil() - 60.0).max(0.0);
        self.mul(self.reduce_signed((x / shift.exp2()).round() as i64), self.pow(2, shift as u64))
    }

    /// The representative of a residue that is nearest to zero.
    #[inline]
    pub fn center(&self, a: u64) -> i64 {
        let half = self.value / 2;
        self.add(a, half) as i64 - half as i64
    }

    /// `base` to a public power.
    pub fn pow(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// The inverse of a non-zero residue, if the modulus is prime (Fermat).
    pub fn inverse(&self, a: u64) -> u64 {
        self.pow(a, self.value - 2)
    }

    /// The residue of a product of words.
    pub(crate) fn product(&self, factors: impl IntoIterator<Item = u64>) -> u64 {
        factors.into_iter().fold(1, |product, factor| self.mul(product, factor))
    }

    pub(crate) fn multiplier(&self, residue: u64) -> Multiplier {
        Multiplier::new(residue, self.value)
    }

    /// Any word times a constant, in [0, 2p).
    #[inline(always)]
    pub(crate) fn mul_by_lazy(&self, a: u64, w: Multiplier) -> u64 {
        let quotient = ((u128::from(a) * u128::from(w.quotient)) >> 64) as u64;
        a.wrapping_mul(w.value).wrapping_sub(quotient.wrapping_mul(self.value))
    }

    #[inline(always)]
    pub(crate) fn mul_by(&self, a: u64, w: Multiplier) -> u64 {
        fold(self.mul_by_lazy(a, w), self.value)
    }
}
