//! The layout of switching keys, in evaluation keys and in the holders' shares of them.

use super::error::malformed;
use super::stream::{Sink, Source};
use crate::ring::Poly;
use crate::ring::sample::Seed;
use crate::scheme::{ChainIndex, CompactKey, Gadget, KeySpec, Purpose, SecondHalf, SwitchingKey};
use crate::{Context, Params, Result};

/// In place of the purpose 0: a relinearization key whose samples have both halves, as a joint one's do.
const UNSEEDED_RELINEARIZATION: usize = 5;

impl KeySpec {
    /// With whether its samples have seeds.
    fn decode(source: &mut Source<'_>, params: &Params) -> Result<(Self, bool)> {
        let number = source.number("a key's purpose", UNSEEDED_RELINEARIZATION)?;
        let step = source.number("a key's step", params.slots() - 1)?;
        let gadget_index = ChainIndex(source.number("the chain index of a key's digits", params.top().0)?);
        let chain_index = ChainIndex(source.number("a key's chain index", gadget_index.0)?);
        let can_bootstrap = params.bootstrap().is_ok();
        let purpose = match (number, step) {
            (0 | UNSEEDED_RELINEARIZATION, 0) => Purpose::Relinearization,
            (1, 1..) => Purpose::Rotation(step),
            (2, 0) => Purpose::Conjugation,
            (3, 0) if can_bootstrap && gadget_index == ChainIndex::BASE => Purpose::ToSparse,
            (4, 0) if can_bootstrap && chain_index == params.top() => Purpose::FromSparse,
            _ => return Err(malformed("a key's purpose does not go with its step, chain index or parameters")),
        };
        Ok((Self { gadget_index, purpose, chain_index }, number != UNSEEDED_RELINEARIZATION))
    }
}

impl Gadget {
    /// Any cut into digits is taken as it stands, so that keys outlive a change in how the best cut is chosen.
    fn decode(source: &mut Source<'_>, params: &Params, spec: KeySpec) -> Result<Self> {
        let primes = params.primes_at(spec.chain_index).len();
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

/// What comes before a key's samples.
#[derive(PartialEq)]
pub(super) struct KeyHead {
    pub spec: KeySpec,
    pub gadget: Gadget,
    /// Whether each sample has a seed in place of its a.
    pub is_seeded: bool,
}

impl KeyHead {
    pub fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        let mut numbers = self.spec.numbers();
        if !self.is_seeded {
            numbers[0] = UNSEEDED_RELINEARIZATION;
        }
        numbers.into_iter().chain(self.gadget.numbers()).try_for_each(|number| sink.number(number))
    }

    pub fn decode(source: &mut Source<'_>, params: &Params) -> Result<Self> {
        let (spec, is_seeded) = KeySpec::decode(source, params)?;
        Ok(Self { spec, gadget: Gadget::decode(source, params, spec)?, is_seeded })
    }
}

/// b, and the seed of a or else a itself.
type Halves<'a> = (&'a Poly, Result<&'a Seed, &'a Poly>);

fn encode_key(sink: &mut Sink<'_>, spec: KeySpec, gadget: &Gadget, samples: &[Halves<'_>]) -> Result<()> {
    KeyHead { spec, gadget: gadget.clone(), is_seeded: samples.iter().all(|(_, a)| a.is_ok()) }.encode(sink)?;
    for (b, a) in samples {
        match a {
            Ok(seed) => sink.bytes(*seed)?,
            Err(a) => sink.poly(a)?,
        }
        sink.poly(b)?;
    }
    Ok(())
}

impl SwitchingKey {
    pub(super) fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        let samples = self.samples.iter().map(|sample| (&sample.b, sample.seed.as_ref().ok_or(&sample.a)));
        encode_key(sink, self.spec, &self.gadget, &Vec::from_iter(samples))
    }
}

impl CompactKey {
    pub(super) fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        let samples = self.samples.iter().map(|(b, a)| match a {
            SecondHalf::Seed(seed) => (b, Ok(seed)),
            SecondHalf::Whole(a) => (b, Err(a)),
        });
        encode_key(sink, self.spec, &self.gadget, &Vec::from_iter(samples))
    }

    fn decode(source: &mut Source<'_>, context: &Context) -> Result<Self> {
        let KeyHead { spec, gadget, is_seeded } = KeyHead::decode(source, context.params())?;
        let ring = context.extended_ring(spec.chain_index, gadget.special_primes);
        let sample = |_| {
            let a = if is_seeded { SecondHalf::Seed(source.array()?) } else { SecondHalf::Whole(source.poly(&ring)?) };
            Ok((source.poly(&ring)?, a))
        };
        let samples = gadget.digits.iter().map(sample).collect::<Result<_>>()?;
        Ok(Self { spec, gadget, samples })
    }
}

pub(super) fn key_count(source: &mut Source<'_>) -> Result<usize> {
    source.number("the count of keys", u32::MAX as usize)
}

/// A count, and that many keys.
pub(super) fn decode_keys(source: &mut Source<'_>, context: &Context) -> Result<Vec<CompactKey>> {
    // The list grows with the keys that are really there, whatever the count says.
    let mut keys = Vec::new();
    for _ in 0..key_count(source)? {
        keys.push(CompactKey::decode(source, context)?);
    }
    check_order(&Vec::from_iter(keys.iter().map(|key| (key.spec, key.gadget.clone()))))?;
    Ok(keys)
}

/// An error unless `keys` are in the order in which they are looked up, and each group of them can be hoisted.
pub(super) fn check_order(keys: &[(KeySpec, Gadget)]) -> Result<()> {
    let specs = Vec::from_iter(keys.iter().map(|&(spec, _)| spec));
    if KeySpec::unite(specs.clone()) != specs {
        return Err(malformed("its keys are repeated or out of order"));
    }
    if !keys.chunk_by(|(a, _), (b, _)| a.gadget_index == b.gadget_index).all(share_digits) {
        return Err(malformed("keys that should share their digits do not"));
    }
    Ok(())
}

/// Whether one decomposition serves all rotations of a group, as hoisting assumes.
fn share_digits(group: &[(KeySpec, Gadget)]) -> bool {
    let mut rotations = group.iter().filter(|(spec, _)| matches!(spec.purpose, Purpose::Rotation(_)));
    let Some((_, highest)) = rotations.clone().max_by_key(|(spec, _)| spec.chain_index) else { return true };
    rotations.all(|(_, gadget)| gadget.digits.last().is_some_and(|last| *gadget == highest.truncated(last.end)))
}
