//! Bootstrapping, on the toy ring and (with `--ignored`) at full size.

mod common;

use ckks::prelude::*;
use ckks::{BootstrapSpec, BootstrapStages, Error, ParamsSpec};
use common::Fixture;

#[test]
fn every_slot_count_comes_back_and_the_operand_is_untouched() {
    let context = Context::new(Params::preset("insecure-toy").unwrap()).unwrap();
    for slots in (0..=10).map(|bits| 1 << bits) {
        let mut f = Fixture::in_context(context.clone(), &KeyPlan::empty().bootstrap(slots), slots as u64);
        let (real, complex) = (f.values(slots), f.complex_values(slots));
        let (x, z) = (f.encrypt(&real, 0), f.encrypt_complex(&complex, 0));
        let before = x.parts()[0].residues();
        let refreshed = f.eval.bootstrap(&x, 1.0).unwrap();
        assert_eq!((refreshed.level(), refreshed.slots()), (15, slots));
        assert!(x.parts()[0].residues() == before);
        f.assert_near(&refreshed, real, 18.0);
        f.assert_near(&f.eval.bootstrap(&z, 1.0).unwrap(), complex, 18.0);
    }
}

#[test]
fn any_bound_and_any_level_keep_the_relative_precision() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().bootstrap(64));
    for (bound, level) in [(0.01, 1), (1.0, 15), (3.7, 26), (2000.0, 0), (1e9, 17)] {
        // All at the bound is the hardest case for the sine.
        for values in [f.values(64), vec![1.0; 64]] {
            let values: Vec<f64> = values.iter().map(|value| value * bound).collect();
            let x = f.encrypt(&values, level);
            f.assert_near(&f.eval.bootstrap(&x, bound).unwrap(), values, 18.0 - f64::log2(bound));
        }
    }
    let zero = f.encrypt(&[0.0; 64], 0);
    f.assert_near(&f.eval.bootstrap(&zero, 1e-300).unwrap(), [0.0; 64], 28.0);
    for bound in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(f.eval.bootstrap(&zero, bound), Err(Error::InvalidArgument(_))));
    }
}

#[test]
fn fifty_bootstraps_with_products_between_keep_a_value() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::new().bootstrap(16));
    let (worst, _) = fifty_in_a_row(&mut f, 16);
    assert!(worst > 14.0, "{worst} bits");
}

/// The bits left in the worst slot, and on average.
fn fifty_in_a_row(f: &mut Fixture, slots: usize) -> (f64, f64) {
    let values = f.values(slots);
    let signs: Vec<f64> = f.values(slots).iter().map(|value| value.signum()).collect();
    let (mut x, signs) = (f.encrypt(&values, 2), f.encrypt(&signs, 2));
    for _ in 0..50 {
        x = f.eval.bootstrap(&f.eval.mul(&f.eval.mul(&x, &signs).unwrap(), &signs).unwrap(), 1.0).unwrap();
    }
    let worst = f.errors(&x, values.clone()).into_iter().fold(0.0, f64::max);
    (-worst.log2(), f.precision(&x, &values))
}

#[test]
fn the_stages_hold_what_they_say() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().bootstrap(4));
    let values = [0.25, -0.5, 0.75, 1.0];
    let x = f.encrypt(&values, 0);
    let stages = BootstrapStages::new(&f.eval, &x, 1.0).unwrap();

    let low = stages.slots_to_coefficients(&x).unwrap();
    let coefficients = f.secret.decrypt_plaintext(&low).unwrap().poly().clone().into_coefficients().to_floats();
    for (place, slot) in [0, 2, 1, 3].into_iter().enumerate() {
        assert!((coefficients[256 * place] / coefficients[256 * 3] - values[slot]).abs() < 1e-6);
    }

    assert!(stages.coefficients_to_slots(&low).is_err());
    let parts = stages.coefficients_to_slots(&stages.raise_modulus(&low).unwrap()).unwrap();
    let multiples: Vec<f64> =
        f.secret.decrypt(&parts[0]).unwrap().iter().map(|slot| slot / stages.reduction_input_scale()).collect();
    assert!(multiples.iter().any(|x| x.round() != 0.0) && multiples.iter().all(|x| x.abs() <= 16.5));
    for (x, value) in multiples.iter().zip(values) {
        assert!(((x - x.round()) / (multiples[3] - multiples[3].round()) - value).abs() < 1e-5);
    }
    f.assert_near(&stages.reduce_modulo(&parts).unwrap(), values, 18.0);
}

#[test]
fn missing_keys_and_leveled_parameters_are_errors() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().bootstrap(4));
    let x = f.encrypt(&[0.0; 256], 0);
    assert!(f.eval.bootstrap(&x, 1.0).unwrap_err().to_string().contains("bootstrapping 256 slot"));
    assert!(matches!(
        f.secret.evaluation_keys(&KeyPlan::new().bootstrap(3), &mut f.rng),
        Err(Error::InvalidSlots { .. })
    ));

    let mut f = Fixture::new("n13", &KeyPlan::empty());
    let x = f.encrypt(&[0.0], 0);
    assert!(matches!(f.eval.bootstrap(&x, 1.0), Err(Error::NotBootstrappable { .. })));
}

#[test]
fn layouts_that_would_give_wrong_values_are_refused() {
    let refusal = |edit: fn(&mut BootstrapSpec)| {
        let mut spec = ParamsSpec::preset("paper").unwrap();
        edit(spec.bootstrap.as_mut().unwrap());
        Params::new(spec).unwrap_err().to_string()
    };
    assert!(refusal(|layout| layout.range = 8).contains("would fail"));
    assert!(refusal(|layout| layout.degree = 34).contains("cannot follow"));
}

fn assert_precision(preset: &str, slots: usize, bits: f64, levels: usize) {
    let mut f = Fixture::new(preset, &KeyPlan::empty().bootstrap(slots));
    for bound in [1.0f64, 2000.0] {
        let values: Vec<f64> = f.values(slots).iter().map(|value| value * bound).collect();
        let x = f.encrypt(&values, 0);
        let refreshed = f.eval.bootstrap(&x, bound).unwrap();
        let precision = f.precision(&refreshed, &values) + bound.log2();
        println!("{preset}, {slots} slots, up to {bound}: {precision:.1} bits");
        assert!(precision >= bits && refreshed.level() >= levels, "{precision} bits in {refreshed:?}");
    }
}

#[test]
#[ignore = "full size"]
fn paper_refreshes_all_slots_to_15_and_a_half_bits() {
    assert_precision("paper", 32_768, 15.5, 15);
}

#[test]
#[ignore = "full size"]
fn paper_refreshes_128_slots_to_18_bits() {
    assert_precision("paper", 128, 18.0, 15);
}

#[test]
#[ignore = "full size"]
fn precise_refreshes_all_slots_to_22_bits() {
    assert_precision("precise", 32_768, 22.0, 10);
}

#[test]
#[ignore = "full size"]
fn paper_keeps_128_slots_through_fifty_bootstraps() {
    let (worst, mean) = fifty_in_a_row(&mut Fixture::new("paper", &KeyPlan::new().bootstrap(128)), 128);
    println!("after fifty: {mean:.1} bits, {worst:.1} in the worst slot");
    assert!(mean > 13.0 && worst > 11.0, "{mean} and {worst} bits");
}
