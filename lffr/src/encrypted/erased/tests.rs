//! An arithmetic behind an [`Erased`], against the same one called directly.

use ckks::{Bootstrap, Params, Result, Simulated, Simulator, Term};

use super::{Erased, Value};

/// Every kind of method: on one value and on several, with open sums, and with several results.
fn program<E: Bootstrap>(eval: &E, x: &E::Value, y: &E::Value) -> Result<Vec<E::Value>> {
    let terms = [Term::Product(x, y), Term::Scaled(y, 0.5), Term::Weighted(x, &[1.0, -2.0, 0.25, 0.0])];
    let open = eval.accumulate(None, &terms[..1])?;
    let (dropped, factor) = eval.drop_levels(x, 1)?;
    let mut results = vec![
        eval.finish(eval.accumulate(Some(open), &terms[1..])?)?,
        eval.sum_of_products(&terms)?,
        eval.sub(&eval.add(x, &eval.mul_integer(y, 3)?)?, &eval.add_scalar(y, factor)?)?,
        eval.add_conjugate(&eval.mul_i(&eval.conjugate(&eval.mul_i(x)?)?)?)?,
        eval.with_slots(&eval.sum_of_rotations(x, &[0, 2])?, 2)?,
        eval.ensure_levels(&dropped, 3, 4.0)?,
    ];
    results.extend(eval.rotations(y, &[1, -1])?);
    results.extend(eval.bootstrap_batch(&[eval.lower(x, 0)?, eval.lower(y, 0)?], 2.0)?);
    Ok(results)
}

#[test]
fn results_keys_and_work_are_those_of_the_arithmetic_itself() -> Result<()> {
    let params = Params::preset("insecure-toy")?;
    let [direct, behind] = [(); 2].map(|()| Simulator::new(params.clone()));
    let inputs = |simulator: &Simulator| {
        [[0.5, -1.0, 0.25, 1.5], [1.0, 0.75, -0.5, 0.0]].map(|slots| simulator.input(&slots, 4, 3).unwrap())
    };
    let [x, y] = inputs(&direct);
    let expected = program(&direct, &x, &y)?;
    let [x, y] = inputs(&behind).map(Value::new);
    let found = program(&Erased::new(&behind), &x, &y)?;

    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(&expected) {
        assert_eq!(behind.decrypt(found.inner::<Simulated>())?, direct.decrypt(expected)?);
    }
    assert_eq!((behind.key_plan(), behind.work()), (direct.key_plan(), direct.work()));
    Ok(())
}
