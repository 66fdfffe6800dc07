//! Seeded random programs that run on any arithmetic.

use ckks::circuits::{Chebyshev, Inverse, LinearTransform, SlotSum};
use ckks::prelude::*;
use ckks::{Result, Term};
use rand::{RngExt, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

#[derive(Debug)]
pub struct Input {
    pub values: Vec<f64>,
    pub slots: usize,
    pub level: usize,
}

impl Input {
    /// Ordinary, large, small, constant or mostly empty values, none over `largest`.
    pub fn random(rng: &mut ChaCha8Rng, count: usize, slots: usize, level: usize, largest: f64) -> Self {
        let size = *[1.0, 1.0, 1.0, 1e-3, largest.sqrt(), largest].choose(rng).unwrap();
        let (kind, constant) = (rng.random_range(0..4), rng.random_range(-size..size));
        let value = |index: usize| match kind {
            0 => constant,
            1 if !index.is_multiple_of(8) => 0.0,
            _ => rng.random_range(-size..size),
        };
        Self { values: (0..count).map(value).collect(), slots, level }
    }

    pub fn plaintext(&self, context: &Context) -> Plaintext {
        Plaintext::encode(context, &self.values, Encoding::new().slots(self.slots).level(self.level)).unwrap()
    }
}

#[derive(Debug)]
pub enum Operation {
    Add,
    Sub,
    Mul,
    Square,
    MixedSum(f64, Vec<f64>),
    AddScalar(f64),
    MulScalar(f64),
    MulInteger(i64),
    AddVector(Vec<f64>),
    MulVector(Vec<f64>),
    AddPlaintext(Plaintext),
    MulPlaintext(Plaintext),
    Rotate(isize),
    Sum(SlotSum),
    SumOfRotations,
    Lower(usize),
    DropLevels(usize),
    Transform(LinearTransform),
    Polynomial(Chebyshev),
    FillPadding(f64),
    // From here on, an operation can leave an error that is real.
    Inverse(Inverse),
    Conjugate,
    AddConjugate,
    MulI,
    WithSlots(usize),
    Bootstrap(f64),
    /// Of both operands, for the first one's result.
    BootstrapBatch(f64),
}

impl Operation {
    pub const REAL_KINDS: usize = 20;
    pub const KINDS: usize = 27;

    /// One of the first `kinds`, for a first operand with `slots` slots at `level`. Constants go down to `tiniest`.
    pub fn random(
        rng: &mut ChaCha8Rng,
        kinds: usize,
        context: &Context,
        slots: usize,
        level: usize,
        tiniest: f64,
    ) -> Self {
        let scalar = *[1.0, 1.0, 30.0, tiniest].choose(rng).unwrap() * rng.random_range(-1.0..1.0);
        let length = *[slots, slots, slots.div_ceil(3)].choose(rng).unwrap();
        let plain_level = rng.random_range(level.saturating_sub(1)..=context.params().levels());
        let plain = Input::random(rng, length, slots, plain_level, 10.0);
        match rng.random_range(0..kinds) {
            0 => Self::Add,
            1 => Self::Sub,
            2 => Self::Mul,
            3 => Self::Square,
            4 => Self::MixedSum(scalar, plain.values),
            5 => Self::AddScalar(scalar),
            6 => Self::MulScalar(scalar),
            7 => Self::MulInteger(rng.random_range(-100..100)),
            8 => Self::AddVector(plain.values),
            9 => Self::MulVector(plain.values),
            10 => Self::AddPlaintext(plain.plaintext(context)),
            11 => Self::MulPlaintext(plain.plaintext(context)),
            12 => Self::Rotate(rng.random_range(-3..=3_i64) as isize),
            13 => Self::Sum(SlotSum::new(*[3, 16, slots].choose(rng).unwrap(), 1)),
            14 => Self::SumOfRotations,
            15 => Self::Lower(rng.random_range(0..=level)),
            16 => Self::DropLevels(rng.random_range(0..=level)),
            17 if slots > 16 && rng.random() => {
                let mut diagonal = |k| (k, (0..slots).map(|_| rng.random_range(-1.0..1.0_f64).into()).collect());
                Self::Transform(LinearTransform::from_diagonals(slots, [-2, 0, 1, 9].map(&mut diagonal)).unwrap())
            }
            17 => {
                let (rows, columns) = (rng.random_range(1..=8), rng.random_range(3..=8));
                let row = |_| (0..columns).map(|_| rng.random_range(-1.0..1.0)).collect();
                Self::Transform(LinearTransform::from_rows(&(0..rows).map(row).collect::<Vec<Vec<f64>>>()).unwrap())
            }
            18 => {
                let interval = [-1.0..=1.0, -8.0..=8.0, 0.5..=3.0].choose(rng).unwrap().clone();
                Self::Polynomial(Chebyshev::interpolate(f64::sin, interval, rng.random_range(0..8)).unwrap())
            }
            19 => Self::FillPadding(scalar),
            20 => Self::Inverse(Inverse::new(0.1..=2.0, 0.05).unwrap()),
            21 => Self::Conjugate,
            22 => Self::AddConjugate,
            23 => Self::MulI,
            24 => Self::WithSlots(*[4, 8, context.params().slots()].choose(rng).unwrap()),
            25 => Self::Bootstrap(*[1.0, 4.0, 100.0].choose(rng).unwrap()),
            _ => Self::BootstrapBatch(*[4.0, 100.0].choose(rng).unwrap()),
        }
    }

    pub fn run<A: Bootstrap>(&self, eval: &A, x: &A::Value, y: &A::Value) -> Result<A::Value> {
        match self {
            Self::Add => eval.add(x, y),
            Self::Sub => eval.sub(x, y),
            Self::Mul => eval.mul(x, y),
            Self::Square => eval.mul(x, x),
            Self::MixedSum(scalar, vector) => {
                let open = eval.accumulate(None, &[Term::Weighted(x, vector)])?;
                eval.finish(eval.accumulate(Some(open), &[Term::Product(x, y), Term::Scaled(y, *scalar)])?)
            }
            Self::AddScalar(scalar) => eval.add_scalar(x, *scalar),
            Self::MulScalar(scalar) => eval.mul_scalar(x, *scalar),
            Self::MulInteger(factor) => eval.mul_integer(x, *factor),
            Self::AddVector(vector) => eval.add_vector(x, vector),
            Self::MulVector(vector) => eval.mul_vector(x, vector),
            Self::AddPlaintext(plaintext) => eval.add_plaintext(x, plaintext),
            Self::MulPlaintext(plaintext) => eval.mul_plaintext(x, plaintext),
            Self::Rotate(step) => eval.rotate(x, *step),
            Self::Sum(sum) => sum.evaluate(eval, x),
            Self::SumOfRotations => eval.sum_of_rotations(x, &[0, 1, -2]),
            Self::Lower(level) => eval.lower(x, *level),
            Self::DropLevels(level) => Ok(eval.drop_levels(x, *level)?.0),
            Self::Transform(matrix) => matrix.evaluate(eval, x),
            Self::Polynomial(polynomial) => polynomial.evaluate(eval, x),
            Self::FillPadding(value) => eval.fill_padding(x, *value),
            Self::Inverse(inverse) => inverse.evaluate(eval, x),
            Self::Conjugate => eval.conjugate(x),
            Self::AddConjugate => eval.add_conjugate(x),
            Self::MulI => eval.mul_i(x),
            Self::WithSlots(slots) => eval.with_slots(x, *slots),
            Self::Bootstrap(bound) => eval.bootstrap(x, *bound),
            Self::BootstrapBatch(bound) => Ok(eval.bootstrap_batch(&[y.clone(), x.clone()], *bound)?.remove(1)),
        }
    }

    /// Not a constant result, which has no noise, nor the sum of all slots, which has one sample of it.
    pub fn keeps_many_errors(&self, slots: usize) -> bool {
        match self {
            Self::MulInteger(factor) => *factor != 0,
            Self::Polynomial(polynomial) => polynomial.degree() > 0,
            Self::Sum(sum) => *sum != SlotSum::new(slots, 1),
            _ => true,
        }
    }

    /// Its name alone.
    pub fn name(&self) -> String {
        format!("{self:?}").split('(').next().unwrap().to_owned()
    }
}
