//! Parameters made from requirements.

use ckks::{Error, Params, ParamsSpec, Requirements, Security};

#[test]
fn generated_parameters_meet_every_demand_and_survive_a_file() {
    for (depth, bits, magnitude, security) in
        [(0, 10.0, 1.0, 128), (3, 12.0, 0.01, 192), (8, 30.0, 1e3, 128), (20, 20.0, 1.0, 256), (60, 15.0, 4.0, 128)]
    {
        let params = Requirements::new(depth, bits).magnitude(magnitude).security_bits(security).generate().unwrap();
        assert_eq!(params.levels(), depth);
        assert!(params.forecast().precision_at_depth(depth) >= bits);
        assert!(params.max_value() >= magnitude);
        assert!(params.log_qp() <= f64::from(Security::dense_limit(params.log_n(), security).unwrap()));
        let reread = ParamsSpec::from_toml(&params.spec().to_toml().unwrap()).unwrap();
        assert_eq!(Params::new(reread).unwrap(), params);
    }
}

#[test]
fn the_scale_has_no_bit_to_spare() {
    let params = Requirements::new(6, 25.0).generate().unwrap();
    assert!(params.forecast().precision_at_depth(6) < 26.1);
    assert_eq!(params.log_n(), 14);
}

#[test]
fn slots_and_bootstrapping_choose_the_ring() {
    assert_eq!(Requirements::new(1, 10.0).min_slots(5_000).generate().unwrap().slots(), 8_192);
    let params = Requirements::new(10, 14.0).bootstrap(32_768).generate().unwrap();
    assert_eq!((params.log_n(), params.levels_after_bootstrap()), (16, Some(10)));
    assert!(params.log2_bootstrap_failure(32_768).unwrap() < -128.0);
}

#[test]
fn the_layout_follows_the_request_and_is_never_less_secure() {
    for (depth, bits, slots, log_n, iterations) in [
        (3, 14.0, 256, 15, 1),
        (0, 8.0, 1, 15, 1),
        (12, 23.0, 32_768, 16, 1),
        (2, 40.0, 32_768, 16, 2),
        (40, 20.0, 4, 17, 1),
    ] {
        let params = Requirements::new(depth, bits).bootstrap(slots).generate().unwrap();
        let layout = params.spec().bootstrap.clone().unwrap();
        assert_eq!(
            (params.log_n(), layout.iterations, params.levels_after_bootstrap()),
            (log_n, iterations, Some(depth))
        );
        assert!(params.forecast().bootstrap_precision(slots).unwrap() >= bits);
        assert!(
            params.security().bits() == Some(128) && params.log2_bootstrap_failure(params.slots()).unwrap() < -128.0
        );
        assert_eq!(
            Params::new(ParamsSpec::from_toml(&params.spec().to_toml().unwrap()).unwrap()).unwrap().spec(),
            params.spec()
        );
    }
}

#[test]
fn an_impossible_request_names_a_change_that_works() {
    let limit_after = |needs: Requirements, words: &str| -> usize {
        let message = needs.generate().unwrap_err().to_string();
        let (_, rest) = message.split_once(words).unwrap_or_else(|| panic!("{message}"));
        rest.split([' ', ',']).next().unwrap().parse().unwrap()
    };
    let depth = limit_after(Requirements::new(usize::MAX, 30.0), "lower the depth to ");
    assert!(Requirements::new(depth, 30.0).generate().is_ok());
    assert!(Requirements::new(depth + 1, 30.0).generate().is_err());

    let magnitude = limit_after(Requirements::new(1, 1.0).magnitude(4e9).bootstrap(256), "the magnitude to ");
    assert_eq!(magnitude, 1 << 30);

    let bits = limit_after(Requirements::new(4, 1e9), "lower the precision to ") as f64;
    assert!(Requirements::new(4, bits).generate().is_ok());
    assert!(Requirements::new(4, bits + 1.0).generate().is_err());

    assert_eq!(limit_after(Requirements::new(4, 12.0).bootstrap(8).security_bits(192), "the security to "), 128);
    assert!(limit_after(Requirements::new(4, 20.0).magnitude(1e300), "the magnitude to ") > 1_000);
}

#[test]
fn senseless_demands_are_refused() {
    let needs = Requirements::new(2, 20.0);
    for bad in
        [Requirements::new(2, f64::NAN), needs.magnitude(-1.0), needs.security_bits(80), needs.min_slots(1 << 20)]
    {
        assert!(matches!(bad.generate(), Err(Error::InvalidArgument(_))), "{bad:?}");
    }
    assert!(matches!(needs.bootstrap(3).generate(), Err(Error::InvalidSlots { slots: 3, .. })));
}
