//! Parameters together with the tables that computing under them needs.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::Params;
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
    /// Tables that are made when first needed, by type and by a number.
    cache: Mutex<HashMap<(TypeId, usize), Arc<dyn Any + Send + Sync>>>,
}

impl Context {
    /// Builds the tables for the back end that [`Backend::detect`] picks.
    pub fn new(params: Params) -> Result<Self> {
        Self::with_backend(params, Backend::detect()?)
    }

    /// Builds the tables for one back end.
    pub fn with_backend(params: Params, backend: Backend) -> Result<Self> {
        let q_primes = params.primes_at(params.top());
        let mut q = Ring::new(params.log_n(), &[q_primes, params.special_primes()].concat(), backend)?.primes;
        let p = q.split_off(q_primes.len());
        Ok(Self(Arc::new(Tables { params, backend, q, p, cache: Mutex::default() })))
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
        self.ring_at(self.params().height_of(level))
    }

    pub(crate) fn ring_at(&self, height: usize) -> Ring {
        self.extended_ring(height, 0)
    }

    /// The primes of Q at `height`, and then the first `special` primes of P.
    pub(crate) fn extended_ring(&self, height: usize, special: usize) -> Ring {
        Ring { primes: [&self.0.q[..self.params().primes_at(height).len()], &self.0.p[..special]].concat() }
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

    /// The table of type `T` for `key`. It must not hold a context, or neither would ever be dropped.
    pub(crate) fn cached<T: Any + Send + Sync>(&self, key: usize, make: impl FnOnce() -> T) -> Arc<T> {
        let cache = || self.0.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (TypeId::of::<T>(), key);
        let known = cache().get(&key).cloned();
        // The lock is not held meanwhile: a thread that waits for parallel work takes on other work, which may come here.
        let table = known.unwrap_or_else(|| {
            let made = Arc::new(make());
            cache().entry(key).or_insert(made).clone()
        });
        table.downcast().expect("the key names the type")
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
