//! Running an expression on any slot arithmetic: first on shapes to find its keys, then on a tracer.

use std::collections::BTreeMap;

use ckks::circuits::SlotSum;
use ckks::{Bootstrap, Error, Result, Simulated, Simulator, Traced, Tracer};

use super::expression::{Mistake, Node, Operation};

/// Slot arithmetic that may be able to look at its values.
pub trait Observer: Bootstrap {
    /// Names the step that made `x`, unless it has a name. x^1 is the step of x.
    fn name(&self, x: &Self::Value, name: &str);
    /// A bound for bootstrapping `x`.
    fn bound(&self, x: &Self::Value) -> f64;
}

impl Observer for Simulator {
    fn name(&self, _: &Simulated, _: &str) {}

    fn bound(&self, _: &Simulated) -> f64 {
        1.0
    }
}

impl Observer for Tracer<'_> {
    fn name(&self, x: &Traced, name: &str) {
        if self.trace().steps()[x.step().index].label.is_none() {
            self.label(x, name.split_whitespace().collect::<Vec<_>>().join(" "));
        }
    }

    fn bound(&self, x: &Traced) -> f64 {
        x.step().magnitude.max(f64::MIN_POSITIVE)
    }
}

/// Numbers stay plain, so they cost no ciphertext.
enum Operand<V> {
    Number(f64),
    Slots(V),
}

use Operand::{Number, Slots};

/// The value of an expression, which has `nodes` from `text` and gets its variables from `inputs`.
pub fn run<A: Observer>(
    eval: &A,
    text: &str,
    nodes: &[Node],
    inputs: &BTreeMap<char, A::Value>,
) -> Result<A::Value, Mistake> {
    let mut stack = Vec::new();
    for node in nodes {
        let own = &text[node.span.clone()];
        let mistake = |message: String| Mistake { message, span: node.span.clone() };
        let result =
            apply(eval, node.operation, &mut stack, inputs, own).map_err(|error| mistake(error.to_string()))?;
        match &result {
            Number(number) if !number.is_finite() => {
                return Err(mistake("this is too large; use smaller numbers".into()));
            }
            Number(_) => {}
            Slots(x) => eval.name(x, own),
        }
        stack.push(result);
    }
    match stack.pop() {
        Some(Slots(x)) => Ok(x),
        _ => Err(Mistake { message: "this is a plain number; use a variable, as in 2*x".into(), span: 0..text.len() }),
    }
}

/// `text` is that of the operation with its operands.
fn apply<A: Observer>(
    eval: &A,
    operation: Operation,
    stack: &mut Vec<Operand<A::Value>>,
    inputs: &BTreeMap<char, A::Value>,
    text: &str,
) -> Result<Operand<A::Value>> {
    let mut pop = || stack.pop().expect("the parser puts operands before their operation");
    let mut pop_slots = || match pop() {
        Slots(x) => Ok(x),
        Number(_) => Err(Error::InvalidArgument("a plain number has no slots; use a variable inside".to_owned())),
    };
    Ok(match operation {
        Operation::Number(number) => Number(number),
        Operation::Variable(letter) => Slots(inputs[&letter].clone()),
        Operation::Rotate(step) => Slots(eval.rotate(&pop_slots()?, step)?),
        Operation::Conjugate => Slots(eval.conjugate(&pop_slots()?)?),
        Operation::Sum => Slots(pop_slots().and_then(|x| SlotSum::new(eval.slots(&x), 1).evaluate(eval, &x))?),
        Operation::Bootstrap(bound) => {
            Slots(pop_slots().and_then(|x| eval.bootstrap(&x, bound.unwrap_or_else(|| eval.bound(&x))))?)
        }
        Operation::Negate => multiply(eval, Number(-1.0), pop())?,
        Operation::Multiply => multiply(eval, pop(), pop())?,
        Operation::Add => add(eval, pop(), pop())?,
        Operation::Subtract => match (pop(), pop()) {
            (Slots(b), Slots(a)) => Slots(eval.sub(&a, &b)?),
            (b, a) => add(eval, a, multiply(eval, Number(-1.0), b)?)?,
        },
        Operation::Power(exponent) => match pop() {
            Number(base) => Number(base.powf(exponent.into())),
            Slots(base) => power(eval, base, exponent, text)?.map_or(Number(1.0), Slots),
        },
    })
}

fn add<A: Observer>(eval: &A, a: Operand<A::Value>, b: Operand<A::Value>) -> Result<Operand<A::Value>> {
    Ok(match (a, b) {
        (Number(a), Number(b)) => Number(a + b),
        (Slots(x), Number(number)) | (Number(number), Slots(x)) => Slots(eval.add_scalar(&x, number)?),
        (Slots(a), Slots(b)) => Slots(eval.add(&a, &b)?),
    })
}

fn multiply<A: Observer>(eval: &A, a: Operand<A::Value>, b: Operand<A::Value>) -> Result<Operand<A::Value>> {
    Ok(match (a, b) {
        (Number(a), Number(b)) => Number(a * b),
        (Slots(x), Number(number)) | (Number(number), Slots(x)) => {
            let is_whole = number.fract() == 0.0 && number.abs() < i64::MAX as f64;
            Slots(if is_whole { eval.mul_integer(&x, number as i64)? } else { eval.mul_scalar(&x, number)? })
        }
        (Slots(a), Slots(b)) => Slots(eval.mul(&a, &b)?),
    })
}

/// Multiplies the squares together from the lowest up, which takes the least depth. Nothing for an exponent of 0.
fn power<A: Observer>(eval: &A, base: A::Value, exponent: u32, text: &str) -> Result<Option<A::Value>> {
    let bits = u32::BITS - exponent.leading_zeros();
    eval.require_levels(&base, (u32::BITS - exponent.saturating_sub(1).leading_zeros()) as usize)?;
    let up_to_exponent = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let named = |x: A::Value, exponent: u32| {
        eval.name(&x, &format!("{up_to_exponent}{exponent}"));
        x
    };
    let (mut square, mut product) = (base, None);
    for bit in 0..bits {
        if bit > 0 {
            square = named(eval.mul(&square, &square)?, 1 << bit);
        }
        if exponent >> bit & 1 == 1 {
            product = Some(match product {
                Some(lower) => named(eval.mul(&lower, &square)?, exponent & (u32::MAX >> (31 - bit))),
                None => square.clone(),
            });
        }
    }
    Ok(product)
}

#[cfg(test)]
mod tests {
    use ckks::{Params, SlotArithmetic};

    use super::*;
    use crate::explain::expression::parse;

    const X: [f64; 4] = [0.5, -0.25, 1.0, 0.75];

    /// The slots, and the levels that they took.
    fn evaluate(text: &str) -> Result<(Vec<f64>, usize), Mistake> {
        let simulator = Simulator::new(Params::preset("insecure-toy").unwrap());
        let inputs = BTreeMap::from([('x', simulator.input(&X, 4, 15).unwrap())]);
        let y = run(&simulator, text, &parse(text)?, &inputs)?;
        Ok((simulator.decrypt(&y).unwrap(), 15 - simulator.level(&y)))
    }

    #[test]
    fn expressions_mean_what_they_do_in_rust() {
        let check = |text, levels, slot: &dyn Fn(usize) -> f64| {
            assert_eq!(evaluate(text), Ok(((0..4).map(slot).collect(), levels)), "{text}");
        };
        check("(x*x + 0.5*x) * rotate(x, 1)", 2, &|i| (X[i] * X[i] + 0.5 * X[i]) * X[(i + 1) % 4]);
        check("1 - x - 2^3*x - (4 - 1) + x^0", 0, &|i| -1.0 - 9.0 * X[i]);
        check("-x^2 - conjugate(rotate(x, -1))", 1, &|i| -X[i] * X[i] - X[(i + 3) % 4]);
        check("bootstrap(sum(x*x), 2)", 0, &|_| 1.875);
    }

    #[test]
    fn powers_take_the_least_depth() {
        for exponent in 1..=33u32 {
            let expected = (X.map(|x| x.powi(exponent as i32)).to_vec(), exponent.next_power_of_two().ilog2() as usize);
            assert_eq!(evaluate(&format!("x^{exponent}")), Ok(expected));
        }
    }

    #[test]
    fn what_cannot_run_is_pointed_at() {
        for (text, span, words) in [
            ("1 + x^4294967295", 4..16, "needs 32 level(s), with 15 left"),
            ("x + sum(2)", 4..10, "no slots"),
            ("x * 10^999", 4..10, "too large"),
            ("1 + 2", 0..5, "plain number"),
        ] {
            let mistake = evaluate(text).unwrap_err();
            assert!(mistake.span == span && mistake.message.contains(words), "{text}: {mistake:?}");
        }
    }
}
