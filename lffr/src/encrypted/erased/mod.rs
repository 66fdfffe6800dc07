//! One type for every arithmetic, so that the circuits are compiled once.
//!
//! Generic code is compiled again for each type that it runs on, and the circuits run on three: an evaluator, a
//! simulator and a tracer. Behind an [`Erased`], each operation costs one indirect call and one small allocation more.

mod session;
#[cfg(test)]
mod tests;

use std::{any::Any, sync::Arc};

use ckks::{Bootstrap, Complex64, Params, Plaintext, Result, SlotArithmetic, Term, circuits::LinearTransform};
pub(super) use session::run_erased;

use super::forward::{forward, forward_all_but_rotations};

/// A value of the arithmetic behind an [`Erased`]. A clone shares it.
#[derive(Clone)]
pub(crate) struct Value(Arc<dyn Any + Send + Sync>);

/// An open sum of that arithmetic.
pub(crate) struct Sum(Box<dyn Any + Send>);

const MIXED_UP: &str = "a run has only one arithmetic";

impl Value {
    pub fn new(inner: impl Any + Send + Sync) -> Self {
        Self(Arc::new(inner))
    }

    /// What [`Self::new`] was given.
    pub fn inner<V: Any>(&self) -> &V {
        self.0.downcast_ref().expect(MIXED_UP)
    }
}

impl Sum {
    fn into_inner<S: Any>(self) -> S {
        *self.0.downcast().expect(MIXED_UP)
    }
}

/// An arithmetic that can stand behind an [`Erased`].
pub(crate) trait Erasable: Bootstrap<Value: Any, Sum: Any> {}

impl<E: Bootstrap<Value: Any, Sum: Any>> Erasable for E {}

/// The same arithmetic as the one that it was made from.
pub(crate) struct Erased<'a> {
    inner: Box<dyn Bootstrap<Value = Value, Sum = Sum> + 'a>,
}

impl<'a> Erased<'a> {
    pub fn new(eval: &'a impl Erasable) -> Self {
        Self { inner: Box::new(Wrapping(eval)) }
    }
}

impl SlotArithmetic for Erased<'_> {
    type Value = Value;
    type Sum = Sum;

    forward_all_but_rotations!();
    forward! {
        rotations(x: &Value, steps: &[isize]) -> Result<Vec<Value>>;
        sum_of_rotations(x: &Value, steps: &[isize]) -> Result<Value>;
    }
}

impl Bootstrap for Erased<'_> {
    forward! {
        bootstrap(x: &Value, bound: f64) -> Result<Value>;
        bootstrap_iterated(x: &Value, bound: f64, iterations: usize) -> Result<Value>;
        bootstrap_batch(values: &[Value], bound: f64) -> Result<Vec<Value>>;
    }
}

/// Unwraps the operands for `E`, and wraps its results.
struct Wrapping<'a, E>(&'a E);

/// Methods from a value and plain arguments to a value.
macro_rules! unary {
    ($($name:ident($($argument:ident: $type:ty),*);)+) => {$(
        fn $name(&self, x: &Value, $($argument: $type),*) -> Result<Value> {
            self.0.$name(x.inner(), $($argument),*).map(Value::new)
        }
    )+};
}

impl<E: Erasable> SlotArithmetic for Wrapping<'_, E> {
    type Value = Value;
    type Sum = Sum;

    unary! {
        add_scalar(scalar: f64);
        add_vector(vector: &[f64]);
        add_plaintext(plaintext: &Plaintext);
        mul_plaintext(plaintext: &Plaintext);
        transform(matrix: &LinearTransform);
        fill_padding(value: f64);
        mul_integer(factor: i64);
        conjugate();
        mul_i();
        add_conjugate();
        sum_of_rotations(steps: &[isize]);
        lower(level: usize);
        ensure_levels(needed: usize, bound: f64);
        with_slots(slots: usize);
    }

    fn params(&self) -> &Params {
        self.0.params()
    }

    fn level(&self, x: &Value) -> usize {
        self.0.level(x.inner())
    }

    fn slots(&self, x: &Value) -> usize {
        self.0.slots(x.inner())
    }

    fn padding(&self, x: &Value) -> Option<Complex64> {
        self.0.padding(x.inner())
    }

    fn add(&self, a: &Value, b: &Value) -> Result<Value> {
        self.0.add(a.inner(), b.inner()).map(Value::new)
    }

    fn sub(&self, a: &Value, b: &Value) -> Result<Value> {
        self.0.sub(a.inner(), b.inner()).map(Value::new)
    }

    fn accumulate(&self, sum: Option<Sum>, terms: &[Term<'_, Value>]) -> Result<Sum> {
        Ok(Sum(Box::new(self.0.accumulate(sum.map(Sum::into_inner), &unwrap_terms(terms))?)))
    }

    fn finish(&self, sum: Sum) -> Result<Value> {
        self.0.finish(sum.into_inner()).map(Value::new)
    }

    fn sum_of_products(&self, terms: &[Term<'_, Value>]) -> Result<Value> {
        self.0.sum_of_products(&unwrap_terms(terms)).map(Value::new)
    }

    fn rotations(&self, x: &Value, steps: &[isize]) -> Result<Vec<Value>> {
        self.0.rotations(x.inner(), steps).map(wrap_each)
    }

    fn drop_levels(&self, x: &Value, level: usize) -> Result<(Value, f64)> {
        self.0.drop_levels(x.inner(), level).map(|(dropped, factor)| (Value::new(dropped), factor))
    }
}

impl<E: Erasable> Bootstrap for Wrapping<'_, E> {
    unary! {
        bootstrap(bound: f64);
        bootstrap_iterated(bound: f64, iterations: usize);
    }

    fn bootstrap_batch(&self, values: &[Value], bound: f64) -> Result<Vec<Value>> {
        self.0.bootstrap_batch(&unwrap_each(values), bound).map(wrap_each)
    }
}

fn wrap_each<V: Any + Send + Sync>(values: Vec<V>) -> Vec<Value> {
    values.into_iter().map(Value::new).collect()
}

fn unwrap_each<V: Any + Clone>(values: &[Value]) -> Vec<V> {
    values.iter().map(|value| value.inner::<V>().clone()).collect()
}

fn unwrap_terms<'a, V: Any>(terms: &[Term<'a, Value>]) -> Vec<Term<'a, V>> {
    let unwrap = |term: &Term<'a, Value>| match *term {
        Term::Product(a, b) => Term::Product(a.inner(), b.inner()),
        Term::Scaled(x, scalar) => Term::Scaled(x.inner(), scalar),
        Term::Weighted(x, vector) => Term::Weighted(x.inner(), vector),
        _ => unreachable!("the circuits have no other kind of term"),
    };
    terms.iter().map(unwrap).collect()
}
