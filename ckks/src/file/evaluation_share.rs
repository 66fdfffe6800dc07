//! The holders' shares of the evaluation keys: their layout, and making and adding them piece by piece.
//!
//! A share takes GiB. To hold one whole costs that memory, and the system takes longer to supply it than to do the sums.

use std::borrow::Borrow;
use std::io::{Read, Write};

use super::container::Tag;
use super::error::malformed;
use super::stored::Codec;
use super::stream::{Sink, Source};
use super::switching_key::{KeyHead, check_order, decode_keys, key_count};
use super::{Header, Reader, Stored, Writer};
use crate::joint::{Committee, EvaluationShare, Holder, JointError, check_roll};
use crate::ring::sample::Seed;
use crate::ring::{RUN, Ring};
use crate::scheme::CompactKey;
use crate::{Context, Error, KeyId, KeyPlan, Result};

impl Stored for EvaluationShare {}

impl Codec for EvaluationShare {
    const TAG: Tag = Tag::EvaluationShare;
    const KIND: &str = "ckks/joint/evaluation-share";

    fn owner(&self) -> (&Context, Option<KeyId>) {
        (&self.context, Some(self.key_id))
    }

    fn encode(&self, sink: &mut Sink<'_>) -> Result<()> {
        encode_share(sink, &self.holders, self.keys.iter())
    }

    fn decode(source: &mut Source<'_>, context: &Context, header: &Header) -> Result<Self> {
        let (holders, keys) = (decode_holders(source, context)?, decode_keys(source, context)?);
        Ok(Self { context: context.clone(), key_id: header.required_key_id()?, holders, keys })
    }
}

fn encode_share(
    sink: &mut Sink<'_>,
    holders: &[usize],
    mut keys: impl ExactSizeIterator<Item = impl Borrow<CompactKey>>,
) -> Result<()> {
    sink.number(holders.len())?;
    holders.iter().try_for_each(|&holder| sink.number(holder))?;
    sink.number(keys.len())?;
    keys.try_for_each(|key| key.borrow().encode(sink))
}

fn decode_holders(source: &mut Source<'_>, context: &Context) -> Result<Vec<usize>> {
    let count = source.number("the count of holders", context.params().holders())?;
    let holders = (0..count).map(|_| source.holder(context)).collect::<Result<Vec<_>>>()?;
    if holders.is_empty() || !holders.is_sorted_by(|a, b| a < b) {
        return Err(malformed("its holders are missing, repeated or out of order"));
    }
    Ok(holders)
}

/// An error, with the place in the list of the share that is at fault, if one is.
type Blamed = (Option<usize>, Error);

fn blame(share: usize) -> impl Fn(Error) -> Blamed {
    move |error| (Some(share), error)
}

fn blame_none(error: Error) -> Blamed {
    (None, error)
}

impl<W: Write> Writer<W> {
    /// Adds what [`Holder::evaluation_share`] gives, with only one key in memory at a time.
    ///
    /// # Errors
    /// Those of that function and of [`Self::write`].
    pub fn write_evaluation_share(&mut self, holder: &Holder, committee: &Committee, plan: &KeyPlan) -> Result<()> {
        self.expect_owner(holder.context(), Some(committee.key_id()))?;
        let keys = holder.key_shares(committee, plan)?;
        self.item(Tag::EvaluationShare, |sink| encode_share(sink, &[holder.number()], keys))?
    }

    /// Reads an [`EvaluationShare`] from each of `shares`, and adds the [`EvaluationKeys`](crate::EvaluationKeys) that
    /// they sum to. Only a block of each file is in memory at a time.
    ///
    /// # Errors
    /// Those of [`Reader::read`], [`EvaluationShare::add`], [`EvaluationShare::into_keys`] and [`Self::write`]. Each
    /// comes with the place in `shares` of the one that is at fault, if one is. Do not finish the file after an error.
    pub fn write_sum_of_shares<R: Read>(
        &mut self,
        shares: &mut [&mut Reader<R>],
        context: &Context,
    ) -> Result<(), (Option<usize>, Error)> {
        self.expect_owner(context, None).map_err(blame_none)?;
        for (place, share) in shares.iter().enumerate() {
            share.header().expect_params(context.params()).map_err(blame(place))?;
            let key_id = share.header().required_key_id().map_err(blame(place))?;
            self.expect_owner(context, Some(key_id)).map_err(blame(place))?;
        }
        let mut blocks = Vec::from_iter(shares.iter_mut().map(|share| share.blocks_of(Tag::EvaluationShare)));
        let mut sources = Vec::from_iter(blocks.iter_mut().map(|(next, version)| Source::new(next, *version)));
        self.item(Tag::EvaluationKeys, |sink| add_up(&mut sources, context, sink)).map_err(blame_none)??;
        sources.into_iter().enumerate().try_for_each(|(place, source)| source.finish().map_err(blame(place)))
    }
}

/// Reads all shares side by side, and writes each sum as soon as it has it.
fn add_up(shares: &mut [Source<'_>], context: &Context, sink: &mut Sink<'_>) -> Result<(), Blamed> {
    let (mut holders, mut counts) = (Vec::new(), Vec::new());
    for (place, share) in shares.iter_mut().enumerate() {
        holders.push(decode_holders(share, context).map_err(blame(place))?);
        counts.push(key_count(share).map_err(blame(place))?);
    }
    check_roll(holders.iter().flatten().copied(), context.params().holders()).map_err(blame_none)?;
    let other_plan = |place: usize| (Some(place), JointError::OtherPlan { holder: holders[place][0] }.into());
    if let Some(place) = counts.iter().position(|&count| count != counts[0]) {
        return Err(other_plan(place));
    }

    sink.number(counts[0]).map_err(blame_none)?;
    let mut shapes = Vec::new();
    for _ in 0..counts[0] {
        let head = agreed(shares, |share| KeyHead::decode(share, context.params()), other_plan)?;
        head.encode(sink).map_err(blame_none)?;
        let ring = context.extended_ring(head.spec.chain_index, head.gadget.special_primes);
        for _ in &head.gadget.digits {
            if head.is_seeded {
                let seed: Seed = agreed(shares, Source::array, other_plan)?;
                sink.bytes(&seed).map_err(blame_none)?;
            } else {
                add_polys(shares, &ring, sink)?;
            }
            add_polys(shares, &ring, sink)?;
        }
        shapes.push((head.spec, head.gadget));
    }
    check_order(&shapes).map_err(blame(0))
}

/// What `read` finds next in all `shares` alike. `differs` gives the error for one that has something else.
fn agreed<'a, T: PartialEq>(
    shares: &mut [Source<'a>],
    read: impl Fn(&mut Source<'a>) -> Result<T>,
    differs: impl Fn(usize) -> Blamed,
) -> Result<T, Blamed> {
    let first = read(&mut shares[0]).map_err(blame(0))?;
    for (place, share) in shares.iter_mut().enumerate().skip(1) {
        if read(share).map_err(blame(place))? != first {
            return Err(differs(place));
        }
    }
    Ok(first)
}

/// Writes the sum of the next polynomial of each of `shares`, a run at a time.
fn add_polys(shares: &mut [Source<'_>], ring: &Ring, sink: &mut Sink<'_>) -> Result<(), Blamed> {
    let (mut sums, mut terms) = ([0; RUN], [0; RUN]);
    for prime in &ring.primes {
        for _ in 0..ring.degree() / RUN {
            shares[0].run(prime, &mut sums).map_err(blame(0))?;
            for (place, share) in shares.iter_mut().enumerate().skip(1) {
                share.run(prime, &mut terms).map_err(blame(place))?;
                sums.iter_mut().zip(&terms).for_each(|(sum, &term)| *sum = prime.add(*sum, term));
            }
            sink.run(prime, &sums).map_err(blame_none)?;
        }
    }
    Ok(())
}
