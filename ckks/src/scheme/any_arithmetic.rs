//! Keeps the first release's calls of `LinearTransform::evaluate` compiling.
//!
//! That function took `&Evaluator`, so Rust let callers pass `&&Evaluator` or `&Arc<Evaluator>` too. A plain type
//! parameter would refuse those. This trait follows the pointers as Rust did.

use std::marker::PhantomData;
use std::ops::Deref;

use super::SlotArithmetic;

/// A [`SlotArithmetic`], or any pointer to one. The compiler infers `Path`, which keeps the two cases apart.
pub trait AnyArithmetic<Path> {
    type Target: SlotArithmetic;

    fn arithmetic(&self) -> &Self::Target;
}

pub struct Itself;
pub struct Through<Path>(PhantomData<Path>);

impl<A: SlotArithmetic> AnyArithmetic<Itself> for A {
    type Target = A;

    fn arithmetic(&self) -> &A {
        self
    }
}

impl<Path, Pointer: Deref<Target: AnyArithmetic<Path>>> AnyArithmetic<Through<Path>> for Pointer {
    type Target = <Pointer::Target as AnyArithmetic<Path>>::Target;

    fn arithmetic(&self) -> &Self::Target {
        (**self).arithmetic()
    }
}
