//! The CKKS parameter presets as TOML text. They are a crate of their own so that they survive `cargo package`.

/// Each preset's name and TOML text.
pub const PRESETS: &[(&str, &str)] = &[
    ("paper", include_str!("../paper.toml")),
    ("paper-leveled", include_str!("../paper-leveled.toml")),
    ("precise", include_str!("../precise.toml")),
    ("deep", include_str!("../deep.toml")),
    ("n13", include_str!("../n13.toml")),
    ("n14", include_str!("../n14.toml")),
    ("n15", include_str!("../n15.toml")),
    ("insecure-toy", include_str!("../insecure-toy.toml")),
];
