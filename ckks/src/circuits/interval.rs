//! What the circuits that hold only on an interval have in common.

use crate::{Error, Result, SlotArithmetic};

/// The numbers within `radius` of `middle`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub middle: f64,
    pub radius: f64,
}

impl Interval {
    pub fn between(low: f64, high: f64) -> Self {
        Self { middle: low / 2.0 + high / 2.0, radius: high / 2.0 - low / 2.0 }
    }

    /// `circuit` at `x`. Padding that lies outside the interval would grow until it drowned every slot. So it waits
    /// at the middle, and comes back as zero. That takes no level.
    pub fn evaluate<A: SlotArithmetic>(
        self,
        eval: &A,
        x: &A::Value,
        circuit: impl FnOnce(&A::Value) -> Result<A::Value>,
    ) -> Result<A::Value> {
        let is_outside = |padding: crate::Complex64| padding.im != 0.0 || !self.contains(padding.re);
        let result = if eval.padding(x).is_some_and(is_outside) {
            eval.fill_padding(x, self.middle).and_then(|x| eval.fill_padding(&circuit(&x)?, 0.0))
        } else {
            circuit(x)
        };
        self.explain(result)
    }

    /// `at_middle` + `slope` · (x − middle), where `stretch` multiplies by `slope`.
    ///
    /// The slope is rounded at the scale. Subtracting first makes that error count for the radius alone, and not for
    /// the whole of x. It also keeps the constants small.
    pub fn line<A: SlotArithmetic>(
        self,
        eval: &A,
        x: &A::Value,
        (at_middle, slope): (f64, f64),
        stretch: impl FnOnce(&A::Value) -> Result<A::Value>,
    ) -> Result<A::Value> {
        let plus = |x: A::Value, constant: f64| if constant == 0.0 { Ok(x) } else { eval.add_scalar(&x, constant) };
        if self.middle.abs() <= eval.params().max_value() {
            plus(stretch(&plus(x.clone(), -self.middle)?)?, at_middle)
        } else {
            plus(stretch(x)?, at_middle - slope * self.middle)
        }
    }

    fn contains(self, x: f64) -> bool {
        (x - self.middle).abs() <= self.radius * (1.0 + 4.0 * f64::EPSILON)
    }

    /// The caller gave no plain values, so one that is too large is a constant of the circuit.
    pub fn explain<V>(self, result: Result<V>) -> Result<V> {
        let Err(Error::ValueOutOfRange { value, limit, .. }) = result else { return result };
        let (low, high) = (self.middle - self.radius, self.middle + self.radius);
        Err(Error::InvalidArgument(format!(
            "on [{low}, {high}] this function needs the constant {value:e}, and these parameters hold up to {limit:e}; \
             bring the interval and the function's values nearer to 1, or use more base_bits"
        )))
    }
}
