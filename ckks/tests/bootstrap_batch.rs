//! Several ciphertexts in one bootstrap, and one ciphertext in several passes.

mod common;

use ckks::file::Stored;
use ckks::prelude::*;
use ckks::{Error, Operation, ParamsSpec, Requirements, Simulator, Tracer};
use common::Fixture;

fn toy(edit: impl FnOnce(&mut ParamsSpec)) -> Context {
    let mut spec = ParamsSpec::preset("insecure-toy").unwrap();
    edit(&mut spec);
    Context::new(Params::new_insecure(spec).unwrap()).unwrap()
}

/// A set whose scale has room for two passes.
fn fine(iterations: usize) -> Context {
    let mut spec = ParamsSpec::from_toml(include_str!("stored/parameters/iterated.toml")).unwrap();
    assert_eq!(std::mem::replace(&mut spec.bootstrap.as_mut().unwrap().iterations, iterations), 2);
    Context::new(Params::new_insecure(spec).unwrap()).unwrap()
}

#[test]
fn each_member_comes_back_in_its_place_whatever_the_count_and_the_level() {
    for (slots, planned) in [(1, 4), (16, 8), (512, 8), (1024, 1)] {
        let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().bootstrap_batch(slots, planned));
        for (reals, complexes) in [(1, 0), (2, 1), (3, 3), (2 * planned + 1, 0)] {
            let mut values = Vec::from_iter((0..complexes).map(|_| f.complex_values(slots)));
            let mut inputs = Vec::from_iter(values.iter().map(|values| f.encrypt_complex(values, 1)));
            for index in 0..reals {
                // All at the bound is the hardest case for the sine.
                let real = if index % 3 == 2 { vec![1.0; slots] } else { f.values(slots) };
                inputs.insert(index / 2, f.encrypt(&real, [0, 3, 26][index % 3]));
                values.insert(index / 2, real.into_iter().map(Into::into).collect());
            }
            let fresh = f.eval.bootstrap_batch(&inputs, 1.0).unwrap();
            assert_eq!(fresh.len(), values.len());
            for (x, values) in fresh.iter().zip(values) {
                assert_eq!((x.level(), x.slots()), (15, slots));
                f.assert_near(x, values, 16.0);
            }
        }
    }
}

#[test]
fn two_real_values_keep_the_precision_of_one() {
    // At the coarse scale the rescales at both ends set the precision, and at the fine one the reduction does.
    for scale_bits in [25, 45] {
        let mut f = Fixture::in_context(toy(|spec| spec.scale_bits = scale_bits), &KeyPlan::empty().bootstrap(1024), 1);
        let values = [f.values(1024), f.values(1024)];
        let inputs = values.each_ref().map(|values| f.encrypt(values, 0));
        for ((together, x), values) in f.eval.bootstrap_batch(&inputs, 1.0).unwrap().iter().zip(&inputs).zip(&values) {
            let alone = f.precision(&f.eval.bootstrap(x, 1.0).unwrap(), values);
            assert!(f.precision(together, values) > alone - 0.2, "{alone} bits alone at scale {scale_bits}");
        }
    }
}

#[test]
fn a_dry_run_counts_the_bootstraps_and_gives_keys_and_a_precision_that_hold() {
    let dry = Simulator::new(Params::preset("insecure-toy").unwrap());
    let values = Vec::from_iter((0..7).map(|index| Vec::from_iter((0..32).map(|slot| f64::from(slot + index).sin()))));
    let inputs = Vec::from_iter(values.iter().map(|values| dry.input(values, 32, 0).unwrap()));
    let simulated = dry.bootstrap_batch(&inputs, 1.0).unwrap();
    assert_eq!((dry.tally().bootstraps(), dry.tally().count(Operation::Bootstrap(128))), (1, 1));
    assert!(matches!(dry.bootstrap_batch(&inputs, 0.5), Err(Error::ValueOutOfRange { .. })));

    let mut f = Fixture::new("insecure-toy", &dry.key_plan());
    let inputs = Vec::from_iter(values.iter().map(|values| f.encrypt(values, 0)));
    let tracer = Tracer::new(&f.eval, &f.secret).unwrap();
    let traced = Vec::from_iter(inputs.iter().zip(&values).map(|(x, values)| tracer.track(x, values).unwrap()));
    for ((x, simulated), values) in tracer.bootstrap_batch(&traced, 1.0).unwrap().iter().zip(simulated).zip(values) {
        let promised = dry.precision(&simulated).unwrap();
        assert!(promised > 12.0 && x.step().error < (-promised).exp2(), "{promised} bits promised");
        f.assert_near(x.ciphertext(), values, promised);
    }
}

#[test]
fn a_dry_run_knows_what_large_batches_and_large_bounds_cost_a_lean_first_transform() {
    let context = toy(|spec| spec.bootstrap.iter_mut().for_each(|it| it.slots_to_coefficients = vec![28, 28]));
    for (count, bound) in [(128, 1.0), (1, 4096.0)] {
        let dry = Simulator::new(context.params().clone());
        let values = [0.9, -0.3, 0.6, -1.0].map(|value| value * bound);
        let simulated = dry.bootstrap_batch(&vec![dry.input(&values, 4, 0).unwrap(); count], bound).unwrap();
        let mut f = Fixture::in_context(context.clone(), &dry.key_plan(), 6);
        let inputs = vec![f.encrypt(&values, 0); count];
        for (x, simulated) in f.eval.bootstrap_batch(&inputs, bound).unwrap().iter().zip(&simulated) {
            f.assert_near(x, values, dry.precision(simulated).unwrap());
        }
    }
}

#[test]
fn short_vectors_pair_up_with_their_padding_under_the_keys_for_few_slots() {
    for context in [
        toy(|_| ()),
        fine(2),
        toy(|spec| spec.bootstrap.iter_mut().for_each(|it| (it.degree, it.double_angles) = (150, 0))),
    ] {
        let mut f = Fixture::in_context(context, &KeyPlan::empty().bootstrap(4), 2);
        let [a, b] = [&[0.5, -1.0, 0.25][..], &[-0.75]].map(|values| f.public.encrypt(values, &mut f.rng).unwrap());
        let inputs = [f.eval.with_slots(&a, 4).unwrap(), a, f.eval.add_scalar(&b, 1.5).unwrap()];
        let fresh = f.eval.bootstrap_batch(&inputs, 1.0).unwrap();
        f.assert_near(&fresh[0], [0.5, -1.0, 0.25, 0.0], 16.0);
        f.assert_near(&fresh[1], [0.5, -1.0, 0.25].into_iter().chain([0.0; 1021]), 16.0);
        f.assert_near(&fresh[2], [0.75].into_iter().chain([1.5; 1023]), 16.0);
        assert_eq!(f.eval.padding(&fresh[2]), Some(1.5.into()));
    }
}

#[test]
fn bad_batches_are_errors_and_an_empty_one_is_empty() {
    let mut f = Fixture::new("insecure-toy", &KeyPlan::empty().bootstrap(4));
    let (small, large) = (f.encrypt(&[0.0; 4], 0), f.encrypt(&[0.0; 8], 0));
    assert!(f.eval.bootstrap_batch(&[], 1.0).unwrap().is_empty());
    assert_eq!(f.eval.bootstrap_batch(&vec![small.clone(); 5], 1.0).unwrap().len(), 5);
    assert!(matches!(f.eval.bootstrap_batch(&[large.clone(), large], 1.0), Err(Error::MissingKey { .. })));
    assert!(matches!(f.eval.bootstrap_batch(&[small.clone(), small.clone()], -1.0), Err(Error::InvalidArgument(_))));
    let foreign = Fixture::in_context(f.context.clone(), &KeyPlan::empty(), 99).encrypt(&[0.0; 4], 0);
    assert!(matches!(f.eval.bootstrap_batch(&[small.clone(), foreign], 1.0), Err(Error::KeyMismatch { .. })));
    for iterations in [0, 9] {
        assert!(matches!(f.eval.bootstrap_iterated(&small, 1.0, iterations), Err(Error::InvalidArgument(_))));
    }
    let keys = |plan: KeyPlan| f.context.params().forecast().evaluation_key_bytes(&plan);
    assert!(matches!(keys(KeyPlan::empty().bootstrap_batch(3, 2)), Err(Error::InvalidSlots { .. })));
    assert_eq!(
        keys(KeyPlan::empty().bootstrap_batch(1024, usize::MAX)).unwrap(),
        keys(KeyPlan::empty().bootstrap(1024)).unwrap()
    );
}

#[test]
fn a_second_pass_keeps_40_bits_as_forecast_and_simulated() {
    for slots in [1024, 16] {
        let mut f = Fixture::in_context(fine(2), &KeyPlan::empty().bootstrap(slots).bootstrap_batch(slots, 2), 3);
        let (params, values, other) = (f.context.params().clone(), f.values(slots), f.complex_values(slots));
        let (x, z) = (f.encrypt(&values, 0), f.encrypt_complex(&other, 2));
        let fresh = f.eval.bootstrap_batch(&[x.clone(), z], 1.0).unwrap();
        let (measured, forecast) = (
            f.precision(&f.eval.bootstrap(&x, 1.0).unwrap(), &values),
            params.forecast().bootstrap_precision(slots).unwrap(),
        );
        assert!(measured > 40.0 && (measured - forecast).abs() < 1.5, "{measured} bits, forecast {forecast}");
        assert_eq!(fresh[0].level(), 2);
        f.assert_near(&fresh[1], other, 36.0);
        // Each repeat is right, and not only their mean.
        f.assert_near(&f.eval.with_slots(&fresh[0], 1024).unwrap(), values.repeat(1024 / slots), 36.0);

        let dry = Simulator::new(params);
        let promised = dry.precision(&dry.bootstrap(&dry.input(&values, slots, 0).unwrap(), 1.0).unwrap()).unwrap();
        assert!(promised > 34.0 && dry.tally().bootstraps() == 2, "{promised} bits promised");
        // The imaginary parts count too.
        f.assert_near(&fresh[0], values, promised.max(36.0));
    }
}

#[test]
fn the_count_of_passes_is_no_part_of_keys_and_is_stored_with_them() {
    let mut f = Fixture::in_context(fine(1), &KeyPlan::empty().bootstrap(1024), 4);
    assert_eq!(f.context.params(), fine(3).params());
    assert!(!f.context.params().spec().to_toml().unwrap().contains("iterations"));
    let values = f.values(1024);
    let x = f.encrypt(&values, 0);
    let bits = [1, 2, 3].map(|count| f.precision(&f.eval.bootstrap_iterated(&x, 1.0, count).unwrap(), &values));
    assert!(bits[0] < 32.0 && bits[1] > 42.0 && bits[2] > 44.0, "{bits:?}");

    let mut file = Vec::new();
    SecretKey::generate(&fine(3), &mut f.rng).write_to(&mut file).unwrap();
    let stored = ckks::file::Reader::new(&file[..]).unwrap().header().params().clone();
    assert_eq!(stored.spec().bootstrap.as_ref().unwrap().iterations, 3);
}

/// The bits in the worst slot after one bootstrap of complex values.
fn worst_bits(params: Params, slots: usize) -> f64 {
    let mut f = Fixture::in_context(Context::new(params).unwrap(), &KeyPlan::empty().bootstrap(slots), 5);
    let values = f.complex_values(slots);
    let x = f.encrypt_complex(&values, 0);
    let fresh = f.secret.decrypt_complex(&f.eval.bootstrap(&x, 1.0).unwrap()).unwrap();
    let errors = fresh.iter().zip(values).flat_map(|(got, want)| [(got - want).re.abs(), (got - want).im.abs()]);
    -errors.fold(0.0, f64::max).log2()
}

#[test]
#[ignore = "full size"]
fn deep_keeps_19_bits_in_the_worst_complex_slot_and_leaves_525() {
    let params = Params::preset("deep").unwrap();
    let levels = params.chain().skip(params.chain().len() - params.levels()).take(params.spec().levels);
    assert!(levels.flatten().map(|&prime| (prime as f64).log2()).sum::<f64>() >= 525.0);
    let bits = worst_bits(params, 32_768);
    assert!(bits >= 19.0, "{bits} bits");
}

#[test]
#[ignore = "full size"]
fn generated_sets_keep_40_bits_in_every_slot_and_few_slots_fit_a_smaller_ring() {
    let bits = worst_bits(Requirements::new(1, 43.0).bootstrap(32_768).generate().unwrap(), 32_768);
    assert!(bits >= 40.0, "{bits} bits");
    let bits = worst_bits(Requirements::new(3, 14.0).bootstrap(256).generate().unwrap(), 256);
    assert!(bits >= 14.0, "{bits} bits");
}
