//! The first round. Holder i offers bᵢ = −a·sᵢ + eᵢ, all with one `a`. Then (Σ bᵢ, a) is a public key for s = Σ sᵢ.

use std::fmt;
use std::sync::Arc;

use super::error::check_roll;
use super::{Hash, Holder, JointError, hash, hash_of_limbs};
use crate::ring::sample::{self, Seed};
use crate::ring::{Poly, Ring};
use crate::scheme::KeySample;
use crate::{Context, KeyId, PublicKey, Result};

/// A holder's first message, which goes to all the others.
#[derive(Clone)]
pub struct Offer {
    pub(crate) context: Context,
    /// That of the holder's own secret.
    pub(crate) key_id: KeyId,
    pub(crate) holder: usize,
    pub(crate) common_seed: Seed,
    /// In the form of a public key, whose P is one prime.
    pub(crate) b: Poly,
}

impl Offer {
    /// All of QP. Encryption needs one prime of P, but the relinearization key is made from the same sample.
    pub(crate) fn ring(context: &Context) -> Ring {
        context.extended_ring(context.params().top(), context.params().special_primes().len())
    }

    /// The holder who made it, from 1.
    pub fn holder(&self) -> usize {
        self.holder
    }

    pub(super) fn hash(&self) -> Hash {
        hash("offer", &[&self.key_id.0, &self.common_seed, &hash_of_limbs(&self.b.limbs)])
    }
}

impl Holder {
    /// This holder's share of the public key.
    pub fn offer(&self) -> Offer {
        let (context, ring) = (self.context(), Offer::ring(self.context()));
        let noise = sample::gaussian(ring.degree(), &mut self.rng_for("offer", &self.common_seed));
        let p = PublicKey::special_primes(context);
        let KeySample { b, .. } = KeySample::new(&ring, p, &self.secret.poly, |_| None, (self.common_seed, noise));
        Offer { context: context.clone(), key_id: self.key_id(), holder: self.number, common_seed: self.common_seed, b }
    }
}

/// The offers of all holders, and the joint key that they stand for. It holds no secret.
pub struct Committee {
    /// By holder.
    pub(super) offers: Vec<Offer>,
    /// The hash of each offer.
    hashes: Vec<Hash>,
    /// The public key, modulo all of QP.
    pub(super) sample: KeySample,
}

impl Committee {
    /// Takes one offer from each holder, in any order.
    ///
    /// # Errors
    /// [`Error::Joint`](crate::Error::Joint) for an offer that is missing, repeated or of another session, and
    /// [`Error::ParamsMismatch`](crate::Error::ParamsMismatch) for one under other parameters.
    pub fn new(mut offers: Vec<Offer>) -> Result<Self> {
        offers.sort_by_cached_key(|offer| offer.holder);
        let (first, others) = offers.split_first().ok_or(JointError::Missing { holder: 1 })?;
        let mut b = first.b.clone();
        for offer in others {
            first.context.check_same(&offer.context)?;
            if offer.common_seed != first.common_seed {
                return Err(JointError::OtherSession { holder: offer.holder }.into());
            }
            b.add_in_place(&offer.b);
        }
        check_roll(offers.iter().map(|offer| offer.holder), first.context.params().holders())?;
        let sample = KeySample::from_seed(first.common_seed, b);
        Ok(Self { hashes: offers.iter().map(Offer::hash).collect(), offers, sample })
    }

    /// The parameters and tables of the offers.
    pub fn context(&self) -> &Context {
        &self.offers[0].context
    }

    /// The name of the joint key. It is a hash of all offers, so holders who compare it know that they saw the same.
    pub fn key_id(&self) -> KeyId {
        KeyId(*self.transcript().first_chunk().expect("a hash is longer than a key's name"))
    }

    /// The key with which anyone can encrypt.
    pub fn public_key(&self) -> PublicKey {
        let ring = PublicKey::ring(self.context(), self.context().params().top());
        let narrowed = |poly: &Poly| ring.build(|_, prime| poly.limb(prime).clone());
        let sample = KeySample { seed: self.sample.seed, b: narrowed(&self.sample.b), a: narrowed(&self.sample.a) };
        PublicKey { context: self.context().clone(), key_id: self.key_id(), sample: Arc::new(sample) }
    }

    /// The hash of the whole first round.
    pub(super) fn transcript(&self) -> Hash {
        hash("committee", &[self.hashes.as_flattened()])
    }

    /// An error unless the offer in the place of `holder` is its own.
    pub(super) fn check_member(&self, holder: &Holder) -> Result<()> {
        self.context().check_same(holder.context())?;
        if self.hashes[holder.number - 1] != holder.offer().hash() {
            return Err(JointError::NotAMember { holder: holder.number }.into());
        }
        Ok(())
    }
}

impl fmt::Debug for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Offer").field("holder", &self.holder).finish_non_exhaustive()
    }
}

impl fmt::Debug for Committee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Committee");
        fields.field("holders", &self.offers.len()).field("key_id", &format_args!("{}", self.key_id()));
        fields.finish_non_exhaustive()
    }
}
