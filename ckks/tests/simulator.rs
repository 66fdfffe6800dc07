//! The simulator keeps the rules of ciphertexts, and records what a circuit needs.

use ckks::{Bootstrap, Error, KeyPlan, Operation, Params, Result, Simulated, Simulator, SlotArithmetic, Term};

fn toy() -> Params {
    Params::preset("insecure-toy").unwrap()
}

fn circuit(simulator: &Simulator) -> Result<Simulated> {
    let x = simulator.input(&[1.0, 2.0, 3.0, 4.0], 4, 5)?;
    let y = simulator.input(&[10.0, 20.0], 2, 3)?;
    let rotated = simulator.rotations(&x, &[1, -1, 4])?;
    let terms = [Term::Product(&rotated[0], &y), Term::Scaled(&rotated[1], 0.5), Term::Weighted(&rotated[2], &[7.0])];
    let sum = simulator.sum_of_products(&terms)?;
    simulator.bootstrap(&simulator.rotate(&simulator.rotate(&sum, 1)?, 3)?, 64.0)
}

#[test]
fn operands_of_any_level_and_period_combine() -> Result<()> {
    let simulator = Simulator::new(toy());
    let result = circuit(&simulator)?;
    assert_eq!(simulator.decrypt(&result)?, [29.0, 60.5, 41.0, 21.5]);
    assert_eq!(Some(simulator.level(&result)), toy().levels_after_bootstrap());
    Ok(())
}

#[test]
fn shapes_alone_give_each_key_at_its_highest_level_and_the_same_work() -> Result<()> {
    let (shapes, exact) = (Simulator::shapes_only(toy()), Simulator::new(toy()));
    assert!(shapes.decrypt(&circuit(&shapes)?).is_err());
    circuit(&exact)?;
    let keys = KeyPlan::empty().rotations_at(5, [1, -1]).rotations_at(2, [3]).relinearization_at(3).bootstrap(4);
    assert_eq!(shapes.key_plan(), keys);
    assert_eq!((shapes.tally(), shapes.peak_bytes()), (exact.tally(), exact.peak_bytes()));
    let counts = [Operation::Decompose, Operation::Rotate, Operation::Relinearize].map(|op| shapes.tally().count(op));
    assert_eq!((counts, shapes.tally().bootstraps()), ([3, 4, 1], 1));
    Ok(())
}

#[test]
fn noise_follows_the_seed() -> Result<()> {
    let run = |seed| {
        let simulator = Simulator::noisy(toy(), seed);
        simulator.decrypt(&circuit(&simulator)?)
    };
    assert_eq!(run(1)?, run(1)?);
    assert_ne!(run(1)?, run(2)?);
    assert!((run(1)?[0] - 29.0).abs() < 1e-2);
    Ok(())
}

#[test]
fn what_ciphertexts_cannot_do_is_an_error() -> Result<()> {
    let simulator = Simulator::new(toy());
    let x = simulator.input(&[3.0], 1, 0)?;
    assert!(matches!(simulator.mul(&x, &x), Err(Error::OutOfLevels { needed: 1, left: 0 })));
    assert!(matches!(simulator.add_vector(&x, &[1.0, 2.0]), Err(Error::TooManyValues { .. })));
    assert!(matches!(simulator.encrypt(&[0.0, f64::NAN]), Err(Error::ValueOutOfRange { index: 1, .. })));
    assert!(matches!(simulator.with_slots(&x, 3), Err(Error::InvalidSlots { .. })));
    assert!(matches!(simulator.bootstrap(&x, 2.0), Err(Error::ValueOutOfRange { .. })));
    assert!(simulator.sum_of_products(&[]).is_err());
    Ok(())
}

#[test]
fn an_open_sum_of_products_takes_three_polynomials() -> Result<()> {
    let peak_with = |sums: usize| {
        let simulator = Simulator::shapes_only(toy());
        let x = simulator.zeros(1, 5)?;
        let ciphertext = simulator.peak_bytes();
        let open: Result<Vec<_>> = (0..sums).map(|_| simulator.accumulate(None, &[Term::Product(&x, &x)])).collect();
        open.map(|_| simulator.peak_bytes() as f64 / ciphertext as f64)
    };
    assert_eq!(peak_with(12)? - peak_with(2)?, 15.0);
    Ok(())
}

#[test]
fn values_pass_between_simulators() -> Result<()> {
    let all = [Simulator::new(toy()), Simulator::noisy(toy(), 1), Simulator::shapes_only(toy())];
    for (from, to) in (0..9).map(|pair| (pair / 3, pair % 3)) {
        let (x, to_simulator) = (all[from].input(&[1.0, 2.0], 2, 1)?, &all[to]);
        let y = to_simulator.bootstrap(&to_simulator.rotate(&to_simulator.mul_vector(&x, &[3.0, 1.0])?, 1)?, 4.0)?;
        match to_simulator.decrypt(&to_simulator.add(&y, &x)?) {
            Ok(values) => assert!(from < 2 && to < 2 && (values[1] - 5.0).abs() < 1e-3),
            Err(error) => assert!((from == 2 || to == 2) && error.to_string().contains("shapes only")),
        }
    }
    Ok(())
}
