//! The order of products in a polynomial: baby steps and giant steps (BSGS).
//!
//! To compute every Tₖ up to degree d would take d products of ciphertexts. Products with numbers are far cheaper, and
//! with those doing most of the work, about 2√d are enough. The idea is from Paterson and Stockmeyer, *On the number of
//! nonscalar multiplications necessary to evaluate polynomials* (1973). Chen, Chillotti and Song carried it to the Tₖ
//! in *Improved bootstrapping for approximate homomorphic encryption* (2018).
//!
//! The low Tₖ are the baby steps, and enter by products with numbers. The rest is divided by a giant step T_g, with g
//! a power of two: p = q · T_g + r. The terms of r join the same sum of products as q · T_g, so only q costs a
//! relinearization. The leading quotient has no level to spare, so it is divided further than the others.
//!
//! All of this holds with xᵏ in place of Tₖ.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Result, SlotArithmetic, Term};

/// The least depth of a polynomial of `degree`.
pub(super) fn depth_of_degree(degree: usize) -> usize {
    (degree + 1).next_power_of_two().ilog2() as usize
}

/// The depth of Tₖ, which has no coefficient to pay for.
fn depth_of_basis(k: usize) -> usize {
    depth_of_degree(k - 1)
}

/// The (a, b) in Tₖ = 2 · T_a · T_b − T_(a − b). With a a power of two, an odd k needs only odd ones besides.
fn halves(k: usize) -> (usize, usize) {
    let a = k.next_power_of_two() / 2;
    (a, k - a)
}

/// The polynomials that the coefficients belong to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Chebyshev,
    Powers,
}

/// A plan for one polynomial.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    family: Family,
    /// Each k above 1 whose Tₖ is needed.
    basis: BTreeSet<usize>,
    root: Sum,
}

/// `constant` + Σ c · Tₖ + Σ q · T_g.
#[derive(Clone, Debug, Default)]
struct Sum {
    constant: f64,
    scaled: Vec<(usize, f64)>,
    products: Vec<(usize, Sum)>,
}

impl Schedule {
    /// Of all the counts of baby steps, the one with the fewest relinearizations.
    pub fn cheapest(family: Family, coefficients: &[f64]) -> Self {
        let depth = depth_of_degree(coefficients.len() - 1);
        let with_babies = |log_babies: usize| {
            let root = Sum::plan(family, coefficients.to_vec(), depth, 1 << log_babies);
            let mut basis = BTreeSet::new();
            root.list_basis(family, &mut basis);
            Self { family, basis, root }
        };
        let cost = |schedule: &Self| (schedule.basis.len() + schedule.root.relinearizations(), schedule.basis.len());
        (2..=depth).map(with_babies).fold(with_babies(1), |best, next| std::cmp::min_by_key(best, next, cost))
    }

    /// The polynomial at `y`. Its degree is at least 1.
    pub fn evaluate<A: SlotArithmetic>(&self, eval: &A, y: A::Value) -> Result<A::Value> {
        let mut basis = BTreeMap::new();
        basis.insert(1, y);
        for &k in &self.basis {
            let (a, b) = halves(k);
            let next = match self.family {
                Family::Chebyshev => next_chebyshev(eval, &basis, a, b)?,
                Family::Powers => eval.mul(&basis[&a], &basis[&b])?,
            };
            basis.insert(k, next);
        }
        self.root.evaluate(eval, &basis)
    }
}

/// T_(a + b) = 2 · T_a · T_b − T_(a − b).
fn next_chebyshev<A: SlotArithmetic>(
    eval: &A,
    basis: &BTreeMap<usize, A::Value>,
    a: usize,
    b: usize,
) -> Result<A::Value> {
    let twice = eval.mul_integer(&basis[&a], 2)?;
    let product = Term::Product(&twice, &basis[&b]);
    match a - b {
        0 => eval.add_scalar(&eval.sum_of_products(&[product])?, -1.0),
        difference => eval.sum_of_products(&[product, Term::Scaled(&basis[&difference], -1.0)]),
    }
}

impl Sum {
    /// Takes terms off the top of `coefficients`, until a constant is left. The sum may take `depth` levels.
    ///
    /// A term whose Tₖ is a baby step or a giant step joins as it is. Any other begins a quotient,
    /// which has a level less.
    fn plan(family: Family, mut coefficients: Vec<f64>, depth: usize, babies: usize) -> Self {
        let mut sum = Self::default();
        while let Some(degree) = coefficients.iter().rposition(|&c| c != 0.0).filter(|&degree| degree > 0) {
            if degree.is_power_of_two() || degree < babies && depth_of_basis(degree) < depth {
                sum.scaled.push((degree, coefficients[degree]));
                coefficients.truncate(degree);
                continue;
            }
            let giant = 1 << degree.ilog2();
            let mut quotient = coefficients.split_off(giant);
            quotient.truncate(degree - giant + 1);
            if family == Family::Chebyshev {
                // T_(g + k) = 2 · T_g · Tₖ − T_(g − k).
                for (k, coefficient) in quotient.iter_mut().enumerate().skip(1) {
                    coefficients[giant - k] -= *coefficient;
                    *coefficient *= 2.0;
                }
            }
            sum.products.push((giant, Self::plan(family, quotient, depth - 1, babies)));
        }
        sum.constant = coefficients[0];
        sum
    }

    fn list_basis(&self, family: Family, basis: &mut BTreeSet<usize>) {
        fn require(family: Family, k: usize, basis: &mut BTreeSet<usize>) {
            if k > 1 && basis.insert(k) {
                let (a, b) = halves(k);
                let difference = (family == Family::Chebyshev).then_some(a - b);
                [a, b].into_iter().chain(difference).for_each(|lower| require(family, lower, basis));
            }
        }
        self.scaled.iter().for_each(|&(k, _)| require(family, k, basis));
        for (giant, quotient) in &self.products {
            require(family, *giant, basis);
            quotient.list_basis(family, basis);
        }
    }

    fn relinearizations(&self) -> usize {
        let below: usize = self.products.iter().map(|(_, quotient)| quotient.relinearizations()).sum();
        below + usize::from(!self.products.is_empty())
    }

    fn evaluate<A: SlotArithmetic>(&self, eval: &A, basis: &BTreeMap<usize, A::Value>) -> Result<A::Value> {
        let quotients = self.products.iter().map(|(_, quotient)| quotient.evaluate(eval, basis));
        let quotients = quotients.collect::<Result<Vec<_>>>()?;
        let products = self.products.iter().zip(&quotients).map(|((giant, _), q)| Term::Product(q, &basis[giant]));
        let scaled = self.scaled.iter().map(|(k, coefficient)| Term::Scaled(&basis[k], *coefficient));
        let sum = eval.sum_of_products(&products.chain(scaled).collect::<Vec<_>>())?;
        if self.constant == 0.0 { Ok(sum) } else { eval.add_scalar(&sum, self.constant) }
    }
}
