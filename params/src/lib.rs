//! The parameter presets, as TOML text.
