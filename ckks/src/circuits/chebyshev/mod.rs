//! Polynomials in the Chebyshev basis, whose coefficients stay small where those of powers of x explode.

mod schedule;

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use schedule::Schedule;

use crate::{Error, KeyPlan, Result, SlotArithmetic};

const MAX_DEGREE: usize = 4095;

/// The polynomial Σ cₖ Tₖ(y), where y maps an interval onto [-1, 1]. Outside the interval it grows very fast.
///
/// Degree d takes ⌈log₂(d + 1)⌉ levels, which is the least possible, and about 2√d products of ciphertexts. The map
/// takes one more level, unless 2 / (high − low) is a whole number, as for [-1, 1] and [0, 1]. Zero coefficients
/// cost nothing, so odd and even polynomials are cheaper.
///
/// ```
/// use ckks::{Params, Simulator, circuits::Chebyshev};
///
/// let logarithm = Chebyshev::interpolate(f64::ln, 2.0..=10.0, 15)?;
/// assert_eq!(logarithm.depth(), 5);
/// let simulator = Simulator::new(Params::preset("n14")?);
/// let y = logarithm.evaluate(&simulator, &simulator.input(&[3.0], 1, 5)?)?;
/// assert!((simulator.decrypt(&y)?[0] - 3f64.ln()).abs() < 1e-6);
/// # Ok::<(), ckks::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Chebyshev {
    coefficients: Vec<f64>,
    /// y = `slope` · x + `shift`.
    slope: f64,
    shift: f64,
    schedule: Schedule,
}

impl Chebyshev {
    /// The polynomial with `coefficients` c₀, c₁, … on `interval`. c₀ counts in full, not by half.
    pub fn new(coefficients: impl Into<Vec<f64>>, interval: RangeInclusive<f64>) -> Result<Self> {
        let (slope, shift) = map_onto_unit(&interval)?;
        let mut coefficients = coefficients.into();
        if let Some(index) = coefficients.iter().position(|coefficient| !coefficient.is_finite()) {
            let value = coefficients[index];
            return Err(Error::InvalidArgument(format!("coefficient {index} is {value}; use finite ones")));
        }
        let degree = coefficients.iter().rposition(|&coefficient| coefficient != 0.0).unwrap_or(0);
        check_degree(degree)?;
        coefficients.resize(degree + 1, 0.0);
        Ok(Self { schedule: Schedule::cheapest(&coefficients), coefficients, slope, shift })
    }

    /// The polynomial of at most `degree` that meets `function` at the Chebyshev nodes of `interval`. For a smooth
    /// function it is close to the best one.
    pub fn interpolate(function: impl Fn(f64) -> f64, interval: RangeInclusive<f64>, degree: usize) -> Result<Self> {
        let (slope, shift) = map_onto_unit(&interval)?;
        check_degree(degree)?;
        let nodes = degree + 1;
        let cosine =
            |k: usize, node: usize| (PI * (k * (2 * node + 1) % (4 * nodes)) as f64 / (2 * nodes) as f64).cos();
        let points = (0..nodes).map(|node| (cosine(1, node) - shift) / slope);
        let sample = |x: f64| match function(x) {
            y if y.is_finite() => Ok(y),
            y => Err(Error::InvalidArgument(format!("the function is {y} at {x}; use an interval where it is finite"))),
        };
        let samples = points.map(sample).collect::<Result<Vec<_>>>()?;
        // What symmetry makes zero comes out as rounding error, and would cost products.
        let negligible = 16.0 * f64::EPSILON * samples.iter().fold(0.0, |largest, y| y.abs().max(largest));
        let coefficient = |k: usize| {
            let sum: f64 = samples.iter().enumerate().map(|(node, y)| y * cosine(k, node)).sum();
            let coefficient = sum / nodes as f64 * if k == 0 { 1.0 } else { 2.0 };
            if coefficient.abs() <= negligible { 0.0 } else { coefficient }
        };
        Self::new((0..nodes).map(coefficient).collect::<Vec<_>>(), interval)
    }

    /// c₀, c₁, … up to the last that is not zero.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The index of the last coefficient that is not zero.
    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The levels that [`Self::evaluate`] takes.
    pub fn depth(&self) -> usize {
        schedule::depth_of_degree(self.degree()) + usize::from(self.degree() > 1 && self.whole_slope().is_none())
    }

    /// The keys that [`Self::evaluate`] needs.
    pub fn keys(&self) -> KeyPlan {
        if self.degree() > 1 { KeyPlan::new() } else { KeyPlan::empty() }
    }

    /// The value at a plain `x`, by Clenshaw's recurrence.
    pub fn at(&self, x: f64) -> f64 {
        let y = self.slope * x + self.shift;
        let step = |(next, after): (f64, f64), coefficient: &f64| (coefficient + 2.0 * y * next - after, next);
        let (next, after) = self.coefficients[1..].iter().rev().fold((0.0, 0.0), step);
        self.coefficients[0] + y * next - after
    }

    /// The value at each slot of `x`.
    pub fn evaluate<A: SlotArithmetic>(&self, eval: &A, x: &A::Value) -> Result<A::Value> {
        eval.require_levels(x, self.depth())?;
        let plus = |x: A::Value, constant: f64| if constant == 0.0 { Ok(x) } else { eval.add_scalar(&x, constant) };
        match self.coefficients[..] {
            [constant] => plus(eval.mul_integer(x, 0)?, constant),
            [constant, linear] => plus(eval.mul_scalar(x, linear * self.slope)?, constant + linear * self.shift),
            _ => {
                let stretched = match self.whole_slope() {
                    Some(1) => x.clone(),
                    Some(slope) => eval.mul_integer(x, slope)?,
                    None => eval.mul_scalar(x, self.slope)?,
                };
                self.schedule.evaluate(eval, plus(stretched, self.shift)?)
            }
        }
    }

    fn whole_slope(&self) -> Option<i64> {
        let whole = self.slope.round();
        ((self.slope - whole).abs() <= 4.0 * f64::EPSILON * whole && whole < 1e15).then_some(whole as i64)
    }
}

/// The slope and shift that take `interval` onto [-1, 1].
fn map_onto_unit(interval: &RangeInclusive<f64>) -> Result<(f64, f64)> {
    let (low, high) = (*interval.start(), *interval.end());
    let (slope, shift) = (2.0 / (high - low), (high + low) / (low - high));
    if slope > 0.0 && slope.is_finite() && shift.is_finite() {
        return Ok((slope, shift));
    }
    Err(Error::InvalidArgument(format!("[{low}, {high}] is not an interval; use finite ends, the lower first")))
}

fn check_degree(degree: usize) -> Result<()> {
    if degree > MAX_DEGREE {
        return Err(Error::InvalidArgument(format!("the degree is {degree}; use at most {MAX_DEGREE}")));
    }
    Ok(())
}
