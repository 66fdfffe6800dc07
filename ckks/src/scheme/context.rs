//! Parameters together with the tables that computing under them needs.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use super::cache::Cache;
use super::{ChainIndex, Params};
use crate::ring::{Automorphism, Prime, Ring};
use crate::{Backend, Error, Result};

/// Parameters with their tables. Make one and share it: a clone is cheap.
#[derive(Clone)]
pub struct Context(Arc<Tables>);

struct Tables {
    params: Params,
    backend: Backend,
    q: Vec<Prime>,
    p: Vec<Prime>,
    cache: Cache,
}

impl Context {
    /// The context for the back end that [`Backend::detect`] picks. Each table is built when it is first needed.
    ///
    /// # Errors
    /// Those of [`Backend::detect`].
    pub fn new(params: Params) -> Result<Self> {
        Self::with_backend(params, Backend::detect()?)
    }

    /// The same for one back end.
    ///
    /// # Errors
    /// [`Error::Backend`] if it cannot run on this CPU.
    pub fn with_backend(params: Params, backend: Backend) -> Result<Self> {
        let q_primes = params.primes_at(params.top());
        let mut q = Ring::new(params.log_n(), &[q_primes, params.special_primes()].concat(), backend)?.primes;
        let p = q.split_off(q_primes.len());
        Ok(Self(Arc::new(Tables { params, backend, q, p, cache: Cache::default() })))
    }

    /// The parameters.
    pub fn params(&self) -> &Params {
        &self.0.params
    }

    /// The instructions that it computes with.
    pub fn backend(&self) -> Backend {
        self.0.backend
    }

    /// The ring of a ciphertext at `level`, or at the top level if `level` is higher.
    pub fn ring(&self, level: usize) -> Ring {
        self.ring_at(self.params().chain_index_of(level))
    }

    pub(crate) fn ring_at(&self, chain_index: ChainIndex) -> Ring {
        self.extended_ring(chain_index, 0)
    }

    /// The primes of Q at `chain_index`, and then the first `special` primes of P.
    pub(crate) fn extended_ring(&self, chain_index: ChainIndex, special: usize) -> Ring {
        Ring { primes: [&self.0.q[..self.params().primes_at(chain_index).len()], &self.0.p[..special]].concat() }
    }

    /// The first `count` primes of P.
    pub(crate) fn special_primes(&self, count: usize) -> &[Prime] {
        &self.0.p[..count]
    }

    /// An error unless what was made in `other` can be used here.
    pub(crate) fn check_same(&self, other: &Self) -> Result<()> {
        if self.params() != other.params() {
            return Err(Error::ParamsMismatch);
        }
        if self.backend() != other.backend() {
            let (ours, theirs) = (self.backend(), other.backend());
            return Err(Error::InvalidArgument(format!(
                "this was made on the {theirs} back end, not on {ours}; use one context, or save it and load it again"
            )));
        }
        Ok(())
    }

    /// The table of type `T` for `key`.
    pub(crate) fn cached<T: Any + Send + Sync>(&self, key: usize, make: impl FnOnce() -> T) -> Arc<T> {
        self.0.cache.get((key, 0), make)
    }

    pub(crate) fn automorphism(&self, galois: usize) -> Arc<Automorphism> {
        self.cached(galois, || Automorphism::new(self.params().log_n(), galois))
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("params", &self.params().name()).field("backend", &self.backend()).finish()
    }
}
