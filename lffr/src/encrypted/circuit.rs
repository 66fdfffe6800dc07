//! The circuit for a task, whichever its optimizer.

use std::ops::Deref;

use ckks::Params;
use ndarray::{Array2, ArrayView2};

use super::{
    Decrypt, Descent, Design, Doubling, FixedHessian, Layout, Session, Snapshot, Task, Trained, Verdict,
    erased::{Erasable, run_erased},
    flooding::Amplification,
    trainer::{Needs, Trainer},
};
use crate::{Optimizer, Result, method::clear_only};

/// Makes [`Circuit`] from the list of trainers. It passes on those methods that a `dyn Trainer` cannot have.
macro_rules! circuits {
    ($($trainer:ident for $($optimizer:ident),+;)+) => {
        /// Any one [`Trainer`].
        pub(crate) enum Circuit { $($trainer(Box<$trainer>),)+ }

        impl Circuit {
            pub fn needs(task: &Task) -> Result<Needs> {
                match task.training.optimizer {
                    $($(Optimizer::$optimizer)|+ => $trainer::needs(task),)+
                    Optimizer::Exact => Err(clear_only(Optimizer::Exact)),
                }
            }

            /// `None` for an optimizer that has no circuit.
            pub fn amplification(task: &Task) -> Option<Amplification> {
                match task.training.optimizer {
                    $($(Optimizer::$optimizer)|+ => Some($trainer::amplification(task)),)+
                    Optimizer::Exact => None,
                }
            }

            pub fn fastest(task: &Task, params: &Params) -> Result<Design> {
                match task.training.optimizer {
                    $($(Optimizer::$optimizer)|+ => $trainer::fastest(task, params),)+
                    Optimizer::Exact => Err(clear_only(Optimizer::Exact)),
                }
            }

            pub fn of(task: &Task, params: &Params, design: Design) -> Result<Self> {
                match task.training.optimizer {
                    $($(Optimizer::$optimizer)|+ => Ok(Self::$trainer($trainer::new(task, params, design)?.into())),)+
                    Optimizer::Exact => Err(clear_only(Optimizer::Exact)),
                }
            }

            pub fn read_weights<V>(&self, weights: &[V], decrypt: Decrypt<V>) -> Result<Array2<f64>> {
                match self { $(Self::$trainer(trainer) => trainer.read_weights(weights, decrypt),)+ }
            }

            pub fn judge<V>(&self, checks: &[V], weights: ArrayView2<f64>, decrypt: Decrypt<V>) -> Result<Verdict> {
                match self { $(Self::$trainer(trainer) => trainer.judge(checks, weights, decrypt),)+ }
            }
        }

        impl Deref for Circuit {
            type Target = dyn Trainer;

            fn deref(&self) -> &Self::Target {
                match self { $(Self::$trainer(trainer) => &**trainer,)+ }
            }
        }
    };
}

circuits! {
    Descent for Sfh, Nag;
    Doubling for Doubling;
    FixedHessian for Fh;
}

impl Circuit {
    /// [`Trainer::train`], on any arithmetic.
    pub fn train<E: Erasable>(
        &self,
        session: &Session<E>,
        resume: Option<Snapshot<E::Value>>,
    ) -> Result<Trained<E::Value>> {
        run_erased(session, resume, |session, resume| Trainer::train(&**self, session, resume))
    }

    /// Where the weights lie, and the rows that are scored with them.
    pub fn scoring_layout(&self, params: &Params) -> Layout {
        self.layout().filling(params)
    }
}
