//! The keys that a stored layout with `keyless_steps` and `backward_steps` stands for.
//!
//! Keys that were made for such a layout must serve it in every later release, so it may never ask for another.

use ckks::{Params, ParamsSpec};

use super::keys;
use crate::{
    encrypted::{Circuit, Task},
    settings::Settings,
};

/// As the files of a job on California have it.
const LAYOUT: &str = r#"{"lanes":1,"tile_rows":2048,"evidence":true,"system":{"tiles":{
    "height":16,"width":13,"stride":32,"replicas":16,"hoisted":false,"paired":false,"keyless_steps":30026,
    "gram":{"slot_rows":2048,"complex":true,"baby_steps":4,"wrapped":true,"hoisted":false,"backward_steps":16}}}}"#;

#[test]
fn a_stored_layout_with_keyless_steps_takes_the_keys_that_were_made_for_it() {
    let params = Params::new_insecure(ParamsSpec::new(16, 45, 22)).unwrap();
    let task = Task {
        columns: 13,
        targets: 1,
        max_rows: 20_640,
        warm_start: None,
        pooled: true,
        scoring: true,
        training: toml::from_str::<Settings>("iterations = 8").unwrap().check().unwrap(),
        joint: None,
    };
    let circuit = Circuit::of(&task, &params, serde_json::from_str(LAYOUT).unwrap()).unwrap();
    let plan = keys(&task, &params, circuit).unwrap();

    // The sums after the rounds take many more steps, but at levels where a key is small.
    let made = ckks::KeyPlan::new()
        .conjugation()
        .rotations([1, 4])
        .rotations_at(21, [-16, 32, 128])
        .rotations_at(20, [512, 2048])
        .rotations_at(3, [256])
        .rotations_at(2, [16, 48, 64, 192, 768, 1024, 3072, 4096, 8192, 12_288, 16_384])
        .rotations_at(1, [2, 3, 8, 12, -1, -2, -3, -4, -8, -12]);
    assert_eq!(made.clone().merge(&plan), made, "{plan:?}");
}
