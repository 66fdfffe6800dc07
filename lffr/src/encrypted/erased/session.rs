//! A whole [`Session`] behind an [`Erased`]: its uploads, its ranks and its snapshots too.

use std::any::Any;

use super::{Erasable, Erased, Value, unwrap_each, wrap_each};
use crate::{
    Result,
    encrypted::{Communicator, Contents, Session, Snapshot, Trained, Upload},
    method::Bounds,
};

/// Gives `run` the `session` and the snapshot to `resume` from with their values wrapped, and unwraps its results.
pub(in crate::encrypted) fn run_erased<E: Erasable>(
    session: &Session<E>,
    resume: Option<Snapshot<E::Value>>,
    run: impl FnOnce(&Session<Erased>, Option<Snapshot<Value>>) -> Result<Trained<Value>>,
) -> Result<Trained<E::Value>> {
    let Session { task, eval, uploads, ranks, progress, save } = *session;
    let uploads: Vec<_> = uploads.iter().map(|&upload| WrappedUpload(upload)).collect();
    let uploads: Vec<_> = uploads.iter().map(|upload| upload as &dyn Upload<Value>).collect();
    let save = save.map(|save| move |snapshot: &Snapshot<Value>| save(&snapshot.clone().map(|all| unwrap_each(&all))));
    let session = Session {
        task,
        eval: &Erased::new(eval),
        uploads: &uploads,
        ranks: &WrappedRanks(ranks),
        progress,
        save: save.as_ref().map(|save| save as _),
    };
    let Trained { weights, checks } = run(&session, resume.map(|snapshot| snapshot.map(wrap_each)))?;
    Ok(Trained { weights: unwrap_each(&weights), checks: unwrap_each(&checks) })
}

struct WrappedUpload<'a, V>(&'a dyn Upload<V>);

impl<V: Any + Send + Sync> Upload<Value> for WrappedUpload<'_, V> {
    fn contents(&self) -> Contents {
        self.0.contents()
    }

    fn bounds(&self) -> Bounds {
        self.0.bounds()
    }

    fn item(&self, index: usize) -> Result<Value> {
        self.0.item(index).map(Value::new)
    }
}

struct WrappedRanks<'a, V>(&'a dyn Communicator<V>);

impl<V: Any + Clone + Send + Sync> Communicator<Value> for WrappedRanks<'_, V> {
    fn rank(&self) -> usize {
        self.0.rank()
    }

    fn size(&self) -> usize {
        self.0.size()
    }

    fn agree(&self, view: &str) -> Result<bool> {
        self.0.agree(view)
    }

    fn sum(&self, values: Vec<Value>) -> Result<Vec<Value>> {
        let shares = unwrap_each(&values);
        // Each share can then be freed as soon as it has gone into its total.
        drop(values);
        self.0.sum(shares).map(wrap_each)
    }
}
