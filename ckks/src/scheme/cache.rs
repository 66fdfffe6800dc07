//! Tables that are made when they are first needed.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, PoisonError};

/// What tells the tables of one type apart.
pub(crate) type Key = (usize, usize);

/// Tables by type and key. A table must not hold the cache's owner, or neither would ever be dropped.
#[derive(Debug, Default)]
pub(crate) struct Cache(Mutex<HashMap<(TypeId, Key), Table>>);

type Table = Arc<dyn Any + Send + Sync>;

impl Cache {
    /// [`Self::get_or_make`] for a table that cannot fail.
    pub fn get<T: Any + Send + Sync>(&self, key: Key, make: impl FnOnce() -> T) -> Arc<T> {
        let Ok(table) = self.get_or_make::<T, Infallible>(key, || Ok(make()));
        table
    }

    pub fn get_or_make<T: Any + Send + Sync, E>(
        &self,
        key: Key,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let (tables, key) = (|| self.0.lock().unwrap_or_else(PoisonError::into_inner), (TypeId::of::<T>(), key));
        let known = tables().get(&key).cloned();
        let table = if let Some(table) = known {
            table
        } else {
            // No lock is held meanwhile: a thread that waits for parallel work takes on other work, which may come here.
            let made = Arc::new(make()?);
            tables().entry(key).or_insert(made).clone()
        };
        Ok(table.downcast().expect("the key names the type"))
    }
}
