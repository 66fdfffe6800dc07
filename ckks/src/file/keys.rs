//! The layout of keys. The random half of each public sample is stored as its seed.

use std::sync::Arc;

use zeroize::Zeroizing;

use super::container::Tag;
use super::error::malformed;
use super::packing::{pack, unpack};
use super::stored::Codec;
use super::stream::{Sink, Source};
use super::{Header, Stored};
use crate::ring::Ring;
use crate::scheme::{Gadget, KeySample, KeySpec, Purpose, SwitchingKey};
use crate::{Context, EvaluationKeys, KeyId, Params, PublicKey, Result, SecretKey};

/// A secret coefficient c is stored as c + 1, in this many bits.
const SECRET_BITS: u32 = 2;

fn room_for_secret(context: &Context) -> Zeroizing<Vec<u8>> {
    Zeroizing::new(vec![0; context.params().degree() * SECRET_BITS as usize / 8])
}

impl Stored for SecretKey {}

impl Codec for SecretKey {
    const TAG: Tag = Tag::SecretKey;
    const KIND: &str = "ckks/secret-key";

    fn owner(&self) -> (&Context, Option<KeyId>) {
        (&self.context, Some(self.key_id))
    }

    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        let mut bytes = room_for_secret(&self.context);
        pack(self.coefficients.iter().map(|&coefficient| (coefficient + 1) as u64), SECRET_BITS, &mut bytes);
        sink.bytes(&bytes)
    }

    fn decode(source: &mut Source<'_>, context: &Context, header: &Header) -> Result<Self> {
        let mut bytes = room_for_secret(context);
        source.fill(&mut bytes)?;
        // Only a 3 has both of its bits set. One test at the end keeps the secret from steering a branch.
        if bytes.iter().fold(0, |threes, byte| threes | byte & byte >> 1) & 0b0101_0101 != 0 {
            return Err(malformed("the secret key has a coefficient other than -1, 0 and 1"));
        }
        let coefficients = Zeroizing::new(unpack(&bytes, SECRET_BITS).map(|stored| stored as i64 - 1).collect());
        Ok(Self::from_parts(context, header.required_key_id()?, coefficients))
    }
}

impl KeySample {
    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        sink.bytes(&self.seed)?;
        sink.poly(&self.b)
    }

    fn decode(source: &mut Source<'_>, ring: &Ring) -> Result<Self> {
        Ok(Self::from_parts(source.array()?, source.poly(ring)?))
    }
}

impl Stored for PublicKey {}

impl Codec for PublicKey {
    const TAG: Tag = Tag::PublicKey;
    const KIND: &str = "ckks/public-key";

    fn owner(&self) -> (&Context, Option<KeyId>) {
        (&self.context, Some(self.key_id))
    }

    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        self.sample.encode(sink)
    }

    fn decode(source: &mut Source<'_>, context: &Context, header: &Header) -> Result<Self> {
        let sample = Arc::new(KeySample::decode(source, &Self::ring(context, context.params().top()))?);
        Ok(Self { context: context.clone(), key_id: header.required_key_id()?, sample })
    }
}

impl KeySpec {
    fn numbers(self) -> [usize; 4] {
        let (purpose, step) = match self.purpose {
            Purpose::Relinearization => (0, 0),
            Purpose::Rotation(step) => (1, step),
            Purpose::Conjugation => (2, 0),
            Purpose::ToSparse => (3, 0),
            Purpose::FromSparse => (4, 0),
        };
        [purpose, step, self.gadget_height, self.height]
    }

    fn decode(source: &mut Source<'_>, params: &Params) -> Result<Self> {
        let (purpose, step) =
            (source.number("a key's purpose", 4)?, source.number("a key's step", params.slots() - 1)?);
        let gadget_height = source.number("the height of a key's digits", params.top())?;
        let height = source.number("a key's height", gadget_height)?;
        let can_bootstrap = params.bootstrap().is_ok();
        let purpose = match (purpose, step) {
            (0, 0) => Purpose::Relinearization,
            (1, 1..) => Purpose::Rotation(step),
            (2, 0) => Purpose::Conjugation,
            (3, 0) if can_bootstrap && gadget_height == 0 => Purpose::ToSparse,
            (4, 0) if can_bootstrap && height == params.top() => Purpose::FromSparse,
            _ => return Err(malformed("a key's purpose does not go with its step, height or parameters")),
        };
        Ok(Self { gadget_height, purpose, height })
    }
}

impl Gadget {
    fn numbers(&self) -> impl Iterator<Item = usize> {
        [self.special_primes, self.digits.len()].into_iter().chain(self.digits.iter().map(|digit| digit.end))
    }

    /// Any cut into digits is taken as it stands, so that keys outlive a change in how the best cut is chosen.
    fn decode(source: &mut Source<'_>, params: &Params, spec: KeySpec) -> Result<Self> {
        let primes = params.primes_at(spec.height).len();
        let special_primes = source.number("a key's count of special primes", params.special_primes().len())?;
        let most_digits = if spec.purpose == Purpose::FromSparse { 1 } else { primes };
        let (mut digits, mut start) = (Vec::new(), 0);
        for _ in 0..source.number("a key's count of digits", most_digits)? {
            let end = source.number("the end of a digit", primes)?;
            digits.push(std::mem::replace(&mut start, end)..end);
        }
        if special_primes == 0 || start != primes || digits.iter().any(|digit| digit.is_empty()) {
            return Err(malformed("a key's digits do not cover its primes"));
        }
        Ok(Self { digits, special_primes })
    }
}

impl SwitchingKey {
    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        self.spec.numbers().into_iter().chain(self.gadget.numbers()).try_for_each(|number| sink.number(number))?;
        self.samples.iter().try_for_each(|sample| sample.encode(sink))
    }

    fn decode(source: &mut Source<'_>, context: &Context) -> Result<Self> {
        let spec = KeySpec::decode(source, context.params())?;
        let gadget = Gadget::decode(source, context.params(), spec)?;
        let ring = context.extended_ring(spec.height, gadget.special_primes);
        let samples = gadget.digits.iter().map(|_| KeySample::decode(source, &ring)).collect::<Result<_>>()?;
        Ok(Self { spec, gadget, samples })
    }
}

/// Whether one decomposition serves all rotations of a group, as hoisting assumes.
fn share_digits(group: &[SwitchingKey]) -> bool {
    let mut rotations = group.iter().filter(|key| matches!(key.spec.purpose, Purpose::Rotation(_)));
    let Some(highest) = rotations.clone().max_by_key(|key| key.spec.height) else { return true };
    rotations.all(|key| key.gadget.digits.last().is_some_and(|last| key.gadget == highest.gadget.truncated(last.end)))
}

impl Stored for EvaluationKeys {}

impl Codec for EvaluationKeys {
    const TAG: Tag = Tag::EvaluationKeys;
    const KIND: &str = "ckks/evaluation-keys";

    fn owner(&self) -> (&Context, Option<KeyId>) {
        (&self.context, Some(self.key_id))
    }

    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        sink.number(self.keys.len())?;
        self.keys.iter().try_for_each(|key| key.encode(sink))
    }

    fn decode(source: &mut Source<'_>, context: &Context, header: &Header) -> Result<Self> {
        // The list grows with the keys that are really there, whatever the count says.
        let mut keys = Vec::new();
        for _ in 0..source.number("the count of keys", u32::MAX as usize)? {
            keys.push(SwitchingKey::decode(source, context)?);
        }
        let specs = Vec::from_iter(keys.iter().map(|key| key.spec));
        if KeySpec::unite(specs.clone()) != specs {
            return Err(malformed("its keys are repeated or out of order"));
        }
        if !keys.chunk_by(|a, b| a.spec.gadget_height == b.spec.gadget_height).all(share_digits) {
            return Err(malformed("keys that should share their digits do not"));
        }
        Ok(Self { context: context.clone(), key_id: header.required_key_id()?, keys: keys.into() })
    }
}
